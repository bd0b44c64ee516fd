package io.phaseflow.spark.internal.report;

import io.phaseflow.internal.settings.Names;

/** Times for people. */
public final class Durations {
    private Durations() {}

    public static String text(double seconds) {
        return seconds < 120
                ? Names.brief(Math.max(0.01, seconds)) + " s"
                : seconds < 7200 ? Math.round(seconds / 60) + " min" : Names.brief(seconds / 3600) + " h";
    }

    /** A clause such as ", about 5 s left"; nothing if the end is at hand. */
    public static String left(String how, double seconds) {
        return seconds >= 2 ? ", " + how + " " + text(seconds) + " left" : "";
    }
}
