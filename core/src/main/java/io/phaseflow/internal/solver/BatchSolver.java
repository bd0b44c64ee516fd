package io.phaseflow.internal.solver;

import io.phaseflow.Status;
import io.phaseflow.internal.linear.Lanczos;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Batch;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.start.QuickStart;
import io.phaseflow.internal.verdict.Agreement;
import io.phaseflow.internal.verdict.Evidence;
import io.phaseflow.internal.verdict.ResidualSums;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The default method's first attempt for many systems that share a map, with one pass of a {@link Batch} for a step of
 * each: a spectral start, and L-BFGS on least squares down to the noise. A lane whose system is done takes the next.
 */
public final class BatchSolver {
    /** A system that needs more passes than this is left to the solver for one. */
    private static final int MOST_PASSES = 120;

    /** After every so many steps on a plateau, whose second half has left this much of the misfit, the start is made again. */
    private static final int PATIENCE = 6;

    private static final double PROGRESS = 0.85;

    /** Floats reach this residual, and no longer show the noise below it. */
    private static final double FLOOR = 2e-6;

    /** In the orthonormal basis, the loss of a complex signal curves half as much as that of a real one. */
    private static final double COMPLEX_STEP = 2;

    private final MeasurementSystem system;
    private final Batch batch;
    private final Settings settings;
    private final double[] weights;
    private final double amplification;
    private final NoiseStop noise;
    private final double[] first;
    private final int startSteps;
    private final double[] moduli;

    /** The amplitudes of the systems, in which those of rows that are not in use do not count. */
    public interface Work {
        int count();

        double[] amplitudes(int index);

        /** Takes what was reached. If that is not {@link Status#usable}, it is a start if it is {@code near}. */
        void finish(int index, Solution solution, boolean near);
    }

    /** {@code system} is any one of them, and {@code weights} is not 0 for the rows that they all use. */
    public BatchSolver(
            MeasurementSystem system, Batch batch, double[] weights, double amplification, Settings settings) {
        this.system = system;
        this.batch = batch;
        this.weights = weights;
        this.amplification = amplification;
        this.settings = settings;
        noise = NoiseStop.of(system);
        first = QuickStart.first(system, settings.get(Key.SEED));
        startSteps = Math.min(system.dimension(), QuickStart.steps(system));
        moduli = new double[weights.length];
    }

    public void solve(Work work) {
        BatchDriver.run(batch.lanes(), work.count(), (slot, index) -> new Lane(slot, index, work), this::pass);
    }

    private List<Sums> pass(List<Lane> lanes) {
        List<double[]> points = new ArrayList<>(Collections.nCopies(batch.lanes(), new double[0]));
        boolean[] starting = new boolean[points.size()];
        for (Lane lane : lanes) {
            points.set(lane.lane, lane.z);
            starting[lane.lane] = lane.start != null;
        }
        List<Sums> sums = batch.run(points, starting, QuickStart.shift(system));
        return lanes.stream().map(lane -> sums.get(lane.lane)).toList();
    }

    /** Where one system stands between two passes. */
    private final class Lane implements BatchDriver.Lane {
        private final Work work;
        private final int lane;
        private final int index;
        private final double[] b = new double[weights.length];
        private final double energy;
        private final double firstStep = system.complexSignal() ? COMPLEX_STEP : 1;
        private final Curvature curvature = new Curvature(firstStep, system.dimension());
        private final NoiseStop stop = noise.fresh();
        private final List<Step> history = new ArrayList<>();
        private @Nullable Lanczos start = new Lanczos(first, startSteps);
        private int passes;

        /** The point of the next pass, the step that led there, and the rate at which the loss fell at its beginning. */
        private double[] z;

        private double[] step = {};
        private double downhill;

        Lane(int lane, int index, Work work) {
            this.work = work;
            double[] amplitudes = work.amplitudes(index);
            this.lane = lane;
            this.index = index;
            for (int i = 0; i < b.length; i++) {
                b[i] = weights[i] > 0 ? amplitudes[i] : 0;
            }
            energy = Vectors.dot(b, b);
            batch.load(lane, Vectors.scale(b, Math.sqrt(system.rows() / energy)));
            z = Objects.requireNonNull(start).wanted();
        }

        @Override
        public int slot() {
            return lane;
        }

        @Override
        public boolean take(Sums sums) {
            passes++;
            if (start != null) {
                start.take(sums.vector);
                boolean found = start.steps() == startSteps || start.exhausted();
                z = found ? start.extrapolated() : start.wanted();
                start = found ? null : start;
                return false;
            }
            double[] gradient = sums.vector;
            double misfit = Math.sqrt(sums.statistics[0] / system.rows());
            double uphill = step.length == 0 ? 0 : Vectors.dot(gradient, step);
            boolean spent = passes > MOST_PASSES || !Double.isFinite(misfit);
            if (!spent && step.length > 0 && Lbfgs.overshot(uphill, downhill)) {
                double kept = Lbfgs.shortened(uphill, downhill);
                z = Vectors.sum(z, kept - 1, step);
                Vectors.scale(step, kept);
                downhill *= kept;
                return false;
            }
            if (step.length > 0) {
                curvature.learn(step, gradient, uphill + downhill);
            }
            history.add(new Step(history.size(), "batch", passes, misfit));
            double square = Vectors.dot(gradient, gradient);
            Curvature.Direction direction = curvature.at(gradient, square);
            boolean atNoise = stop.reached(direction.downhill(), misfit);
            boolean within = misfit <= Math.max(FLOOR, settings.exactLevel());
            if (atNoise || within || spent) {
                boolean judged = atNoise && settings.stopsAtNoise() && MeasurementSystem.hidesFloats(misfit);
                finish(misfit, judged);
                return true;
            }
            if (!stop.applies(misfit)
                    && history.size() % PATIENCE == 0
                    && misfit
                            > PROGRESS
                                    * history.get(history.size() - PATIENCE / 2).residual()) {
                // The first vector was nearly at right angles to the signal, and the descent has found a little more of
                // it.
                start = new Lanczos(z, startSteps);
                z = start.wanted();
                step = new double[0];
                curvature.forget();
                return false;
            }
            step = curvature.step(direction);
            double length = Math.min(1, Vectors.norm(z) / Vectors.norm(step));
            downhill = length * direction.downhill();
            z = Vectors.sum(z, 1, Vectors.scale(step, length));
            return false;
        }

        private void finish(double misfit, boolean judged) {
            double[] point = batch.toPoint(z);
            Verdict verdict = Verdict.unreliable("");
            if (judged) {
                batch.moduli(lane, moduli);
                ResidualSums residuals = new ResidualSums(Double.POSITIVE_INFINITY);
                double[] sums = new double[residuals.statistics()];
                residuals.add(moduli, b, weights, b.length, sums);
                Evidence evidence = Evidence.of(system, Agreement.of(sums, system, Vectors.norm(point)), amplification);
                verdict = Verdict.of(evidence, misfit, false, settings);
            }
            Vectors.scale(point, system.signalScale(Math.sqrt(energy / system.rows())));
            work.finish(
                    index,
                    new Solution(
                            Phase.fixed(point, system.n()),
                            system.n(),
                            false,
                            verdict,
                            new Solution.Residuals(misfit, Double.NaN, energy),
                            new Solution.Trace(passes, history.size() - 1, history, Float.SIZE),
                            Flaws.of(system.survey()),
                            Fitted.NOTHING),
                    !judged && noise.applies(misfit));
        }
    }
}
