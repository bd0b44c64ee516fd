package io.phaseflow.internal.solver;

import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.solver.Outcome.End;
import java.util.Arrays;

/** Descends while fading out the rows that fit worst, on a scale that shrinks with the median misfit. */
final class RobustDescent {
    /** The scale, in standard deviations of the misfit: wide enough to lose little on plain noise. */
    private static final double WIDTH = 5;

    private static final int STAGES = 60;

    private RobustDescent() {}

    /** The root mean square amplitude as the median estimates it, which outliers cannot inflate. */
    static double level(MeasurementSystem system) {
        double median = MisfitHistogram.median(system.scan(new MisfitHistogram()));
        return median > 1e-15 ? median / (system.complexProducts() ? 0.8326 : 0.6745) : 1;
    }

    /** One pass. The median of a normal variable's modulus is 1/1.4826 of its deviation. */
    static double scale(MeasurementSystem system, double[] z) {
        return WIDTH * 1.4826 * MisfitHistogram.median(system.measure(z, new MisfitHistogram()));
    }

    static Outcome descend(Run run, MeasurementSystem system, double[] start, double level) {
        Rules.Reweighted rule = Rules.Reweighted.of(system);
        double scale = 3 * level;
        double[] z = start;
        boolean last = false;
        for (int stage = 1; ; stage++) {
            // RAF's potential finds the basin. But it leans on dark rows, and so would follow readings that are falsely
            // zero.
            Lbfgs descent = new Lbfgs(
                    run,
                    system,
                    stage == 1
                            ? Objective.of(new Rules.Robust(rule, scale), 1 + rule.beta())
                            : Objective.of(new Rules.Robust(new Rules.Amplitude(0), scale), 1));
            Outcome outcome = descent.descend(
                    "robust",
                    z,
                    new Lbfgs.Goal(
                            run.settings.exactLevel(),
                            0,
                            Math.max(1e-15 * level, (last ? 1e-5 : 2e-3) * scale),
                            last ? 200 : 40));
            z = outcome.point().z();
            if (outcome.end() == End.CONVERGED || (run.over() && outcome.end() == End.BUDGET)) {
                return outcome;
            }
            if (last) {
                return new Outcome(outcome.point(), End.STATIONARY, run.model().evidence(system, z, 2 * scale, true));
            }
            double next = scale(system, z);
            double smallest = run.settings.exactLevel() * level;
            last = (stage > 1 && next > 0.9 * scale && outcome.end() == End.STATIONARY)
                    || next <= smallest
                    || stage == STAGES;
            scale = Math.max(smallest, Math.min(scale, next));
        }
    }

    /** Counts ||u| − b| in eighths of an octave. With no product it counts b itself. */
    private record MisfitHistogram() implements RowFunction {
        private static final int SHIFT = 49;
        private static final long LOWEST = Double.doubleToLongBits(0x1p-100) >>> SHIFT;

        @Override
        public int statistics() {
            return 8 * 112;
        }

        @Override
        public void apply(Tile tile, double[] counts) {
            for (int i = 0; i < tile.count; i++) {
                long bin = (Double.doubleToLongBits(Math.abs(tile.modulus(i) - tile.b[i])) >>> SHIFT) - LOWEST;
                counts[(int) Math.max(0, Math.min(counts.length - 1, bin))] += tile.weight[i] > 0 ? 1 : 0;
            }
        }

        static double median(double[] counts) {
            double left = Arrays.stream(counts).sum() / 2;
            int bin = 0;
            for (; left > counts[bin]; bin++) {
                left -= counts[bin];
            }
            return Double.longBitsToDouble(((LOWEST + bin) << SHIFT) + (1L << (SHIFT - 1)));
        }
    }
}
