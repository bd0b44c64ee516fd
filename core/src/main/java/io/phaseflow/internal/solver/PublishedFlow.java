package io.phaseflow.internal.solver;

import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Outcome.End;
import java.util.DoubleSummaryStatistics;
import java.util.Objects;

/** The descent that all published methods share, z ← z − (μ/m)·Aᴴc, with each paper's rule and constants. */
public final class PublishedFlow {
    private static final double BLOWN_UP = 1e6;

    /** Gradient over residual at which more steps cannot change a fit to noisy data. */
    private static final double SETTLED = 1e-9;

    /** The same, for calling the last iterate stationary when the iterations run out. */
    private static final double NEARLY_SETTLED = 1e-3;

    /** The error that a pass in floats may have, as a share of a step, so that the iterates stay the published ones. */
    private static final double SLACK = 1e-3;

    private static final double ARMIJO = 0.1;
    private static final int HALVINGS = 20;

    /** What a paper says of its descent. */
    public interface Paper {
        /** μ of step t = 1, 2, … */
        double step(int t);

        Misfit function(double[] z, double startSquare);

        /** That of the signal, in the system's units. */
        double norm();

        default double[] direction(double[] gradient) {
            return gradient;
        }
    }

    private final Run run;
    private final Paper paper;
    private final Settings settings;
    private final MeasurementSystem system;

    PublishedFlow(Run run) {
        this.run = run;
        this.settings = run.settings;
        this.system = run.system;
        paper = run.model().paper(system, settings);
    }

    private Point evaluate(double[] z, double startSquare, double allowed) {
        return run.estimate(system, z, paper.function(z, startSquare), allowed);
    }

    /** However it ends, the last pass is exact. */
    Outcome solve() {
        Narrowing.choose(system, settings, 1);
        double[] start = Objects.requireNonNull(run.requestedStart(system));
        double startSquare = Vectors.dot(start, start);
        Outcome outcome = descend(start, startSquare);
        return new Outcome(confirmed(outcome.point(), startSquare), outcome.end());
    }

    private Point confirmed(Point point, double startSquare) {
        return point.exact() ? point : run.confirmed(point, paper.function(point.z(), startSquare));
    }

    private Outcome descend(double[] start, double startSquare) {
        double shortest = settings.parameter(Parameter.STEP_TOLERANCE, 0) * paper.norm();
        Point point = Solver.finiteStart(evaluate(start, startSquare, SLACK));
        Point best = point;
        run.record(Names.of(settings.get(Key.METHOD)), point);
        for (int t = 1; ; t++) {
            if (point.within(settings.exactLevel()) && (settings.get(Key.TOLERANCE) > 0 || run.over())) {
                point = confirmed(point, startSquare);
            }
            // The step times the gradient is in the units of the residual for every method.
            double slope = paper.step(Integer.MAX_VALUE) * Math.sqrt(point.gradientSquare()) / point.misfit();
            boolean early = settings.get(Key.TOLERANCE) > 0;
            if (point.within(settings.exactLevel()) && (early || run.over())) {
                return new Outcome(point, End.CONVERGED);
            }
            if ((early && slope <= SETTLED) || (run.over() && (slope <= NEARLY_SETTLED || level()))) {
                return new Outcome(point, End.STATIONARY);
            }
            if (run.over()) {
                return new Outcome(best, End.BUDGET);
            }
            Point next = advance(point, paper.step(t), startSquare);
            if (!next.finite() || next.misfit() > BLOWN_UP * Math.max(1, best.misfit())) {
                return new Outcome(best, End.DIVERGED);
            }
            run.record(Names.of(settings.get(Key.METHOD)), next);
            if (shortest > 0 && Phase.error(next.z(), point.z(), system.n()) * Vectors.norm(point.z()) < shortest) {
                next = confirmed(next, startSquare);
                return new Outcome(next, next.within(settings.exactLevel()) ? End.CONVERGED : End.STATIONARY);
            }
            point = next;
            best = point.residual() < best.residual() ? point : best;
        }
    }

    /** Whether the residual has stopped moving: under truncation the gradient may flicker for ever on noisy data. */
    private boolean level() {
        int count = run.history.size();
        DoubleSummaryStatistics last = run.history.stream()
                .skip(Math.max(0, count - 100))
                .mapToDouble(Step::residual)
                .summaryStatistics();
        return count > 200
                && last.getMax() < 1.003 * last.getMin()
                && last.getMax() <= run.history.get(0).residual();
    }

    private Point advance(Point from, double longest, double startSquare) {
        double squared = from.gradientSquare();
        double step = longest;
        for (int halvings = 0; ; halvings++, step /= 2) {
            Point next = evaluate(
                    Vectors.sum(from.z(), -step, paper.direction(from.gradient())),
                    startSquare,
                    SLACK * step * Math.sqrt(squared));
            double rounding = 1e-12 * from.loss() + 1e-15 * from.misfit();
            if (!settings.get(Key.BACKTRACKING)
                    || halvings == HALVINGS
                    || next.loss() <= from.loss() - ARMIJO * step * squared + rounding) {
                return next;
            }
        }
    }

    /** Σ|y − |u|²|: TWF's mean misfit must be known before any row's gradient. */
    record IntensityMisfit() implements RowFunction {
        @Override
        public int statistics() {
            return 1;
        }

        @Override
        public void apply(Tile tile, double[] sums) {
            double[] r = tile.moduli();
            for (int i = 0; i < tile.count; i++) {
                sums[0] += Math.abs((r[i] - tile.b[i]) * (r[i] + tile.b[i]));
            }
        }
    }
}
