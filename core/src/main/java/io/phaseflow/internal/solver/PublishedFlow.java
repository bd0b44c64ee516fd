package io.phaseflow.internal.solver;

import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Trip;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Outcome.End;
import java.util.DoubleSummaryStatistics;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The descent that all published methods share, z ← z − (μ/m)·Aᴴc, with each paper's rule and constants. It names the
 * pass that it wants and is given the result, so a {@link PublishedBatch} can step many on one read of the matrix.
 */
public final class PublishedFlow {
    private static final double BLOWN_UP = 1e6;

    /** Gradient over residual at which more steps cannot change a fit to noisy data. */
    private static final double SETTLED = 1e-9;

    /** The same, for calling the last iterate stationary when the iterations run out. */
    private static final double NEARLY_SETTLED = 1e-3;

    /** The error that a pass in floats may have, as a share of a step, so that the iterates stay the published ones. */
    private static final double SLACK = 1e-3;

    /** An error of this share of the tolerance is allowed too, however short the step. */
    private static final double UNSEEN = 1.0 / 3;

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
    private final MeasurementSystem system;
    private final String stage;
    private final boolean backtracks;
    private final double exactLevel;
    private final double startSquare;

    /** A tolerance of 0 asks for the whole budget. With any other, the descent ends as soon as it has nothing to gain. */
    private final double tolerance;

    /** A step shorter than this ends the descent. */
    private final double shortest;

    private final Stall stall;

    /** The latest iterate and the one with the least residual. Both are null until the start has had its pass. */
    private @Nullable Point point;

    private @Nullable Point best;

    /** The point of the pass that is wanted, and the step that led there after so many halvings. */
    private double[] z;

    private Trip trip;
    private double step;
    private int halvings;

    /** Computes the start. */
    PublishedFlow(Run run) {
        this.run = run;
        system = run.system;
        Settings settings = run.settings;
        paper = run.model().paper(system, settings);
        stage = Names.of(settings.get(Key.METHOD));
        backtracks = settings.get(Key.BACKTRACKING);
        exactLevel = settings.exactLevel();
        tolerance = settings.get(Key.TOLERANCE);
        shortest = settings.parameter(Parameter.STEP_TOLERANCE, 0) * paper.norm();
        stall = new Stall(settings.iterationLimit());
        Narrowing.choose(system, settings, 1);
        z = Objects.requireNonNull(run.requestedStart(system));
        startSquare = Vectors.dot(z, z);
        trip = system.plan(z, paper.function(z, startSquare), SLACK);
    }

    Outcome solve() {
        while (true) {
            Outcome outcome = take(trip.run());
            if (outcome != null) {
                return outcome;
            }
        }
    }

    /** The pass that must come next. */
    Trip wanted() {
        return trip;
    }

    /** Takes the result of that pass. Returns the outcome, whose point has had an exact pass; or null if it goes on. */
    @Nullable
    Outcome take(Sums sums) {
        Point next = run.point(system, z, system.finish(trip, sums));
        Point from = point;
        if (from != null && backtracks && halvings < HALVINGS && !descends(from, next)) {
            halvings++;
            advance(from, step / 2);
            return null;
        }
        Outcome outcome = from == null ? accept(Solver.finiteStart(next)) : judge(from, next);
        return outcome == null ? null : new Outcome(confirmed(outcome.point()), outcome.end());
    }

    /** Armijo's condition of sufficient decrease. */
    private boolean descends(Point from, Point next) {
        double rounding = 1e-12 * from.loss() + 1e-15 * from.misfit();
        return next.loss() <= from.loss() - ARMIJO * step * from.gradientSquare() + rounding;
    }

    private @Nullable Outcome judge(Point from, Point next) {
        Point least = Objects.requireNonNull(best);
        if (!next.finite() || next.misfit() > BLOWN_UP * Math.max(1, least.misfit())) {
            return new Outcome(least, End.DIVERGED);
        }
        if (shortest > 0 && Phase.error(next.z(), from.z(), system.n()) * Vectors.norm(from.z()) < shortest) {
            run.record(stage, next);
            Point last = confirmed(next);
            return new Outcome(last, last.within(exactLevel) ? End.CONVERGED : End.STATIONARY);
        }
        return accept(next);
    }

    /** Makes a point the latest iterate, and either ends the descent there or plans the next step. */
    private @Nullable Outcome accept(Point next) {
        run.record(stage, next);
        Point least = best == null || next.residual() < best.residual() ? next : best;
        best = least;
        boolean early = tolerance > 0;
        boolean over = run.over();
        Point now = (early || over) && next.within(exactLevel) ? confirmed(next) : next;
        point = now;
        if ((early || over) && now.within(exactLevel)) {
            return new Outcome(now, End.CONVERGED);
        }
        // The step times the gradient is in the units of the residual for every method.
        double slope = paper.step(Integer.MAX_VALUE) * Math.sqrt(now.gradientSquare()) / now.misfit();
        boolean stalled = early && stall.reached(now.residual());
        if ((early && slope <= SETTLED) || stalled || (over && (slope <= NEARLY_SETTLED || level()))) {
            return new Outcome(now, End.STATIONARY);
        }
        if (over) {
            return new Outcome(least, End.BUDGET);
        }
        halvings = 0;
        advance(now, paper.step(run.iterations() + 1));
        return null;
    }

    private void advance(Point from, double length) {
        step = length;
        z = Vectors.sum(from.z(), -length, paper.direction(from.gradient()));
        double allowed = Math.max(SLACK * length * Math.sqrt(from.gradientSquare()), UNSEEN * tolerance);
        trip = system.plan(z, paper.function(z, startSquare), allowed);
    }

    private Point confirmed(Point rough) {
        return rough.exact() ? rough : run.confirmed(rough, paper.function(rough.z(), startSquare));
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
