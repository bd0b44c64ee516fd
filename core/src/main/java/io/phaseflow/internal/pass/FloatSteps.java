package io.phaseflow.internal.pass;

import io.phaseflow.internal.kernel.Kernels;

/**
 * Several steps z ← keep·z + step·Aᴴc that a small matrix takes on its own, in floats. On a matrix that stays in cache,
 * a return to the solver after every pass would cost as much as the pass. The steps never leave this JVM, so they write
 * their iterates into this record, where few of them are ever read. The sums hold the row function's statistics at each
 * point that a step began from. Rows that cannot take steps leave the sums at 0.
 *
 * <p>The statistics lie in groups of the function's size: one that the function adds to during a step, and then one
 * for each step. A last number is 1 if the steps were taken.
 *
 * @param first the pass at the point where the steps begin
 * @param rows those of the whole system, which must be one block
 * @param size the number of the function's statistics
 * @param iterates the point after each step, one after the other
 */
public record FloatSteps(RowPass first, long rows, int count, double keep, double step, int size, float[] iterates)
        implements Pass {
    /** Where the results of one system's steps go. */
    public record Track(FloatSteps steps, Sums sums) {
        /** Moves the statistics that the row function has added up since the last step to the place of step k. */
        public void close(int k) {
            double[] statistics = sums.statistics;
            for (int j = 0, size = steps.size; j < size; j++) {
                statistics[(k + 1) * size + j] = statistics[j];
                statistics[j] = 0;
            }
            statistics[statistics.length - 1] = 1;
        }
    }

    public static FloatSteps of(RowPass first, long rows, int count, double keep, double step) {
        float[] iterates = new float[count * first.point().length];
        return new FloatSteps(first, rows, count, keep, step, first.statisticsSize(), iterates);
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
        return 0;
    }

    @Override
    public int statisticsSize() {
        return (count + 1) * size + 1;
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
    public double[] iterate(int k) {
        if (k == 0) {
            return point();
        }
        double[] z = new double[point().length];
        Kernels.floats().widen(iterates, (k - 1) * z.length, z, 0, z.length);
        return z;
    }

    /** A statistic at the point after k steps, for k below {@link #count}. */
    public double statistic(Sums sums, int k, int index) {
        return sums.statistics[(k + 1) * size + index];
    }
}
