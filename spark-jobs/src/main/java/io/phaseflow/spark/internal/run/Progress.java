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
import io.phaseflow.spark.internal.report.ProgressLine;
import java.io.PrintWriter;

/** Says on standard error where a solve stands, and how long it may still take. */
final class Progress {
    /** The rate of convergence is taken over at least so long. */
    private static final double WINDOW_SECONDS = 2;
    /** So many passes without an iterate belong to a start or a check. */
    private static final int IDLE_PASSES = 20;

    private final ProgressLine line;
    private final Settings settings;
    private final long began = System.nanoTime();
    private int columnsAtStart = -1;
    private double firstColumnAt;

    Progress(PrintWriter err, Settings settings) {
        line = new ProgressLine(err);
        this.settings = settings;
    }

    private double now() {
        return (System.nanoTime() - began) * 1e-9;
    }

    synchronized void columns(int done, int total) {
        if (columnsAtStart < 0) {
            columnsAtStart = done;
            firstColumnAt = now();
        } else if (done < total) {
            line.show(
                    (double) done / total,
                    () -> done + " of " + total + " columns done"
                            + Durations.left(
                                    "about", (total - done) * (now() - firstColumnAt) / (done - columnsAtStart)));
        }
    }

    Watch watch(String label) {
        return new Watch(label);
    }

    /** Stands between a solver and its engine too, since the start makes passes but no iterates. */
    final class Watch implements IterationListener {
        private final String label;
        private int idle;
        private int markIndex = -1;
        private double markResidual;
        private double markTime;

        private Watch(String label) {
            this.label = label;
        }

        Sums run(Engine engine, Pass pass) {
            idle += pass.point().length > 0 ? 1 : 0;
            if (idle > (markIndex < 0 ? 1 : IDLE_PASSES)) {
                line.show(
                        Double.NaN,
                        () -> label + (markIndex < 0 ? "looking for a first guess, " : "checking the answer, ")
                                + Durations.text(now()) + " so far");
            }
            return engine.run(pass);
        }

        @Override
        public boolean onIteration(Iteration iteration) {
            idle = 0;
            int steps = iteration.index() - markIndex;
            if (markIndex >= 0 && steps > 0) {
                double rate = Math.log(markResidual / iteration.residual()) / steps;
                double needed = rate > 0 && settings.get(Key.TOLERANCE) > 0
                        ? Math.log(iteration.residual() / settings.get(Key.TOLERANCE)) / rate
                        : Double.POSITIVE_INFINITY;
                int allowed = settings.iterationLimit() - iteration.index();
                double left = Math.min(needed, allowed) * (now() - markTime) / steps;
                line.show(
                        now() / (now() + left),
                        () -> label + "iteration " + iteration.index() + ", residual "
                                + Names.brief(iteration.residual())
                                + Durations.left(needed < allowed ? "about" : "at most", left));
            }
            if (markIndex < 0 || steps <= 0 || now() - markTime > WINDOW_SECONDS) {
                markIndex = iteration.index();
                markResidual = iteration.residual();
                markTime = now();
            }
            return true;
        }
    }
}
