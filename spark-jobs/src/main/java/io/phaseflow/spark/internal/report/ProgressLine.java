package io.phaseflow.spark.internal.report;

import java.io.PrintWriter;
import java.util.function.Supplier;

/** Progress, as one line that a terminal redraws in place, and that a log gets every few seconds. */
public final class ProgressLine {
    private static final double FIRST_SECONDS = 1, REDRAW_SECONDS = 0.2, LOG_SECONDS = 2;
    private static final int BAR = 20, WIDEST = 79;

    private final PrintWriter err;
    private final long began = System.nanoTime();
    private double next;

    public ProgressLine(PrintWriter err) {
        this.err = err;
        next = err instanceof Terminal ? FIRST_SECONDS : LOG_SECONDS;
    }

    /** {@code share} is NaN if the end is not known; the bar then only shows that the job is alive. */
    public synchronized void show(double share, Supplier<String> text) {
        double now = (System.nanoTime() - began) * 1e-9;
        if (now < next) {
            return;
        }
        next = now + (err instanceof Terminal ? REDRAW_SECONDS : LOG_SECONDS);
        if (err instanceof Terminal terminal) {
            int at = Double.isNaN(share) ? (int) (now / REDRAW_SECONDS) % BAR : (int) (BAR * Math.min(1, share));
            String bar = Double.isNaN(share) ? " ".repeat(at) + "=" : "=".repeat(at);
            String line = "[" + bar + " ".repeat(BAR - bar.length()) + "] " + text.get();
            terminal.draw(line.substring(0, Math.min(WIDEST, line.length())));
        } else {
            err.println(text.get());
        }
    }
}
