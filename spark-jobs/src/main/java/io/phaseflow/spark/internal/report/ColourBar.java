package io.phaseflow.spark.internal.report;

import io.phaseflow.internal.settings.Names;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the colours of an image stand for: greys between two values, or for a phase that wraps a circle of hues. */
public record ColourBar(double low, double high, boolean cyclic, String unit) {
    private static final int STOPS = 12;

    public static final ColourBar PHASE = new ColourBar(-Math.PI, Math.PI, true, " rad");

    /** Red, green or blue, from 0 to 1. The hues are about equally bright, so none looks like an edge. */
    public double colour(double value, int band) {
        return cyclic
                ? 0.56 + 0.3 * Math.cos(value - 2 * Math.PI * band / 3) * (band == 1 ? 0.7 : 1.3)
                : (value - low) / Math.max(Double.MIN_NORMAL, high - low);
    }

    String html() {
        String stops = IntStream.rangeClosed(0, STOPS)
                .mapToObj(k -> IntStream.range(0, 3)
                        .mapToObj(band -> Long.toString(Math.round(255 * colour(low + (high - low) * k / STOPS, band))))
                        .collect(Collectors.joining(",", "rgb(", ")")))
                .collect(Collectors.joining(","));
        return "<div class=\"bar\" style=\"background:linear-gradient(to right," + stops
                + ")\"></div><div class=\"ends\"><span>" + Names.brief(low) + unit + "</span><span>" + Names.brief(high)
                + unit + "</span></div>";
    }
}
