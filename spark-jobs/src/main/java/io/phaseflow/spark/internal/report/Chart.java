package io.phaseflow.spark.internal.report;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** A line or scatter plot. Series differ in colour and marker, so that they can be told apart in grey too. */
public final class Chart {
    /** The palette of Okabe and Ito, which colour-blind readers can tell apart. */
    private static final List<String> COLOURS =
            List.of("#000000", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777");

    private static final List<String> MARKERS = List.of(
            "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
            "m-3-3h6v6h-6z",
            "m0-4l4 7h-8z",
            "m0-4l4 4l-4 4l-4-4z",
            "m0 4l4-7h-8z");
    private static final int LEFT = 66;
    private static final int TOP = 36;
    private static final int WIDTH = 440;
    private static final int HEIGHT = 300;

    /** A value, with the ends of its interval. */
    public record Point(double x, double y, double low, double high) {
        public static Point at(double x, double y) {
            return new Point(x, y, y, y);
        }
    }

    private record Series(String name, List<Point> points, boolean joined, boolean marked) {}

    private final String title;
    private final String xLabel;
    private final String yLabel;
    private final List<Series> series = new ArrayList<>();
    private boolean logY;
    private boolean fraction;

    public Chart(String title, String xLabel, String yLabel) {
        this.title = title;
        this.xLabel = xLabel;
        this.yLabel = yLabel;
    }

    public Chart logY() {
        logY = true;
        return this;
    }

    /** Makes the vertical axis run from 0 to 1. */
    public Chart fraction() {
        fraction = true;
        return this;
    }

    public Chart line(String name, List<Point> points, boolean marked) {
        series.add(new Series(name, finite(points), true, marked));
        return this;
    }

    /** Points that should lie on the diagonal. */
    public Chart scatter(List<Point> points) {
        List<Point> shown = finite(points);
        DoubleSummaryStatistics range = shown.stream().mapToDouble(Point::x).summaryStatistics();
        line("", List.of(Point.at(range.getMin(), range.getMin()), Point.at(range.getMax(), range.getMax())), false);
        return dots("", shown);
    }

    public Chart dots(String name, List<Point> points) {
        series.add(new Series(name, finite(points), false, true));
        return this;
    }

    private static List<Point> finite(List<Point> points) {
        return points.stream()
                .filter(point -> Double.isFinite(point.x) && Double.isFinite(point.y))
                .toList();
    }

    public String svg() {
        int longest = series.stream().mapToInt(one -> one.name.length()).max().orElse(0);
        int width = Math.max(LEFT + WIDTH + 24, LEFT + Math.max(8 * title.length(), 40 + 7 * longest));
        // The legend lies below, so that a narrow page need not shrink the plot for it.
        int across = Math.max(1, (width - LEFT) / (50 + 7 * longest));
        Svg svg = new Svg(
                width, TOP + HEIGHT + 50 + (longest > 0 ? 18 * ((series.size() + across - 1) / across) + 6 : 0));
        Axis x = Axis.covering(points().mapToDouble(Point::x), false);
        Axis y = Axis.covering(fraction ? DoubleStream.of(0, 1) : points().mapToDouble(Point::y), logY);
        x.ticks().forEach((place, text) -> {
            svg.line(LEFT + place * WIDTH, TOP, LEFT + place * WIDTH, TOP + HEIGHT, "stroke=\"#e6e6e6\"");
            svg.label(LEFT + place * WIDTH, TOP + HEIGHT + 19, "middle", text, "");
        });
        y.ticks().forEach((place, text) -> {
            svg.line(LEFT, TOP + (1 - place) * HEIGHT, LEFT + WIDTH, TOP + (1 - place) * HEIGHT, "stroke=\"#e6e6e6\"");
            svg.label(LEFT - 8, TOP + (1 - place) * HEIGHT + 4, "end", text, "");
        });
        svg.box(LEFT, TOP, WIDTH, HEIGHT, "fill=\"none\" stroke=\"#888\"");
        svg.label(LEFT, 21, "start", title, "font-size=\"14\" font-weight=\"bold\"");
        svg.label(LEFT + WIDTH / 2.0, TOP + HEIGHT + 40, "middle", xLabel, "");
        svg.label(-TOP - HEIGHT / 2.0, 15, "middle", yLabel, "transform=\"rotate(-90)\"");
        for (int k = series.size() - 1; k >= 0; k--) {
            draw(svg, k, x, y, LEFT + k % across * (50 + 7 * longest), TOP + HEIGHT + 60 + 18 * (k / across));
        }
        return svg.finish();
    }

    private Stream<Point> points() {
        return series.stream().flatMap(one -> one.points.stream());
    }

    /** Series with intervals stand a few pixels apart, or those would hide each other. */
    private void draw(Svg svg, int index, Axis x, Axis y, int left, int row) {
        double aside = points().anyMatch(point -> point.high > point.low)
                ? (index - (series.size() - 1) / 2.0) * Math.min(3.5, 18.0 / series.size())
                : 0;
        Series one = series.get(index);
        String colour = COLOURS.get(index % COLOURS.size());
        String stroke = "fill=\"none\" stroke=\"" + colour + "\" stroke-width=\"1.6\""
                + (index >= COLOURS.size() ? " stroke-dasharray=\"5 3\"" : "");
        String fill = "fill=\"" + colour + "\"" + (one.joined ? "" : " opacity=\"0.45\"");
        String marker = MARKERS.get(one.joined ? index % MARKERS.size() : 0);
        BiFunction<Double, Double, String> at = (px, py) ->
                Svg.number(LEFT + aside + x.place(px) * WIDTH) + " " + Svg.number(TOP + (1 - y.place(py)) * HEIGHT);
        List<String> places =
                one.points.stream().map(point -> at.apply(point.x, point.y)).toList();
        String bars = one.points.stream()
                .filter(point -> point.high > point.low)
                .map(point -> "M" + at.apply(point.x, point.low) + "L" + at.apply(point.x, point.high))
                .collect(Collectors.joining());
        if (!bars.isEmpty()) {
            svg.path(bars, "stroke=\"" + colour + "\" opacity=\"0.55\"");
        }
        if (one.joined && !places.isEmpty()) {
            svg.path("M" + String.join("L", places), stroke);
        }
        if (one.marked || places.size() == 1) {
            svg.path(places.stream().map(place -> "M" + place + marker).collect(Collectors.joining()), fill);
        }
        if (!one.name.isEmpty()) {
            svg.line(left, row, left + 24, row, stroke);
            svg.path(one.marked ? "M" + (left + 12) + " " + row + marker : "", fill);
            svg.label(left + 30, row + 4, "start", one.name, "");
        }
    }
}
