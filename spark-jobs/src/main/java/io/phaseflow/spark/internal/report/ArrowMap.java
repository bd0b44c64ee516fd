package io.phaseflow.spark.internal.report;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Names;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;

/** Points of a scan, each with an arrow for how it moved. Rows run downwards, as in the images. */
public final class ArrowMap {
    private static final int SIDE = 440, MARGIN = 40;
    /** The longest arrow, and the head of each, in the drawing's pixels. */
    private static final double LONGEST = 28, HEAD = 4;

    private static final int MOST_ARROWS = 1000;

    private ArrowMap() {}

    /** Both arrays have a row and a column for each point; the moves are in pixels. */
    public static String svg(String title, double[] points, double[] moves) {
        int count = points.length / 2;
        List<DoubleSummaryStatistics> ranges = IntStream.range(0, 2)
                .mapToObj(axis -> IntStream.range(0, count)
                        .mapToDouble(k -> points[2 * k + axis])
                        .summaryStatistics())
                .toList();
        double scale = SIDE
                / ranges.stream()
                        .mapToDouble(range -> range.getMax() - range.getMin() + Double.MIN_NORMAL * SIDE)
                        .max()
                        .orElseThrow();
        double longest = Vectors.max(Vectors.of(count, k -> Math.hypot(moves[2 * k], moves[2 * k + 1])));
        Svg svg = new Svg(SIDE + 2 * MARGIN, SIDE + 3 * MARGIN);
        svg.label(
                MARGIN,
                16,
                "start",
                title + "; the longest arrow is " + Names.brief(longest) + " pixels",
                "font-weight=\"bold\"");
        for (int k = 0; k < count; k += 1 + count / MOST_ARROWS) {
            double x = MARGIN + scale * (points[2 * k + 1] - ranges.get(1).getMin());
            double y = 1.5 * MARGIN + scale * (points[2 * k] - ranges.get(0).getMin());
            double tipX = x + LONGEST * moves[2 * k + 1] / longest;
            double tipY = y + LONGEST * moves[2 * k] / longest;
            double angle = Math.atan2(tipY - y, tipX - x);
            svg.box(x - 1, y - 1, 2, 2, "fill=\"#777\"");
            svg.path(
                    "M" + place(x, y) + "L" + place(tipX, tipY) + "M"
                            + place(tipX - HEAD * Math.cos(angle - 0.5), tipY - HEAD * Math.sin(angle - 0.5)) + "L"
                            + place(tipX, tipY) + "L"
                            + place(tipX - HEAD * Math.cos(angle + 0.5), tipY - HEAD * Math.sin(angle + 0.5)),
                    "fill=\"none\" stroke=\"#D55E00\"");
        }
        return svg.finish();
    }

    private static String place(double x, double y) {
        return Svg.number(x) + " " + Svg.number(y);
    }
}
