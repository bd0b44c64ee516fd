package io.phaseflow.internal.kernel;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** The register tiles of a {@link RowKernel} for four vectors at once. */
final class SimdQuads {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();
    private static final FloatVector ZERO = SimdFloatKernel.ZERO;
    private static final int QUAD = Bundle.QUAD;
    private static final Class<? extends FloatVector> EXACT = SimdFloatKernel.EXACT;
    private static final int STRIP = Bundle.STRIP;

    /**
     * Masks that change no place in an array and no column of a row. They prove to the compiler that a sum of both and a
     * constant cannot overflow, and it then folds the constant into the address.
     */
    static final int INDEX = RowKernel.LONGEST - 1, COLUMN = INDEX >> 1;

    /** Whether there are 32 registers, as with AVX-512 and on ARM, and so room for 16 sums. AVX2 has room for 8. */
    private static final boolean WIDE = L != 8;

    /** The rows that {@link #multiply} takes, and the runs of each row that {@link #accumulate} takes. */
    static final int TOGETHER = WIDE ? 4 : 2;

    /** The floats of a row that {@link #multiply} takes at once. Fewer rows must share each address among two runs. */
    static final int STEP = WIDE ? L : 2 * L;

    /** The room for the partial sums of one vector. */
    static final int PARTIALS = 2 * L * L;

    private SimdQuads() {}

    /**
     * Four rows against a quad, or two where registers are few. The step is an argument so that the compiler does not
     * unroll the loop.
     */
    static void multiply(float[] a, int[] starts, int first, int length, int step, float[] work, int z, int partial) {
        int r0 = starts[first] & INDEX, r1 = starts[first + 1] & INDEX;
        int r2 = WIDE ? starts[first + 2] & INDEX : 0, r3 = WIDE ? starts[first + 3] & INDEX : 0;
        FloatVector zero = FloatVector.zero(F);
        FloatVector s00 = zero, s01 = zero, s02 = zero, s03 = zero;
        FloatVector s10 = zero, s11 = zero, s12 = zero, s13 = zero;
        FloatVector s20 = zero, s21 = zero, s22 = zero, s23 = zero;
        FloatVector s30 = zero, s31 = zero, s32 = zero, s33 = zero;
        for (int p = 0, q = z; p < length; p += step, q += QUAD * STEP) {
            int j = p & COLUMN, k = q & INDEX;
            FloatVector z0 = FloatVector.fromArray(F, work, k);
            FloatVector z1 = FloatVector.fromArray(F, work, k + L);
            FloatVector z2 = FloatVector.fromArray(F, work, k + 2 * L);
            FloatVector z3 = FloatVector.fromArray(F, work, k + 3 * L);
            FloatVector a0 = FloatVector.fromArray(F, a, r0 + j);
            s00 = a0.fma(z0, s00);
            s01 = a0.fma(z1, s01);
            s02 = a0.fma(z2, s02);
            s03 = a0.fma(z3, s03);
            FloatVector a1 = FloatVector.fromArray(F, a, r1 + j);
            s10 = a1.fma(z0, s10);
            s11 = a1.fma(z1, s11);
            s12 = a1.fma(z2, s12);
            s13 = a1.fma(z3, s13);
            if (WIDE) {
                FloatVector a2 = FloatVector.fromArray(F, a, r2 + j);
                s20 = a2.fma(z0, s20);
                s21 = a2.fma(z1, s21);
                s22 = a2.fma(z2, s22);
                s23 = a2.fma(z3, s23);
                FloatVector a3 = FloatVector.fromArray(F, a, r3 + j);
                s30 = a3.fma(z0, s30);
                s31 = a3.fma(z1, s31);
                s32 = a3.fma(z2, s32);
                s33 = a3.fma(z3, s33);
            } else {
                FloatVector b0 = FloatVector.fromArray(F, a, r0 + j + L), b1 = FloatVector.fromArray(F, a, r1 + j + L);
                FloatVector y0 = FloatVector.fromArray(F, work, k + 4 * L);
                s00 = b0.fma(y0, s00);
                s10 = b1.fma(y0, s10);
                FloatVector y1 = FloatVector.fromArray(F, work, k + 5 * L);
                s01 = b0.fma(y1, s01);
                s11 = b1.fma(y1, s11);
                FloatVector y2 = FloatVector.fromArray(F, work, k + 6 * L);
                s02 = b0.fma(y2, s02);
                s12 = b1.fma(y2, s12);
                FloatVector y3 = FloatVector.fromArray(F, work, k + 7 * L);
                s03 = b0.fma(y3, s03);
                s13 = b1.fma(y3, s13);
            }
        }
        int at = partial & INDEX;
        EXACT.cast(s00).intoArray(work, at);
        EXACT.cast(s01).intoArray(work, at + PARTIALS);
        EXACT.cast(s02).intoArray(work, at + 2 * PARTIALS);
        EXACT.cast(s03).intoArray(work, at + 3 * PARTIALS);
        EXACT.cast(s10).intoArray(work, at + L);
        EXACT.cast(s11).intoArray(work, at + PARTIALS + L);
        EXACT.cast(s12).intoArray(work, at + 2 * PARTIALS + L);
        EXACT.cast(s13).intoArray(work, at + 3 * PARTIALS + L);
        if (WIDE) {
            EXACT.cast(s20).intoArray(work, at + 2 * L);
            EXACT.cast(s21).intoArray(work, at + PARTIALS + 2 * L);
            EXACT.cast(s22).intoArray(work, at + 2 * PARTIALS + 2 * L);
            EXACT.cast(s23).intoArray(work, at + 3 * PARTIALS + 2 * L);
            EXACT.cast(s30).intoArray(work, at + 3 * L);
            EXACT.cast(s31).intoArray(work, at + PARTIALS + 3 * L);
            EXACT.cast(s32).intoArray(work, at + 2 * PARTIALS + 3 * L);
            EXACT.cast(s33).intoArray(work, at + 3 * PARTIALS + 3 * L);
        }
    }

