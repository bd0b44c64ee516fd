package io.phaseflow.spark.internal.report;

import java.util.List;
import java.util.Map;

/** Rows of rates between 0 and 1, from white to dark blue. Each reaches halfway to its neighbours; the rest is grey. */
public final class HeatMap {
    private static final int WIDTH = 440;

    private HeatMap() {}

    /** Each named row maps rising values of x to rates. */
    public static String svg(String title, String note, String xLabel, Map<String, Map<Double, Double>> rows) {
        Axis axis = Axis.covering(
                rows.values().stream().flatMap(row -> row.keySet().stream()).mapToDouble(x -> x), false);
        int top = Svg.headingHeight(note);
        int left =
                24 + 7 * rows.keySet().stream().mapToInt(String::length).max().orElse(0);
        double height = Math.max(16, Math.min(40, 300.0 / rows.size()));
        double bottom = top + height * rows.size();
        Svg svg = new Svg(Math.max(left + WIDTH + 76, left + Svg.headingWidth(title, note)), (int) bottom + 50);
        svg.heading(left, title, note);
        svg.box(left, top, WIDTH, bottom - top, "fill=\"#bbb\"");
        double y = top;
        for (Map.Entry<String, Map<Double, Double>> row : rows.entrySet()) {
            svg.label(left - 8, y + height / 2 + 4, "end", row.getKey(), "");
            List<Double> xs = List.copyOf(row.getValue().keySet());
            List<Double> rates = List.copyOf(row.getValue().values());
            for (int k = 0; k < xs.size(); k++) {
                double from = WIDTH * axis.place((xs.get(Math.max(0, k - 1)) + xs.get(k)) / 2);
                double to = WIDTH * axis.place((xs.get(k) + xs.get(Math.min(xs.size() - 1, k + 1))) / 2);
                svg.box(left + from, y, Math.max(2, to - from + 0.4), height + 0.4, fill(rates.get(k)));
            }
            y += height;
        }
        svg.box(left, top, WIDTH, bottom - top, "fill=\"none\" stroke=\"#888\"");
        axis.ticks().forEach((place, text) -> {
            svg.line(left + place * WIDTH, bottom, left + place * WIDTH, bottom + 4, "stroke=\"#888\"");
            svg.label(left + place * WIDTH, bottom + 19, "middle", text, "");
        });
        svg.label(left + WIDTH / 2.0, bottom + 40, "middle", xLabel, "");
        for (int k = 0; k < 20; k++) {
            svg.box(
                    left + WIDTH + 14,
                    top + k * (bottom - top) / 20,
                    12,
                    (bottom - top) / 20 + 0.4,
                    fill(1 - k / 19.0));
        }
        svg.label(left + WIDTH + 31, top + 10, "start", "100%", "");
        svg.label(left + WIDTH + 31, bottom, "start", "0%", "");
        return svg.finish();
    }

    private static String fill(double rate) {
        return "fill=\"rgb(" + Math.round(250 - 242 * rate) + "," + Math.round(252 - 182 * rate) + ","
                + Math.round(255 - 115 * rate) + ")\"";
    }
}
