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
    /** The greatest value over the least, beyond which a horizontal axis may be logarithmic. */
    private static final double LOG_RANGE = 30;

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
    private static final int WIDTH = 440;
    private static final int HEIGHT = 300;

    /** A value, with the ends of its interval. */
    public record Point(double x, double y, double low, double high) {
        public static Point at(double x, double y) {
            return new Point(x, y, y, y);
        }
    }

    /** An interval along the horizontal axis, at the height y. */
    public record Span(double low, double high, double y) {}

    /** The line is empty for loose dots, and the points themselves if they are joined. */
    private record Series(String name, List<Point> points, List<Point> line, List<Span> spans, boolean marked) {}

    private final String title;
    private final String xLabel;
    private final String yLabel;
    private final List<Series> series = new ArrayList<>();
    private String note = "";
    private boolean logY;
    private boolean fraction;
    private boolean sizes;
    private boolean logX;

    public Chart(String title, String xLabel, String yLabel) {
        this.title = title;
        this.xLabel = xLabel;
        this.yLabel = yLabel;
    }

    /** Puts a line of smaller text under the title. */
    public Chart note(String text) {
        note = text;
        return this;
    }

    /** Makes the horizontal axis logarithmic, if its values span enough for the powers of ten to serve as its labels. */
    public Chart logX() {
        logX = true;
        return this;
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

    /** Makes the horizontal axis logarithmic, with its ticks at the points. */
    public Chart sizes() {
        sizes = true;
        return this;
    }

    public Chart line(String name, List<Point> points, boolean marked) {
        series.add(new Series(name, finite(points), finite(points), List.of(), marked));
        return this;
    }

    /** Points with the curve that was fitted to them, and intervals that were read from it. */
    public Chart fitted(String name, List<Point> points, List<Point> curve, List<Span> spans) {
        series.add(new Series(name, finite(points), finite(curve), spans, true));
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
        series.add(new Series(name, finite(points), List.of(), List.of(), true));
        return this;
    }

    private static List<Point> finite(List<Point> points) {
        return points.stream()
                .filter(point -> Double.isFinite(point.x) && Double.isFinite(point.y))
                .toList();
    }

    public String svg() {
        int longest = series.stream().mapToInt(one -> one.name.length()).max().orElse(0);
        int width = Math.max(LEFT + WIDTH + 24, LEFT + Math.max(Svg.headingWidth(title, note), 40 + 7 * longest));
        int top = Svg.headingHeight(note);
        // The legend lies below, so that a narrow page need not shrink the plot for it.
        int across = Math.max(1, (width - LEFT) / (50 + 7 * longest));
        Svg svg = new Svg(
                width, top + HEIGHT + 50 + (longest > 0 ? 18 * ((series.size() + across - 1) / across) + 6 : 0));
        double[] xs = points().mapToDouble(Point::x).sorted().toArray();
        Axis x = sizes
                ? Axis.around(xs[0], xs[xs.length - 1])
                : Axis.covering(DoubleStream.of(xs), logX && xs.length > 0 && xs[xs.length - 1] > LOG_RANGE * xs[0]);
        Axis y = Axis.covering(
                fraction
                        ? DoubleStream.of(0, 1)
                        : points().flatMapToDouble(point -> DoubleStream.of(point.y, point.low, point.high)),
                logY);
        (sizes ? x.ticksAt(xs) : x.ticks()).forEach((place, text) -> {
            svg.line(LEFT + place * WIDTH, top, LEFT + place * WIDTH, top + HEIGHT, "stroke=\"#e6e6e6\"");
            svg.label(LEFT + place * WIDTH, top + HEIGHT + 19, "middle", text, "");
        });
        y.ticks().forEach((place, text) -> {
            svg.line(LEFT, top + (1 - place) * HEIGHT, LEFT + WIDTH, top + (1 - place) * HEIGHT, "stroke=\"#e6e6e6\"");
            svg.label(LEFT - 8, top + (1 - place) * HEIGHT + 4, "end", text, "");
        });
        svg.box(LEFT, top, WIDTH, HEIGHT, "fill=\"none\" stroke=\"#888\"");
        svg.heading(LEFT, title, note);
        svg.label(LEFT + WIDTH / 2.0, top + HEIGHT + 40, "middle", xLabel, "");
        svg.label(-top - HEIGHT / 2.0, 15, "middle", yLabel, "transform=\"rotate(-90)\"");
        for (int k = series.size() - 1; k >= 0; k--) {
            draw(svg, k, x, y, LEFT + k % across * (50 + 7 * longest), top + HEIGHT + 60 + 18 * (k / across));
        }
        return svg.finish();
    }

    private Stream<Point> points() {
        return series.stream().flatMap(one -> one.points.stream());
    }

    /**
     * Each point stands where it belongs. So that equal values do not hide each other, the markers of lines are
     * hollow, and each series has its own width of the caps on its intervals.
     */
    private void draw(Svg svg, int index, Axis x, Axis y, int left, int row) {
        int top = Svg.headingHeight(note);
        Series one = series.get(index);
        boolean loose = one.line.isEmpty();
        String colour = COLOURS.get(index % COLOURS.size());
        String pen = "fill=\"none\" stroke=\"" + colour + "\"";
        String stroke = pen + " stroke-width=\"1.6\"" + (index >= COLOURS.size() ? " stroke-dasharray=\"5 3\"" : "");
        String fill = loose ? "fill=\"" + colour + "\" opacity=\"0.45\"" : pen + " stroke-width=\"1.3\"";
        String marker = MARKERS.get(loose ? 0 : index % MARKERS.size());
        BiFunction<Double, Double, String> at =
                (px, py) -> Svg.number(LEFT + x.place(px) * WIDTH) + " " + Svg.number(top + (1 - y.place(py)) * HEIGHT);
        double half = 1.5 + 0.7 * (index % COLOURS.size());
        String cap = "m-" + Svg.number(half) + " 0h" + Svg.number(2 * half) + "m-" + Svg.number(half) + " 0";
        String bars = one.points.stream()
                .filter(point -> point.high > point.low)
                .map(point -> "M" + at.apply(point.x, point.low) + cap + "L" + at.apply(point.x, point.high) + cap)
                .collect(Collectors.joining());
        if (!bars.isEmpty()) {
            svg.path(bars, pen + " opacity=\"0.45\"");
        }
        if (!loose) {
            svg.path(
                    one.line.stream()
                            .map(point -> at.apply(point.x, point.y))
                            .collect(Collectors.joining("L", "M", "")),
                    stroke);
        }
        if (one.marked || one.points.size() == 1) {
            svg.path(
                    one.points.stream()
                            .map(point -> "M" + at.apply(point.x, point.y) + marker)
                            .collect(Collectors.joining()),
                    fill);
        }
        for (Span span : one.spans) {
            String tick = "m0-5v10m0-5";
            svg.path(
                    "M" + at.apply(span.low, span.y) + tick + "L" + at.apply(span.high, span.y) + tick,
                    pen + " stroke-width=\"2\"");
        }
        if (!one.name.isEmpty()) {
            svg.line(left, row, left + 24, row, stroke);
            svg.path(one.marked ? "M" + (left + 12) + " " + row + marker : "", fill);
            svg.label(left + 30, row + 4, "start", one.name, "");
        }
    }
}
