package io.phaseflow;

import java.util.random.RandomGenerator;

/**
 * A kind of random matrix of your own, for simulations and sweeps. Its entries should have mean square 1, against which
 * noise is measured. Rows are drawn in any order, more than once and on several machines, so a row must depend on nothing
 * but the arguments of these two methods.
 */
@FunctionalInterface
public interface MatrixEnsemble {
    /** Called once before any row, to draw what the rows of one matrix share. */
    default void prepare(long rows, int columns, boolean complex, RandomGenerator random) {}

    /** Fills in one row. Both arrays come as zeros, and {@code im} is empty for the real model. */
    void row(long index, double[] re, double[] im, RandomGenerator random);
}
