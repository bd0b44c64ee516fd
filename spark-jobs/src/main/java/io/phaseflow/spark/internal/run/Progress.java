package io.phaseflow.spark.internal.run;

import io.phaseflow.Iteration;
import io.phaseflow.IterationListener;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.report.Durations;
import java.io.PrintWriter;

/** Says on standard error, every few seconds, where a solve stands and how long it may still take. */
final class Progress {
    private static final double EVERY_SECONDS = 2;

    private final PrintWriter err;
    private final Settings settings;
    private final long began = System.nanoTime();
    private double printedAt;
    private int columnsAtStart = -1;
    private double firstColumnAt;

    Progress(PrintWriter err, Settings settings) {
        this.err = err;
        this.settings = settings;
    }

    private double now() {
        return (System.nanoTime() - began) * 1e-9;
    }

    private boolean due() {
        return now() - printedAt >= EVERY_SECONDS;
    }

    private void print(String line) {
        printedAt = now();
        err.println(line);
    }

    synchronized void columns(int done, int total) {
        if (columnsAtStart < 0) {
            columnsAtStart = done;
            firstColumnAt = now();
        } else if (due() && done < total) {
            print(done + " of " + total + " columns done, about "
                    + Durations.text((total - done) * (now() - firstColumnAt) / (done - columnsAtStart)) + " left");
        }
    }

    Watch watch(String label) {
        return new Watch(label);
    }

    /** Stands between a solver and its engine too, since the start makes passes but no iterates. */
    final class Watch implements IterationListener {
        private final String label;
        private int passes;
        private int iterationPass;
        private int markIndex = -1;
        private double markResidual;
        private double markTime;

        private Watch(String label) {
            this.label = label;
        }

        Sums run(Engine engine, Pass pass) {
            passes += pass.point().length > 0 ? 1 : 0;
            if (passes > (markIndex < 0 ? 1 : iterationPass + 20) && due()) {
                print(label + (markIndex < 0 ? "finding a start" : "testing the instrument and the answer") + ", pass "
                        + passes);
            }
            return engine.run(pass);
        }

        @Override
        public boolean onIteration(Iteration iteration) {
            iterationPass = passes;
            markIndex = iteration.index() > markIndex ? markIndex : -1;
            if (markIndex >= 0 && due()) {
                int steps = iteration.index() - markIndex;
                double rate = Math.log(markResidual / iteration.residual()) / steps;
                double needed = rate > 0 && settings.get(Key.TOLERANCE) > 0
                        ? Math.log(iteration.residual() / settings.get(Key.TOLERANCE)) / rate
                        : Double.POSITIVE_INFINITY;
                int allowed = settings.iterationLimit() - iteration.index();
                print(label + iteration.stage() + ", iteration " + iteration.index() + ", residual "
                        + Names.brief(iteration.residual()) + (needed < allowed ? ", about " : ", at most ")
                        + Durations.text(Math.min(needed, allowed) * (now() - markTime) / steps) + " left");
                markIndex = -1;
            }
            if (markIndex < 0) {
                markIndex = iteration.index();
                markResidual = iteration.residual();
                markTime = now();
            }
            return true;
        }
    }
}
