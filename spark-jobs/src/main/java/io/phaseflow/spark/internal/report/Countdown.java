package io.phaseflow.spark.internal.report;

import java.io.PrintWriter;

/** Tells how much of some work is done, and how long the rest will take. */
public final class Countdown {
    private final double total;
    private final int count;
    private final String units;
    private final ProgressLine line;
    private final long began = System.nanoTime();
    private double done;

    /** {@code total} is the cost of so many units. */
    public Countdown(double total, int count, String units, PrintWriter err) {
        this.total = total;
        this.count = count;
        this.units = units;
        line = new ProgressLine(err);
    }

    public void advance(double cost, int finished) {
        done += cost;
        if (done > 0 && finished < count) {
            double left = (System.nanoTime() - began) * 1e-9 * (total - done) / done;
            line.show(
                    done / total,
                    () -> finished + " of " + count + " " + units + " done" + Durations.left("about", left));
        }
    }
}
