package io.phaseflow.internal.pass;

import java.util.Arrays;

/**
 * Several steps z ← keep·z + step·Aᴴc that a small matrix takes on its own, in floats. On a matrix that stays in cache,
 * a return to the solver after every pass would cost as much as the pass. The sums hold every iterate, and the row
 * function's statistics at each point that a step began from. Rows that cannot take steps leave the sums at 0.
 *
 * <p>The statistics lie in groups of the function's size: one that the function adds to during a step, and then one
 * for each step. A last number is 1 if the steps were taken.
 *
 * @param first the pass at the point where the steps begin
 * @param rows those of the whole system, which must be one block
 */
public record FloatSteps(RowPass first, long rows, int count, double keep, double step) implements Pass {
    /** Where the results of one system's steps go. */
    public record Track(FloatSteps steps, Sums sums) {
        /** Moves the statistics that the row function has added up since the last step to the place of step k. */
        public void close(int k) {
            double[] statistics = sums.statistics;
            int size = steps.first.statisticsSize();
            for (int j = 0; j < size; j++) {
                statistics[(k + 1) * size + j] = statistics[j];
                statistics[j] = 0;
            }
            statistics[statistics.length - 1] = 1;
        }
    }

    @Override
    public double[] point() {
        return first.point();
    }

    @Override
    public int bits() {
        return Float.SIZE;
    }

    @Override
    public int vectorSize() {
        return count * point().length;
    }

    @Override
    public int statisticsSize() {
        return (count + 1) * first.statisticsSize() + 1;
    }

    boolean possible(Block block) {
        return block.readings.size() == rows && block.operator instanceof RowOperator.Selective dense && dense.steps();
    }

    @Override
    public void run(Block block, Sums sums) {
        if (possible(block)) {
            first.sweep(block, sums, this);
        }
    }

    public boolean taken(Sums sums) {
        return sums.statistics[sums.statistics.length - 1] > 0;
    }

    /** The point after k steps. */
    public double[] iterate(Sums sums, int k) {
        int length = point().length;
        return k == 0 ? point() : Arrays.copyOfRange(sums.vector, (k - 1) * length, k * length);
    }

    /** A statistic at the point after k steps, for k below {@link #count}. */
    public double statistic(Sums sums, int k, int index) {
        return sums.statistics[(k + 1) * first.statisticsSize() + index];
    }
}
