package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Kernels;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;

/** Dense rows as a file has them: floats or doubles in C order, with the two parts of a complex entry side by side. */
final class RawRows {
    private static final ThreadLocal<float[]> FLOAT_PAIRS = ThreadLocal.withInitial(() -> new float[0]);
    private static final ThreadLocal<double[]> DOUBLE_PAIRS = ThreadLocal.withInitial(() -> new double[0]);

    private final FloatBuffer floats;
    private final DoubleBuffer doubles;
    private final int n;
    private final boolean complex;

    RawRows(ByteBuffer bytes, int n, boolean complex) {
        floats = bytes.asFloatBuffer();
        doubles = bytes.asDoubleBuffer();
        this.n = n;
        this.complex = complex;
    }

    /** Copies a row of floats. Its imaginary parts, if any, go to the second place. */
    void fetch(int row, float[] to, int re, int im) {
        if (!complex) {
            floats.get(row * n, to, re, n);
            return;
        }
        if (FLOAT_PAIRS.get().length < 2 * n) {
            FLOAT_PAIRS.set(new float[2 * n]);
        }
        float[] pairs = FLOAT_PAIRS.get();
        floats.get(2 * row * n, pairs, 0, 2 * n);
        for (int j = Kernels.vectorised() ? Kernels.floats().split(pairs, to, re, im, n) : 0; j < n; j++) {
            to[re + j] = pairs[2 * j];
            to[im + j] = pairs[2 * j + 1];
        }
    }

    /** The same for a row of doubles. */
    void fetch(int row, double[] to, int re, int im) {
        if (!complex) {
            doubles.get(row * n, to, re, n);
            return;
        }
        if (DOUBLE_PAIRS.get().length < 2 * n) {
            DOUBLE_PAIRS.set(new double[2 * n]);
        }
        double[] pairs = DOUBLE_PAIRS.get();
        doubles.get(2 * row * n, pairs, 0, 2 * n);
        for (int j = 0; j < n; j++) {
            to[re + j] = pairs[2 * j];
            to[im + j] = pairs[2 * j + 1];
        }
    }
}
