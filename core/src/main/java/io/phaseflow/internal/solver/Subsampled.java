package io.phaseflow.internal.solver;

import io.phaseflow.IterationListener;
import io.phaseflow.Loss;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Estimate;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Survey;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.RowSample;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.verdict.Agreement;
import io.phaseflow.internal.verdict.Conditioning;
import io.phaseflow.internal.verdict.Evidence;
import io.phaseflow.internal.verdict.NoiseTest;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The default method for many more rows than unknowns. It solves a sample of the rows, and corrects that answer by
 * Newton steps: the gradient is that of all rows, and the curvature that of the sample. So three passes do, and the
 * checks of the map are made on the sample, since more rows cannot lower its rank.
 */
public final class Subsampled {
    /** With fewer numbers, all passes together take no longer than to start the JVM. */
    private static final double FEWEST_NUMBERS = 1 << 24;

    /** The sample's thirty passes or so must cost less than those that it saves. */
    private static final int SHORTEST_STRIDE = 8;

    /** Fewer rows might not show what the verdict asks of the sample. */
    private static final int FEWEST_ROWS = 4096;

    /**
     * For k unknowns, s of m rows leave m/s times the squared error of all, and each step keeps k/s of that. Two steps
     * should reach the noise with this margin, which covers a third of the measurements being missing.
     */
    private static final double MARGIN = 10;

    /** A step that leaves more than this of the decrement shows that the sample does not represent the rows. */
    private static final double POOR = 0.3;

    /** The share of the gradient that a step may leave on the sample, and the most passes that it takes there. */
    private static final double SOLVED = 0.03;

    private static final int STEP_PASSES = 20;

    private final Engine all;
    private final Engine sample;
    private final int stride;
    private final Settings settings;

    private Subsampled(Engine all, int stride, Settings settings) {
        this.all = all;
        this.stride = stride;
        this.settings = settings;
        sample = all.changed(new RowSample(stride, all.layout().rows(), Draws.mix(settings.get(Key.SEED), 2)));
    }

    /** Draws the sample; null if the system does not suit the method. */
    public static @Nullable Subsampled of(Engine engine, Settings settings) {
        return suits(engine.layout(), settings) && engine.sharedFacts() == null
                ? new Subsampled(engine, stride(engine.layout(), settings), settings)
                : null;
    }

    /** A start or a limit that the user gives is for the iterations on all rows. */
    public static boolean suits(Layout layout, Settings settings) {
        return layout.storage().separable()
                && (double) layout.rows() * layout.width() >= FEWEST_NUMBERS
                && stride(layout, settings) >= SHORTEST_STRIDE
                && settings.autoChoosesStart()
                && settings.get(Key.LOSS) != Loss.ROBUST
                && settings.get(Key.TOLERANCE) > 0
                && settings.find(Key.MAX_ITERATIONS) == null
                && !settings.choosesSupport()
                && !settings.asksForTerms();
    }

    private static int stride(Layout layout, Settings settings) {
        long k = (settings.complexSignal(layout) ? 2L : 1L) * layout.n();
        double rows = Math.cbrt(MARGIN * layout.rows() * k * k / NoiseStop.share(k));
        return (int) Math.min(1 << 30, layout.rows() / Math.max(FEWEST_ROWS, rows));
    }

    /** For further questions about the map. */
    public Engine sample() {
        return sample;
    }

    /** Where the sample fails, or does not represent the rows, the ordinary solver goes on with them all. */
    public Solution solve(IterationListener listener) {
        MeasurementSystem part = MeasurementSystem.of(sample, settings.complexSignal(all.layout()), 0, 0);
        if (part.survey().get(Survey.Sum.NONZERO) == 0 || Conditioning.fewRows(part)) {
            return Solver.solve(all, settings, listener);
        }
        Run first =
                new Run(part, settings.with(Key.HOLDOUT, 0.0), listener, () -> (part.passes() + stride - 1) / stride);
        Outcome outcome = new Auto(first).solve();
        Verdict verdict = Solver.judge(first, outcome);
        if (!verdict.status().usable() && !first.over()) {
            return onAllRows(first, null, listener);
        }
        Conditioning conditioning = first.over() ? first.model().conditioning(part) : first.conditioning(part);
        MeasurementSystem white = part.whitened(conditioning.whitening());
        Run run = first.continued(white.extended(all, settings.get(Key.HOLDOUT), settings.get(Key.SEED)), settings);
        return corrected(run, white, outcome.point(), conditioning, listener);
    }

