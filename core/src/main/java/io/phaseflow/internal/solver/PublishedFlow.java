package io.phaseflow.internal.solver;

import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Layout;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.RowFunction;
import io.phaseflow.internal.measurement.Tile;
import io.phaseflow.internal.solver.Outcome.End;
import io.phaseflow.internal.start.QuadraticStart;
import java.util.DoubleSummaryStatistics;
import java.util.Objects;

/** The descent that all published methods share, z ← z − (μ/m)·Aᴴc, with each paper's rule and constants. */
final class PublishedFlow {
    private static final double BLOWN_UP = 1e6;

    /** Gradient over residual at which more steps cannot change a fit to noisy data. */
    private static final double SETTLED = 1e-9;

    /** The same, for calling the last iterate stationary when the iterations run out. */
    private static final double NEARLY_SETTLED = 1e-3;

    /** The error that a pass in floats may have, as a share of a step, so that the iterates stay the published ones. */
    private static final double SLACK = 1e-3;

    private static final double ARMIJO = 0.1;
    private static final int HALVINGS = 20;

    private final Run run;
    private final Settings settings;
    private final MeasurementSystem system;

    PublishedFlow(Run run) {
        this.run = run;
        this.settings = run.settings;
        this.system = run.system;
    }

    private double either(double real, double complex) {
        return system.complexProducts() ? complex : real;
    }

    /** μ of step t = 1, 2, … */
    private double step(int t) {
        if (system.layout().quadratic()) {
            return settings.parameter(Parameter.STEP, 0.1) / (QuadraticStart.NORM * QuadraticStart.NORM);
        }
        return switch (settings.method()) {
            case RAF -> settings.parameter(Parameter.STEP, either(2, 6));
            case TAF, AF ->
                settings.parameter(
                        Parameter.STEP, system.layout().kind() == Layout.Kind.DIFFRACTION ? 0.6 : either(0.6, 1));
            case RWF -> settings.parameter(Parameter.STEP, either(0.8, 1.2));
            case TWF -> settings.parameter(Parameter.STEP, 0.2);
            case WF ->
                Math.min(
                        1 - Math.exp(-t / settings.parameter(Parameter.RAMP, 330)),
                        settings.parameter(Parameter.STEP, 0.2));
            case AUTO -> throw new IllegalStateException("auto is not a published method");
        };
    }

    private Point evaluate(double[] z, double startSquare, double allowed) {
        return run.estimate(system, z, function(z, startSquare), allowed);
    }

    private Misfit function(double[] z, double startSquare) {
        if (system.layout().quadratic()) {
            return new Misfit.OfValues();
        }
        RowRule rule = switch (settings.method()) {
            case RAF, AUTO -> new Rules.Reweighted(settings.parameter(Parameter.BETA, either(10, 5)));
            case TAF -> new Rules.Amplitude(1 / (1 + settings.parameter(Parameter.GAMMA, 0.7)));
            case AF, RWF -> new Rules.Amplitude(0);
            case WF -> new Rules.Wirtinger(startSquare);
            case TWF -> {
                double norm = Vectors.norm(z);
                double k = system.measure(z, new IntensityMisfit())[0] / system.rows();
                yield new Rules.TruncatedWirtinger(
                        settings.parameter(Parameter.ALPHA_LOW, 0.3) * norm,
                        settings.parameter(Parameter.ALPHA_HIGH, 5) * norm,
                        settings.parameter(Parameter.ALPHA_MISFIT, 5) * k / norm);
            }
        };
        return new Misfit.OfAmplitudes(rule, settings.backtracking());
    }

    /** Σ|y − |u|²|: TWF's mean misfit must be known before any row's gradient. */
    private record IntensityMisfit() implements RowFunction {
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

    /** However it ends, the last pass is exact. */
    Outcome solve() {
        Narrowing.choose(system, settings, 1);
        double[] start = Objects.requireNonNull(run.requestedStart(system));
        double startSquare = Vectors.dot(start, start);
        Outcome outcome = descend(start, startSquare);
        return new Outcome(confirmed(outcome.point(), startSquare), outcome.end());
    }

    private Point confirmed(Point point, double startSquare) {
        return point.exact() ? point : run.confirmed(point, function(point.z(), startSquare));
    }

    private Outcome descend(double[] start, double startSquare) {
        double shortest = settings.parameter(Parameter.STEP_TOLERANCE, 0)
                * (system.layout().quadratic() ? QuadraticStart.NORM : 1);
        Point point = Solver.finiteStart(evaluate(start, startSquare, SLACK));
        Point best = point;
        run.record(Names.of(settings.method()), point);
        for (int t = 1; ; t++) {
            if (point.within(settings.exactLevel()) && (settings.tolerance() > 0 || run.over())) {
                point = confirmed(point, startSquare);
            }
            // The step times the gradient is in the units of the residual for every method.
            double slope = step(Integer.MAX_VALUE) * Math.sqrt(point.gradientSquare()) / point.misfit();
            boolean early = settings.tolerance() > 0;
            if (point.within(settings.exactLevel()) && (early || run.over())) {
                return new Outcome(point, End.CONVERGED);
            }
            if ((early && slope <= SETTLED) || (run.over() && (slope <= NEARLY_SETTLED || level()))) {
                return new Outcome(point, End.STATIONARY);
            }
            if (run.over()) {
                return new Outcome(best, End.BUDGET);
            }
            Point next = advance(point, step(t), startSquare);
            if (!next.finite() || next.misfit() > BLOWN_UP * Math.max(1, best.misfit())) {
                return new Outcome(best, End.DIVERGED);
            }
            run.record(Names.of(settings.method()), next);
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
                    Vectors.sum(from.z(), -step, from.gradient()), startSquare, SLACK * step * Math.sqrt(squared));
            double rounding = 1e-12 * from.loss() + 1e-15 * from.misfit();
            if (!settings.backtracking()
                    || halvings == HALVINGS
                    || next.loss() <= from.loss() - ARMIJO * step * squared + rounding) {
                return next;
            }
        }
    }
}
