package io.phaseflow.internal.solver;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.solver.Outcome.End;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Limited-memory BFGS. Its line search reads slopes alone, which spares a logarithm in every row and keeps working
 * where differences of the loss have drowned in rounding.
 */
final class Lbfgs {
    /** A step is too long once the slope at its end is this much of the slope at its start, uphill. */
    private static final double OVERSHOOT = 0.8;

    private static final int TRIES = 10;

    /** Iterations with no better residual or gradient after which nothing more is to be had. */
    private static final int PATIENCE = 60;

    /** The error that a pass may have, as a share of what is still to be gained. */
    private static final double SLACK = 0.3;

    /** What is taken to be left to gain at the start. */
    private static final double FAR = 0.1;

    /**
     * When to stop.
     *
     * @param residual stop at or below this residual
     * @param relative or when the gradient is at most this times the misfit
     * @param absolute or at most this
     * @param noise where it applies, it takes the place of those two
     */
    record Goal(
            double residual,
            double relative,
            double absolute,
            int iterations,
            @Nullable NoiseStop noise) {
        Goal(double residual, double relative, double absolute, int iterations) {
            this(residual, relative, absolute, iterations, null);
        }
    }

    private final Run run;
    private final MeasurementSystem system;
    private final Misfit function;
    private final double firstStep;
    private final Curvature curvature;

    Lbfgs(Run run, MeasurementSystem system, Objective objective) {
        this.run = run;
        this.system = system;
        function = objective.function();
        firstStep = objective.firstStep();
        curvature = new Curvature(firstStep, system.dimension());
    }

    Outcome descend(String stage, double[] start, Goal goal) {
        return descend(stage, start, goal, () -> false);
    }

    /** The same, ending as if out of budget once the condition holds. However it ends, the last pass is exact, or in floats at the noise. */
    Outcome descend(String stage, double[] start, Goal goal, BooleanSupplier abandon) {
        Point point = Solver.finiteStart(run.estimate(system, start, function, system.anchored() ? 0 : SLACK * FAR));
        if (run.history.isEmpty()) {
            run.record(stage, point);
        }
        double bestMisfit = Double.POSITIVE_INFINITY;
        double bestSlope = Double.POSITIVE_INFINITY;
        NoiseStop noise = goal.noise == null ? null : goal.noise.fresh();
        boolean atNoise = false;
        for (int iteration = 0, idle = 0; ; ) {
            double slope = firstStep * Math.sqrt(point.gradientSquare());
            if (point.misfit() < 0.9999 * bestMisfit || slope < 0.9 * bestSlope) {
                bestMisfit = Math.min(bestMisfit, point.misfit());
                bestSlope = Math.min(bestSlope, slope);
                idle = 0;
            }
            boolean noisy = noise != null && noise.applies(point.misfit());
            Curvature.Direction direction = curvature.at(point.gradient(), point.gradientSquare());

            double decrement = firstStep * direction.downhill();
            atNoise = noise != null
                    && (atNoise ? noise.holds(decrement, point.misfit()) : noise.reached(decrement, point.misfit()));
            boolean settled = (noisy ? atNoise : slope <= Math.max(goal.absolute, goal.relative * point.misfit()))
                    || (idle > PATIENCE && goal.relative > 0);
            boolean spent = run.over() || iteration >= goal.iterations || abandon.getAsBoolean();
            boolean onward = !point.within(goal.residual) && !settled && !spent;
            double allowed = SLACK * Math.min(slope, point.misfit());
            if (onward && point.error() > 3 * allowed) {
                // The point is better than its pass could tell, so its gradient is no guide.
                point = run.revised(point, run.estimate(system, point.z(), function, allowed));
            } else if (onward) {
                point = search(point, direction, allowed);
                run.record(stage, point);
                iteration++;
                idle++;
            } else if ((atNoise && system.settleForFloats(point.misfit())) || point.exact()) {
                return new Outcome(
                        point, point.within(goal.residual) ? End.CONVERGED : settled ? End.STATIONARY : End.BUDGET);
            } else {
                point = run.confirmed(point, function);
                if (firstStep * Math.sqrt(point.gradientSquare()) > 3 * slope) {
                    system.distrust();
                }
            }
        }
    }

    /** By the slopes at the end and at the beginning of a step. */
    static boolean overshot(double uphill, double downhill) {
        return uphill > OVERSHOOT * downhill;
    }

    /** The share of such a step to try next: where the slope's secant is level. */
    static double shortened(double uphill, double downhill) {
        return Math.max(0.1, downhill / (downhill + uphill));
    }

    private Point search(Point from, Curvature.Direction direction, double allowed) {
        double[] s = curvature.step(direction);
        double downhill = direction.downhill();
        double step = Math.min(1, Vectors.norm(from.z()) / Vectors.norm(s));
        for (int tries = 0; tries < TRIES && downhill > 0; tries++) {
            Point next = run.estimate(system, Vectors.sum(from.z(), step, s), function, allowed);
            double uphill = Vectors.dot(next.gradient(), s);
            if (next.finite() && !overshot(uphill, downhill)) {
                curvature.learn(step == 1 ? s : Vectors.scale(s, step), next.gradient(), step * (uphill + downhill));
                return next;
            }
            step *= next.finite() ? shortened(uphill, downhill) : 0.1;
        }
        curvature.forget();
        system.distrust();
        return run.confirmed(from, function);
    }
}
