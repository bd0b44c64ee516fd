package io.phaseflow.internal.kernel;

import java.util.Arrays;

/**
 * The working state of a sweep over real rows of n numbers with some vectors. Row r and vector v have their
 * product and their coefficient at {@code r * vectors + v}. A thread has one of these at a time.
 */
public final class Products {
    /** Shorter rows stay scalar and unpadded: summing the lanes would cost more than the vectors save. */
    static final int SHORTEST_PADDED = 24;

    /** Rows from this length are padded for vectors of floats too. */
    public static final int SHORTEST_NARROW = 128;

    /** Where {@link #work} has the lanes of up to sixteen sums, and then the vectors. */
    static final int LANES = Scratch.FIRST;

    static final int POINT = LANES + 128;

    /** The same in {@link #floats}. */
    static final int FLOAT_LANES = Scratch.FIRST_FLOAT;

    static final int FLOAT_POINT = FLOAT_LANES + 128;

    public final int vectors;
    public final double[] products;
    public final double[] coefficients;
    final int length;

    /** The vectors and then the gradient are in one of these, and the other is empty. */
    final double[] work;

    final float[] floats;

    /** Where the gradient begins. */
    final int gradient;

    private final int n;

    /** For vectors that are still to be {@link #load loaded}. */
    public Products(int n, int vectors, int tileRows) {
        this(n, padded(n), vectors, tileRows, false);
    }

    private Products(int n, int length, int vectors, int tileRows, boolean single) {
        this.n = n;
        this.length = length;
        this.vectors = vectors;
        gradient = (single ? FLOAT_POINT : POINT) + vectors * length;
        int end = gradient + vectors * length;
        work = single ? new double[0] : Scratch.take(end);
        floats = single ? Scratch.takeFloats(end) : new float[0];
        clear(gradient - vectors * length, end);
        products = new double[tileRows * vectors];
        coefficients = new double[tileRows * vectors];
    }

    /** For a {@link FloatKernel}, on rows that are filled with zeros to this length. */
    public static Products inFloats(int n, int length, int vectors, int tileRows) {
        return new Products(n, length, vectors, tileRows, true);
    }

    /** Sets so many vectors, from the given one, to those that lie end to end in a point. */
    public void load(int first, double[] point, int count) {
        for (int v = 0; v < count; v++) {
            if (floats.length == 0) {
                System.arraycopy(point, v * n, work, POINT + (first + v) * length, n);
            } else {
                Kernels.floats().narrow(point, v * n, 1, floats, FLOAT_POINT + (first + v) * length, n);
            }
        }
    }

    /** The length to which a stored row must be filled with zeros: whole vectors, so that no loop has a tail. */
    public static int padded(int n) {
        return n < SHORTEST_PADDED ? n : n < SHORTEST_NARROW ? (n + 7) / 8 * 8 : (n + 15) / 16 * 16;
    }

    private void clear(int from, int to) {
        if (floats.length == 0) {
            Arrays.fill(work, from, to, 0);
        } else {
            Arrays.fill(floats, from, to, 0);
        }
    }

    public void clearGradients() {
        clear(gradient, gradient + vectors * length);
    }

    /** Adds the gradients of so many vectors, from the given one, to vectors that lie end to end. */
    public void addTo(double[] total, int first, int count) {
        for (int v = 0; v < count; v++) {
            int from = gradient + (first + v) * length;
            if (floats.length == 0) {
                Kernels.BEST.axpy(1, work, from, total, v * n, n);
            } else {
                double[] wide = Scratch.take(n);
                Kernels.floats().widen(floats, from, wide, Scratch.FIRST, n);
                Kernels.BEST.axpy(1, wide, Scratch.FIRST, total, v * n, n);
            }
        }
    }
}
