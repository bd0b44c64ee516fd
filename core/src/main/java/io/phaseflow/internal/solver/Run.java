package io.phaseflow.internal.solver;

import io.phaseflow.Iteration;
import io.phaseflow.IterationListener;
import io.phaseflow.Loss;
import io.phaseflow.Signal;
import io.phaseflow.Start;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Estimate;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.verdict.Conditioning;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The books of one solve: its iterations, their history, and the limits that end it. */
final class Run {
    final MeasurementSystem system;
    final Settings settings;

    final List<Step> history;
    private final IterationListener listener;

    /** The passes so far, in reads of all of A. */
    private final IntSupplier passes;

    private final int iterationLimit;
    private final boolean timed;
    private boolean stopped;

    Run(MeasurementSystem system, Settings settings, IterationListener listener) {
        this(system, settings, listener, system::passes);
    }

    Run(MeasurementSystem system, Settings settings, IterationListener listener, IntSupplier passes) {
        this(system, settings, listener, passes, new ArrayList<>());
    }

    private Run(
            MeasurementSystem system,
            Settings settings,
            IterationListener listener,
            IntSupplier passes,
            List<Step> history) {
        this.system = system;
        this.settings = settings.started();
        this.listener = listener;
        this.passes = passes;
        this.history = history;
        iterationLimit = settings.iterationLimit();
        timed = settings.timed();
    }

    /** The same books, kept on for more rows. */
    Run continued(MeasurementSystem all, Settings others) {
        Run run = new Run(all, others.within(settings), listener, () -> passes() + all.passes(), history);
        run.stopped = stopped;
        return run;
    }

    int passes() {
        return passes.getAsInt();
    }

    /** Separate books on the same system, for a check that is no part of the method's history. */
    Run aside() {
        return new Run(
                system,
                Settings.DEFAULTS
                        .with(Key.SEED, settings.get(Key.SEED))
                        .with(Key.MAX_ITERATIONS, 500)
                        .with(Key.NARROW, false),
                iteration -> true);
    }

    /** Null where a descent must go on to its end. With few rows it crawls, and uneven rows may have uneven noise, so
     * what is left to gain cannot be told. */
    @Nullable
    NoiseStop noiseStop(MeasurementSystem view) {
        return settings.stopsAtNoise() && !Conditioning.fewRows(view) && !Conditioning.uneven(system)
                ? NoiseStop.of(view)
                : null;
    }

    /** The same, for a descent under this conditioning. */
    @Nullable
    NoiseStop noiseStop(MeasurementSystem view, Conditioning conditioning) {
        NoiseStop noise = noiseStop(view);
        return noise != null && conditioning.ill() ? noise.amplified(conditioning.amplification()) : noise;
    }

    Model model() {
        return Model.of(system.layout());
    }

    /** The scaling of a view, once its rank is checked. */
    Conditioning conditioning(MeasurementSystem view) {
        return model().conditioning(view).checked(view);
    }

    Point evaluate(MeasurementSystem view, double[] z, Misfit function) {
        return point(view, z, new Estimate(view.pass(z, function), 0));
    }

    /** The same from products that may err by so much. */
    Point estimate(MeasurementSystem view, double[] z, Misfit function, double allowed) {
        return point(view, z, view.estimate(z, function, allowed));
    }

    /** The point as the exact rows see it. */
    Point confirmed(Point point, Misfit function) {
        return point.exact() ? point : revised(point, evaluate(point.system(), point.z(), function));
    }

    /** A closer look at the same point, which takes its place if it is the last of the history. */
    Point revised(Point point, Point closer) {
        Step last = history.get(history.size() - 1);
        if (last.residual() == point.residual()) {
            history.set(last.iteration(), new Step(last.iteration(), last.stage(), passes(), closer.residual()));
        }
        return closer;
    }

    Point point(MeasurementSystem view, double[] z, Estimate estimate) {
        Sums sums = estimate.sums();
        double[] s = sums.statistics;
        return new Point(
                view,
                z,
                sums.vector,
                Vectors.dot(sums.vector, sums.vector),
                Math.sqrt(s[Misfit.IN_VIEW] / view.rows()),
                view.userResidual(s[Misfit.UNWEIGHTED], system.survey()),
                s[Misfit.LOSS] / view.rows(),
                estimate.error());
    }

    /** Enters an iterate in the history and shows it to the listener. */
    void record(String stage, Point point) {
        record(stage, point.residual(), point.system(), point::z);
    }

    /** The same for a point of a view that is fetched only if the listener asks for it. */
    void record(String stage, double residual, MeasurementSystem view, Supplier<double[]> z) {
        Seen seen = new Seen(history.size(), stage, passes(), residual, view, z);
        history.add(new Step(seen.index, stage, seen.passes, residual));
        stopped |= !listener.onIteration(seen);
    }

    int iterations() {
        return Math.max(0, history.size() - 1);
    }

    boolean outOfTime() {
        return timed && settings.outOfTime();
    }

    Solution.Trace trace() {
        return new Solution.Trace(passes(), iterations(), List.copyOf(history), system.narrowBits());
    }

    /** What the answer minimises. */
    Objective lastObjective() {
        return settings.get(Key.LOSS) == Loss.POISSON ? Objective.POISSON : model().leastSquares();
    }

    boolean over() {
        return stopped || history.size() > iterationLimit || outOfTime();
    }

    String whyOver() {
        if (stopped) {
            return "Stopped by the listener";
        }
        if (!over() && settings.has(Key.OWN_METHOD)) {
            return "The method returned short of a minimum";
        }
        return iterations() >= iterationLimit ? "Out of iterations" : "Out of time";
    }

    /** The user's start vector or init as a point of the view; null if the method may choose. */
    double @Nullable [] requestedStart(MeasurementSystem view) {
        Signal start = settings.find(Key.START);
        if (start != null) {
            return view.fromSignal(Arrays.copyOf(Signals.values(start), view.dimension()));
        }
        Plugin own = settings.ownStart();
        if (own != null) {
            Start code = own.as(Start.class, settings.sizes(view.layout()));
            double[] z = new OwnEquations(this, view, own.name(), true).answerOf(code::start);
            Settings.require(
                    Vectors.norm(z) > 0, own.name() + " returned the start zero, where every gradient vanishes");
            return z;
        }
        return settings.autoChoosesStart() ? null : model().start(view, settings, this::outOfTime);
    }

    private record Seen(
            int index, String stage, int passes, double residual, MeasurementSystem view, Supplier<double[]> z)
            implements Iteration {
        @Override
        public Signal signal() {
            return Signals.of(view.toSignal(z.get()), view.n());
        }
    }
}