    private Solution corrected(
            Run run, MeasurementSystem part, Point from, Conditioning conditioning, IterationListener listener) {
        MeasurementSystem system = run.system;
        boolean floats = settings.stopsAtNoise()
                && Narrowing.widths(all.layout(), settings, Narrowing.Place.THREADS)
                        .contains(Float.SIZE)
                && system.useFloats(from.misfit());
        Objective objective = run.lastObjective();
        Misfit function = new Tested(objective.function(), new NoiseTest(Double.POSITIVE_INFINITY, 1));
        // A real loss curves as the Gram matrix does, but for the jumps where signs flip, which a sample magnifies.
        RowFunction smooth = part.complexProducts() ? objective.function() : Gram.IDENTITY;
        UnaryOperator<double[]> onSample = z -> (floats ? part.rough(z, smooth) : part.pass(z, smooth)).vector;
        Curvature curvature = new Curvature(objective.firstStep(), system.dimension());
        double[] z = part.fromSignal(from.signal());
        for (double before = Double.POSITIVE_INFINITY; ; ) {
            Sums sums = system.rough(z, function);
            Point point = run.point(system, z, new Estimate(sums, 0));
            run.record("all rows", point);
            if (!point.finite()) {
                return onAllRows(run, null, listener);
            }
            boolean converged = point.within(settings.exactLevel());
            if (converged && settings.exactLevel() <= Verdict.TIGHT) {
                return Solver.solution(run, point, Verdict.exact(system, point.residual()));
            }
            if (run.over() && !converged) {
                return Solver.solution(run, point, Verdict.budget(system, run.whyOver(), point.residual(), true));
            }
            double[] step = step(onSample, point, curvature);
            double decrement = -Vectors.dot(step, point.gradient());
            NoiseStop noise = run.noiseStop(system, conditioning);

            if (!(decrement >= 0) || (!converged && Conditioning.uneven(system))) {
                return onAllRows(run, point, listener);
            }
            boolean poor = decrement > POOR * before;
            boolean settled = noise == null
                    ? Math.sqrt(point.gradientSquare()) <= Auto.SETTLED * point.misfit()
                    : !poor && noise.atAnyMisfit().holds(decrement, point.misfit());
            if (converged || settled) {
                Agreement fit = Agreement.of(Tested.sums(sums), system, Agreement.length(system, z));
                Verdict verdict = Verdict.of(
                        Evidence.of(system, fit, conditioning.amplification()), point.residual(), converged, settings);
                return verdict.status().usable()
                        ? Solver.solution(run, point, verdict)
                        : onAllRows(run, point, listener);
            }
            if (poor) {
                return onAllRows(run, decrement < before ? point : from, listener);
            }
            before = decrement;
            z = Vectors.add(step, 1, z);
        }
    }

    /** The step s at which the sample's gradient has changed by −g, where g is that of all rows. */
    private static double[] step(UnaryOperator<double[]> onSample, Point from, Curvature curvature) {
        double[] offset = Vectors.sum(from.gradient(), -1, onSample.apply(from.z()));
        double[] step = new double[offset.length];
        double[] gradient = from.gradient();
        for (int k = 0; ; k++) {
            double square = Vectors.dot(gradient, gradient);
            Curvature.Direction direction = curvature.at(gradient, square);
            double[] s = curvature.step(direction);
            Vectors.add(step, 1, s);
            if (k == STEP_PASSES || !(square > SOLVED * SOLVED * from.gradientSquare())) {
                return step;
            }
            gradient = Vectors.add(onSample.apply(Vectors.sum(from.z(), 1, step)), 1, offset);
            curvature.learn(s, gradient, Vectors.dot(s, gradient) + direction.downhill());
        }
    }

    private Solution onAllRows(Run run, @Nullable Point start, IterationListener listener) {
        Settings rest = settings.within(run.settings)
                .with(
                        Key.START,
                        start == null
                                ? null
                                : Signals.of(start.signal(), all.layout().n()));
        return Solver.solve(all, rest, listener).after(run.trace());
    }

    /** A misfit whose pass also takes the sums for the verdict. */
    private record Tested(Misfit misfit, NoiseTest test) implements Misfit {
        static double[] sums(Sums both) {
            return Arrays.copyOfRange(both.statistics, COUNT, both.statistics.length);
        }

        @Override
        public int statistics() {
            return COUNT + test.statistics();
        }

        @Override
        public void apply(Tile tile, double[] sums) {
            double[] own = new double[test.statistics()];
            test.apply(tile, own);
            for (int k = 0; k < own.length; k++) {
                sums[COUNT + k] += own[k];
            }
            misfit.apply(tile, sums);
        }
    }
}