    /**
     * Adds a few runs of the rows from {@code first} to {@code end}, times their coefficients, to the same runs of a quad.
     * The compiler drops the range checks of the coefficients only because they lie at constant distances from one index.
     */
    static void accumulate(float[] a, int[] starts, int first, int end, int offset, float[] work, int c, int sum) {
        int from = (c - first) & INDEX, at = sum & INDEX;
        FloatVector s00 = FloatVector.fromArray(F, work, at);
        FloatVector s01 = FloatVector.fromArray(F, work, at + STRIP);
        FloatVector s02 = FloatVector.fromArray(F, work, at + 2 * STRIP);
        FloatVector s03 = FloatVector.fromArray(F, work, at + 3 * STRIP);
        FloatVector s10 = FloatVector.fromArray(F, work, at + L);
        FloatVector s11 = FloatVector.fromArray(F, work, at + L + STRIP);
        FloatVector s12 = FloatVector.fromArray(F, work, at + L + 2 * STRIP);
        FloatVector s13 = FloatVector.fromArray(F, work, at + L + 3 * STRIP);
        FloatVector s20 = WIDE ? FloatVector.fromArray(F, work, at + 2 * L) : ZERO;
        FloatVector s21 = WIDE ? FloatVector.fromArray(F, work, at + 2 * L + STRIP) : ZERO;
        FloatVector s22 = WIDE ? FloatVector.fromArray(F, work, at + 2 * L + 2 * STRIP) : ZERO;
        FloatVector s23 = WIDE ? FloatVector.fromArray(F, work, at + 2 * L + 3 * STRIP) : ZERO;
        FloatVector s30 = WIDE ? FloatVector.fromArray(F, work, at + 3 * L) : ZERO;
        FloatVector s31 = WIDE ? FloatVector.fromArray(F, work, at + 3 * L + STRIP) : ZERO;
        FloatVector s32 = WIDE ? FloatVector.fromArray(F, work, at + 3 * L + 2 * STRIP) : ZERO;
        FloatVector s33 = WIDE ? FloatVector.fromArray(F, work, at + 3 * L + 3 * STRIP) : ZERO;
        for (int p = first & INDEX; p < end; p++) {
            int j = (starts[p] + offset) & INDEX;
            FloatVector c0 = FloatVector.broadcast(F, work[from + p]);
            FloatVector c1 = FloatVector.broadcast(F, work[from + p + STRIP]);
            FloatVector c2 = FloatVector.broadcast(F, work[from + p + 2 * STRIP]);
            FloatVector c3 = FloatVector.broadcast(F, work[from + p + 3 * STRIP]);
            FloatVector a0 = FloatVector.fromArray(F, a, j);
            s00 = a0.fma(c0, s00);
            s01 = a0.fma(c1, s01);
            s02 = a0.fma(c2, s02);
            s03 = a0.fma(c3, s03);
            FloatVector a1 = FloatVector.fromArray(F, a, j + L);
            s10 = a1.fma(c0, s10);
            s11 = a1.fma(c1, s11);
            s12 = a1.fma(c2, s12);
            s13 = a1.fma(c3, s13);
            if (WIDE) {
                FloatVector a2 = FloatVector.fromArray(F, a, j + 2 * L);
                s20 = a2.fma(c0, s20);
                s21 = a2.fma(c1, s21);
                s22 = a2.fma(c2, s22);
                s23 = a2.fma(c3, s23);
                FloatVector a3 = FloatVector.fromArray(F, a, j + 3 * L);
                s30 = a3.fma(c0, s30);
                s31 = a3.fma(c1, s31);
                s32 = a3.fma(c2, s32);
                s33 = a3.fma(c3, s33);
            }
        }
        EXACT.cast(s00).intoArray(work, at);
        EXACT.cast(s01).intoArray(work, at + STRIP);
        EXACT.cast(s02).intoArray(work, at + 2 * STRIP);
        EXACT.cast(s03).intoArray(work, at + 3 * STRIP);
        EXACT.cast(s10).intoArray(work, at + L);
        EXACT.cast(s11).intoArray(work, at + L + STRIP);
        EXACT.cast(s12).intoArray(work, at + L + 2 * STRIP);
        EXACT.cast(s13).intoArray(work, at + L + 3 * STRIP);
        if (WIDE) {
            EXACT.cast(s20).intoArray(work, at + 2 * L);
            EXACT.cast(s21).intoArray(work, at + 2 * L + STRIP);
            EXACT.cast(s22).intoArray(work, at + 2 * L + 2 * STRIP);
            EXACT.cast(s23).intoArray(work, at + 2 * L + 3 * STRIP);
            EXACT.cast(s30).intoArray(work, at + 3 * L);
            EXACT.cast(s31).intoArray(work, at + 3 * L + STRIP);
            EXACT.cast(s32).intoArray(work, at + 3 * L + 2 * STRIP);
            EXACT.cast(s33).intoArray(work, at + 3 * L + 3 * STRIP);
        }
    }
}
