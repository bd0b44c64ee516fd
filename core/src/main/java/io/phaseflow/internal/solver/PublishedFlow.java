package io.phaseflow.internal.solver;

import io.phaseflow.InputException;
import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Stepper;
import io.phaseflow.internal.measurement.Trip;
import io.phaseflow.internal.pass.FloatSteps;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Outcome.End;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The descent that all published methods share, z ← z − (μ/m)·Aᴴc, with a paper's rule and constants or the user's. It names the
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

    /** A pass may always err by this share of the tolerance, which cannot keep the residual from reaching it. */
    private static final double UNSEEN = 1.0 / 3;

    /** The steps that a small matrix takes on its own. More would waste more, since a descent may end at any of them. */
    private static final int STRIDE = 12;

    private static final double ARMIJO = 0.1;
    private static final int HALVINGS = 20;

    /** What a paper says of its descent. */
    public interface Paper {
        /** μ of step t = 1, 2, … */
        double step(int t);

        /** What must be averaged over the rows at each point before its row function is known; null if nothing. */
        default @Nullable RowFunction preliminary() {
            return null;
        }

        /** {@code mean} is that of the preliminary function's statistic at z. */
        Misfit function(double[] z, double startSquare, double mean);

        /** That of the signal, in the system's units. */
        double norm();

        /** Whether every step has the same length and row function, and goes along the gradient. */
        default boolean steady() {
            return false;
        }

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

    /** Set for as long as the matrix may take several steps on its own, which it does down to the misfit {@code finest}. */
    private @Nullable Stepper stepper;

    private final double finest;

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
        Plugin own = settings.find(Key.OWN_METHOD);
        paper = own != null ? OwnRule.paper(own, system, settings) : run.model().paper(system, settings);
        stage = settings.methodName();
        backtracks = settings.get(Key.BACKTRACKING);
        exactLevel = settings.exactLevel();
        tolerance = settings.get(Key.TOLERANCE);
        shortest = settings.parameter(Parameter.STEP_TOLERANCE, 0) * paper.norm();
        stall = new Stall(settings.iterationLimit());
        Narrowing.choose(system, settings, 1);
        stepper = paper.steady() && !backtracks && shortest == 0 ? Stepper.of(system) : null;
        finest = UNSEEN * tolerance >= system.roughness()
                ? exactLevel
                : Math.max(exactLevel, system.roughness() / SLACK);
        z = Objects.requireNonNull(run.requestedStart(system));
        startSquare = Vectors.dot(z, z);
        trip = plan(SLACK);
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
        if (!trip.asked().gradient()) {
            double mean = system.finish(trip, sums).sums().statistics[0] / system.rows();
            trip = system.plan(z, paper.function(z, startSquare, mean), trip.allowed());
            return null;
        }
        Outcome outcome = trip.pass() instanceof FloatSteps steps ? takeSteps(steps, sums) : takePass(sums);
        return outcome == null ? null : new Outcome(confirmed(outcome.point()), outcome.end());
    }

    private @Nullable Outcome takePass(Sums sums) {
        Point next = run.point(system, z, system.finish(trip, sums));
        Point from = point;
        if (from != null && backtracks && halvings < HALVINGS && !descends(from, next)) {
            halvings++;
            advance(from, step / 2);
            return null;
        }
        if (from == null && Double.isFinite(next.misfit()) && !next.finite() && run.settings.has(Key.OWN_METHOD)) {
            throw new InputException("the coefficient of " + stage + " is too large to compute with");
        }
        return from == null ? accept(Solver.finiteStart(next)) : judge(from, next);
    }

    /**
     * Enters iterates in the history for as long as nothing is to be decided. The first that may end the descent, or that
     * floats no longer resolve, gets an exact pass, and from there the descent goes a step at a time.
     */
    private @Nullable Outcome takeSteps(FloatSteps steps, Sums sums) {
        if (!steps.taken(sums)) {
            stepper = null;
            planAt(z, trip.allowed());
            return null;
        }
        Point from = Objects.requireNonNull(point);
        double toResidual = from.residual() / from.misfit();
        double least = Objects.requireNonNull(best).misfit();
        int leastAt = -1;
        int k = 0;
        double misfit = 0;
        boolean blownUp = false;
        boolean eventful = false;
        for (; k < steps.count() && !eventful && !blownUp; k++) {
            misfit = Math.sqrt(steps.statistic(sums, k, Misfit.IN_VIEW) / system.rows());
            blownUp = !(misfit <= BLOWN_UP * Math.max(1, least));
            system.charge(1);
            if (!blownUp) {
                int index = k;
                Supplier<double[]> iterate = () -> steps.iterate(index);
                run.record(stage, misfit * toResidual, system, iterate);
                stall.add(misfit, iterate);
                leastAt = misfit < least ? k : leastAt;
                least = misfit < least ? misfit : least;
                eventful = misfit <= finest || (tolerance > 0 && stall.reached()) || run.over();
            }
        }
        system.charge(steps.count() - k);
        best = leastAt < 0 ? best : seen(steps.iterate(leastAt), least, toResidual);
        if (blownUp) {
            return new Outcome(Objects.requireNonNull(best), End.DIVERGED);
        }
        if (eventful) {
            stepper = null;
            return decide(confirmed(seen(steps.iterate(k - 1), misfit, toResidual)));
        }
        double[] last = steps.iterate(k);
        planAt(last, allowed(Vectors.norm(Vectors.sum(last, -1, steps.iterate(k - 1)))));
        return null;
    }

    /** An iterate of which only the misfit in floats is known. */
    private Point seen(double[] iterate, double misfit, double toResidual) {
        return new Point(system, iterate, new double[0], 0, misfit, misfit * toResidual, 0, system.roughness());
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

    private @Nullable Outcome accept(Point next) {
        run.record(stage, next);
        stall.add(next.misfit(), next::z);
        best = best == null || next.residual() < best.residual() ? next : best;
        return decide(next);
    }

    /** Either ends the descent at its latest iterate, or plans the next step. */
    private @Nullable Outcome decide(Point next) {
        boolean early = tolerance > 0;
        boolean over = run.over();
        Point now = (early || over) && next.within(exactLevel) ? confirmed(next) : next;
        point = now;
        if ((early || over) && now.within(exactLevel)) {
            return new Outcome(now, End.CONVERGED);
        }
        // The step times the gradient is in the units of the residual for every method.
        double slope = paper.step(Integer.MAX_VALUE) * Math.sqrt(now.gradientSquare()) / now.misfit();
        if ((early && (slope <= SETTLED || stall.reached())) || (over && (slope <= NEARLY_SETTLED || stall.level()))) {
            return new Outcome(now, End.STATIONARY);
        }
        if (over) {
            return new Outcome(Objects.requireNonNull(best), End.BUDGET);
        }
        halvings = 0;
        advance(now, paper.step(run.iterations() + 1));
        return null;
    }

    private void advance(Point from, double length) {
        step = length;
        planAt(
                Vectors.sum(from.z(), -length, paper.direction(from.gradient())),
                allowed(length * Math.sqrt(from.gradientSquare())));
    }

    /** The error that a pass may have after a step of this length. */
    private double allowed(double length) {
        return Math.max(SLACK * length, UNSEEN * tolerance);
    }

    private void planAt(double[] next, double allowed) {
        z = next;
        trip = plan(allowed);
        if (stepper != null && trip.error() > 0 && !system.anchored()) {
            trip = stepper.plan(z, trip.asked().function(), STRIDE, 1, -step);
        }
    }

    /** The first pass at z. */
    private Trip plan(double allowed) {
        RowFunction preliminary = paper.preliminary();
        return preliminary != null
                ? system.planMeasurement(z, preliminary, allowed)
                : system.plan(z, paper.function(z, startSquare, Double.NaN), allowed);
    }

    private Point confirmed(Point rough) {
        if (rough.exact()) {
            return rough;
        }
        RowFunction preliminary = paper.preliminary();
        double mean = preliminary == null ? Double.NaN : system.measure(rough.z(), preliminary)[0] / system.rows();
        return run.confirmed(rough, paper.function(rough.z(), startSquare, mean));
    }
}
