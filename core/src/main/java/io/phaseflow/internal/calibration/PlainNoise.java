package io.phaseflow.internal.calibration;

import io.phaseflow.Status;
import io.phaseflow.internal.model.Mixing;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.NoiseTest;
import java.util.List;

/** Recognises the ordinary case, which needs no search: a map that mixes well, and no residual or one of plain noise. */
final class PlainNoise {
    /** The stroke is tested on the blocks that begin within so many rows. */
    private static final int STROKE_ROWS = 1 << 16;

    private PlainNoise() {}

    /**
     * Whether a plain solution is final.
     *
     * @param map the rows, or a sample of them
     * @param alone whether no other column could show the gain of a frame
     */
    static boolean leavesNothingOpen(Solution plain, TermFitter map, boolean alone) {
        Settings settings = map.instrument.settings();
        boolean settled = plain.status() == Status.EXACT
                || (plain.status() == Status.FITTED && plain.verdict().plainNoise());
        if (!settled || settings.asksForTerms() || !map.generic()) {
            return false;
        }
        return Calibration.settled(plain, settings)
                || ((alone || map.raw.layout().rowsEach() > 1)
                        && !(Mistakes.mayBeComplex(map) && Mixing.twoValued(map.raw))
                        && !(map.tunable() && strokeShows(plain, map)));
    }

    private static boolean strokeShows(Solution plain, TermFitter map) {
        double[] s = map.raw.run(new Stroke(plain.x(), map.inUse)).statistics;
        return NoiseTest.shows(
                s[0], s[1], s[2], NoiseTest.negligible((double) map.raw.layout().rows() / plain.x().length) * s[3]);
    }

    /** With the misfits d and their derivatives t by the stroke: Σdt, Σ(dt)², Σt² and Σd². Floats are close enough. */
    private record Stroke(double[] point, RowView view) implements Pass {
        @Override
        public int vectorSize() {
            return 0;
        }

        @Override
        public int statisticsSize() {
            return 4;
        }

        @Override
        public void run(Block block, Sums sums) {
            if (block.first >= STROKE_ROWS) {
                return;
            }
            List<RowOperator> both = ((RowOperator.Tunable) block.operator).at(1, true);
            int rows = Math.min(STROKE_ROWS, block.readings.size());
            double[][] u = new double[2][rows];
            double[][] slope = new double[2][rows];
            products(both.get(0), u);
            products(both.get(1), slope);
            for (int i = 0; i < rows; i++) {
                double r = Math.sqrt(u[0][i] * u[0][i] + u[1][i] * u[1][i]);
                double b = block.readings.amplitude(i);
                if (r > 0 && b < block.readings.ceiling && view.includes(block.first + i)) {
                    double t = (u[0][i] * slope[0][i] + u[1][i] * slope[1][i]) / r;
                    sums.statistics[0] += (r - b) * t;
                    sums.statistics[1] += (r - b) * t * (r - b) * t;
                    sums.statistics[2] += t * t;
                    sums.statistics[3] += (r - b) * (r - b);
                }
            }
        }

        private void products(RowOperator rows, double[][] out) {
            rows.narrowed(Float.SIZE)
                    .sweep(
                            point,
                            (from, count, re, im, offset) -> {
                                if (from < out[0].length) {
                                    System.arraycopy(re, offset, out[0], from, Math.min(count, out[0].length - from));
                                    System.arraycopy(im, offset, out[1], from, Math.min(count, out[0].length - from));
                                }
                            },
                            null);
        }
    }
}
