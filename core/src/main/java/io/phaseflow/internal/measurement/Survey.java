package io.phaseflow.internal.measurement;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Tile;
import java.util.Arrays;
import java.util.List;

/** Counts and sums over the measurements and row norms of a view. Taking it does not read A. */
public final class Survey {
    /** What is added up. All but the first four are over the rows in use. */
    public enum Sum {
        MISSING,
        ZERO_ROWS,
        NEGATIVE,

        /** A hash of the set of rows that are left out. */
        ABSENT,
        ROWS,
        NONZERO,
        SATURATED,
        AMPLITUDE,
        SQUARE,
        IMAGINARY_SQUARE,
        NORM_SQUARE,
        LOG_NORM
    }

    private double[] sums = {};

    /** One that is taken {@link #during} a pass. */
    Survey() {}

    Survey(Engine engine, RowView view) {
        sums = engine.run(new Count(view)).statistics;
    }

    /** Runs a pass. If the survey is still to be taken, that shares its read of each block. */
    Sums during(Engine engine, Pass pass, RowView view) {
        if (sums.length > 0) {
            return engine.run(pass);
        }
        Sums both = engine.run(new Along(pass, new Count(view)));
        sums = Arrays.copyOfRange(both.statistics, pass.statisticsSize(), both.statistics.length);
        return new Sums(both.vector, Arrays.copyOf(both.statistics, pass.statisticsSize()));
    }

    private record Along(Pass pass, Count count) implements Pass {
        @Override
        public int vectorSize() {
            return pass.vectorSize();
        }

        @Override
        public int statisticsSize() {
            return pass.statisticsSize() + count.statisticsSize();
        }

        @Override
        public double[] point() {
            return pass.point();
        }

        @Override
        public int bits() {
            return pass.bits();
        }

        @Override
        public void run(Block block, Sums total) {
            Sums own = new Sums(total.vector, new double[pass.statisticsSize()]);
            pass.run(block, own);
            double[] counted = count.over(List.of(block).iterator()).statistics;
            for (int k = 0, at = own.statistics.length; k < total.statistics.length; k++) {
                total.statistics[k] += k < at ? own.statistics[k] : counted[k - at];
            }
        }
    }

    public double get(Sum sum) {
        return sums[sum.ordinal()];
    }

    public long count(Sum sum) {
        return (long) get(sum);
    }

    public double mean(Sum sum) {
        return get(sum) / get(Sum.ROWS);
    }

    /** The geometric mean of the row norms over their root mean square: 1 if all are alike. */
    public double evenness() {
        return Math.exp(mean(Sum.LOG_NORM)) / Math.sqrt(mean(Sum.NORM_SQUARE));
    }

    private record Count(RowView view) implements Pass {
        @Override
        public int vectorSize() {
            return 0;
        }

        @Override
        public int statisticsSize() {
            return Sum.values().length;
        }

        @Override
        public void run(Block block, Sums total) {

            block.forEachTile(view, tile -> add(block, tile, total.statistics));
        }

        private void add(Block block, Tile tile, double[] sums) {
            double norm = 1;
            double log = 0;
            for (int i = 0; i < tile.count; i++) {
                double value = block.readings.values[(int) (tile.first - block.first) + i];
                sums[Sum.NEGATIVE.ordinal()] += Double.doubleToRawLongBits(value) == Long.MIN_VALUE ? 1 : 0;
                if (tile.weight[i] == 0) {
                    sums[Sum.MISSING.ordinal()] += Double.isNaN(value) ? 1 : 0;
                    sums[Sum.ZERO_ROWS.ordinal()] += !Double.isNaN(value) && view.includes(tile.first + i) ? 1 : 0;
                    sums[Sum.ABSENT.ordinal()] += (double) (Draws.mix(0, tile.first + i) >>> 28);
                    continue;
                }
                if (tile.norm[i] != norm) {
                    norm = tile.norm[i];
                    log = Math.log(norm);
                }
                sums[Sum.ROWS.ordinal()]++;
                sums[Sum.NONZERO.ordinal()] += value != 0 || tile.bIm[i] != 0 ? 1 : 0;
                sums[Sum.SATURATED.ordinal()] += value >= block.readings.ceiling ? 1 : 0;
                sums[Sum.AMPLITUDE.ordinal()] += tile.b[i];
                sums[Sum.SQUARE.ordinal()] += tile.b[i] * tile.b[i] + tile.bIm[i] * tile.bIm[i];
                sums[Sum.IMAGINARY_SQUARE.ordinal()] += tile.bIm[i] * tile.bIm[i];
                sums[Sum.NORM_SQUARE.ordinal()] += norm * norm;
                sums[Sum.LOG_NORM.ordinal()] += log;
            }
        }
    }
}
