package io.phaseflow.internal.kernel;

import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Eight rows of packed entries against one vector, in single precision. The coefficients are the first
 * eight floats of the working array.
 */
final class SimdNarrowRows {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final VectorSpecies<Integer> I = F.withLanes(int.class);
    private static final int L = F.length();
    private static final Class<? extends FloatVector> EXACT = SimdFloatKernel.EXACT;
    private static final int RUN = FloatKernel.RUN;

    private SimdNarrowRows() {}

    /** A word holds 2^log entries. A shift counts modulo 32. */
    static void multiply(int[] a, int log, int[] rows, Products state) {
        int n = state.length;
        int r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        int r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        float[] work = state.floats;
        int z = Products.FLOAT_POINT;
        FloatVector s0 = FloatVector.zero(F), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
        for (int j = 0; j < n; j += L) {
            int word = ((j >> log) & -RUN) + (j & (RUN - 1));
            int shift = (j / RUN) << (5 - log);
            FloatVector z0 = FloatVector.fromArray(F, work, z + j);
            IntVector a0 = IntVector.fromArray(I, a, r0 + word).lanewise(LSHL, shift);
            s0 = z0.fma(a0.convertShape(I2F, F, 0), s0);
            IntVector a1 = IntVector.fromArray(I, a, r1 + word).lanewise(LSHL, shift);
            s1 = z0.fma(a1.convertShape(I2F, F, 0), s1);
            IntVector a2 = IntVector.fromArray(I, a, r2 + word).lanewise(LSHL, shift);
            s2 = z0.fma(a2.convertShape(I2F, F, 0), s2);
            IntVector a3 = IntVector.fromArray(I, a, r3 + word).lanewise(LSHL, shift);
            s3 = z0.fma(a3.convertShape(I2F, F, 0), s3);
            IntVector a4 = IntVector.fromArray(I, a, r4 + word).lanewise(LSHL, shift);
            s4 = z0.fma(a4.convertShape(I2F, F, 0), s4);
            IntVector a5 = IntVector.fromArray(I, a, r5 + word).lanewise(LSHL, shift);
            s5 = z0.fma(a5.convertShape(I2F, F, 0), s5);
            IntVector a6 = IntVector.fromArray(I, a, r6 + word).lanewise(LSHL, shift);
            s6 = z0.fma(a6.convertShape(I2F, F, 0), s6);
            IntVector a7 = IntVector.fromArray(I, a, r7 + word).lanewise(LSHL, shift);
            s7 = z0.fma(a7.convertShape(I2F, F, 0), s7);
        }
        EXACT.cast(s0).intoArray(work, Products.FLOAT_LANES);
        EXACT.cast(s1).intoArray(work, Products.FLOAT_LANES + L);
        EXACT.cast(s2).intoArray(work, Products.FLOAT_LANES + 2 * L);
        EXACT.cast(s3).intoArray(work, Products.FLOAT_LANES + 3 * L);
        EXACT.cast(s4).intoArray(work, Products.FLOAT_LANES + 4 * L);
        EXACT.cast(s5).intoArray(work, Products.FLOAT_LANES + 5 * L);
        EXACT.cast(s6).intoArray(work, Products.FLOAT_LANES + 6 * L);
        EXACT.cast(s7).intoArray(work, Products.FLOAT_LANES + 7 * L);
    }

    static void accumulate(int[] a, int log, int[] rows, Products state) {
        int n = state.length;
        int r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        int r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        float[] work = state.floats;
        int g = state.gradient;
        FloatVector c0 = FloatVector.broadcast(F, work[0]);
        FloatVector c1 = FloatVector.broadcast(F, work[1]);
        FloatVector c2 = FloatVector.broadcast(F, work[2]);
        FloatVector c3 = FloatVector.broadcast(F, work[3]);
        FloatVector c4 = FloatVector.broadcast(F, work[4]);
        FloatVector c5 = FloatVector.broadcast(F, work[5]);
        FloatVector c6 = FloatVector.broadcast(F, work[6]);
        FloatVector c7 = FloatVector.broadcast(F, work[7]);
        for (int j = 0; j < n; j += L) {
            int word = ((j >> log) & -RUN) + (j & (RUN - 1));
            int shift = (j / RUN) << (5 - log);
            FloatVector g0 = FloatVector.fromArray(F, work, g + j);
            IntVector a0 = IntVector.fromArray(I, a, r0 + word).lanewise(LSHL, shift);
            g0 = c0.fma(a0.convertShape(I2F, F, 0), g0);
            IntVector a1 = IntVector.fromArray(I, a, r1 + word).lanewise(LSHL, shift);
            g0 = c1.fma(a1.convertShape(I2F, F, 0), g0);
            IntVector a2 = IntVector.fromArray(I, a, r2 + word).lanewise(LSHL, shift);
            g0 = c2.fma(a2.convertShape(I2F, F, 0), g0);
            IntVector a3 = IntVector.fromArray(I, a, r3 + word).lanewise(LSHL, shift);
            g0 = c3.fma(a3.convertShape(I2F, F, 0), g0);
            IntVector a4 = IntVector.fromArray(I, a, r4 + word).lanewise(LSHL, shift);
            g0 = c4.fma(a4.convertShape(I2F, F, 0), g0);
            IntVector a5 = IntVector.fromArray(I, a, r5 + word).lanewise(LSHL, shift);
            g0 = c5.fma(a5.convertShape(I2F, F, 0), g0);
            IntVector a6 = IntVector.fromArray(I, a, r6 + word).lanewise(LSHL, shift);
            g0 = c6.fma(a6.convertShape(I2F, F, 0), g0);
            IntVector a7 = IntVector.fromArray(I, a, r7 + word).lanewise(LSHL, shift);
            g0 = c7.fma(a7.convertShape(I2F, F, 0), g0);
            g0.intoArray(work, g + j);
        }
    }

    /** Four of the rows against two vectors, which share the unpacking. */
    static void multiplyTwo(int[] a, int log, int[] rows, int first, Products state) {
        int n = state.length;
        int r0 = rows[first], r1 = rows[first + 1], r2 = rows[first + 2], r3 = rows[first + 3];
        float[] work = state.floats;
        FloatVector s0 = FloatVector.zero(F), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
        for (int j = 0; j < n; j += L) {
            int word = ((j >> log) & -RUN) + (j & (RUN - 1));
            int shift = (j / RUN) << (5 - log);
            FloatVector z0 = FloatVector.fromArray(F, work, Products.FLOAT_POINT + j);
            FloatVector z1 = FloatVector.fromArray(F, work, Products.FLOAT_POINT + n + j);
            var a0 = IntVector.fromArray(I, a, r0 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            s0 = z0.fma(a0, s0);
            s1 = z1.fma(a0, s1);
            var a1 = IntVector.fromArray(I, a, r1 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            s2 = z0.fma(a1, s2);
            s3 = z1.fma(a1, s3);
            var a2 = IntVector.fromArray(I, a, r2 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            s4 = z0.fma(a2, s4);
            s5 = z1.fma(a2, s5);
            var a3 = IntVector.fromArray(I, a, r3 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            s6 = z0.fma(a3, s6);
            s7 = z1.fma(a3, s7);
        }
        EXACT.cast(s0).intoArray(work, Products.FLOAT_LANES);
        EXACT.cast(s1).intoArray(work, Products.FLOAT_LANES + L);
        EXACT.cast(s2).intoArray(work, Products.FLOAT_LANES + 2 * L);
        EXACT.cast(s3).intoArray(work, Products.FLOAT_LANES + 3 * L);
        EXACT.cast(s4).intoArray(work, Products.FLOAT_LANES + 4 * L);
        EXACT.cast(s5).intoArray(work, Products.FLOAT_LANES + 5 * L);
        EXACT.cast(s6).intoArray(work, Products.FLOAT_LANES + 6 * L);
        EXACT.cast(s7).intoArray(work, Products.FLOAT_LANES + 7 * L);
    }

    static void accumulateTwo(int[] a, int log, int[] rows, int first, Products state) {
        int n = state.length;
        int r0 = rows[first], r1 = rows[first + 1], r2 = rows[first + 2], r3 = rows[first + 3];
        float[] work = state.floats;
        int g = state.gradient;
        FloatVector c0 = FloatVector.broadcast(F, work[0]);
        FloatVector c1 = FloatVector.broadcast(F, work[1]);
        FloatVector c2 = FloatVector.broadcast(F, work[2]);
        FloatVector c3 = FloatVector.broadcast(F, work[3]);
        FloatVector c4 = FloatVector.broadcast(F, work[4]);
        FloatVector c5 = FloatVector.broadcast(F, work[5]);
        FloatVector c6 = FloatVector.broadcast(F, work[6]);
        FloatVector c7 = FloatVector.broadcast(F, work[7]);
        for (int j = 0; j < n; j += L) {
            int word = ((j >> log) & -RUN) + (j & (RUN - 1));
            int shift = (j / RUN) << (5 - log);
            FloatVector g0 = FloatVector.fromArray(F, work, g + j);
            FloatVector g1 = FloatVector.fromArray(F, work, g + n + j);
            var a0 = IntVector.fromArray(I, a, r0 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            g0 = c0.fma(a0, g0);
            g1 = c1.fma(a0, g1);
            var a1 = IntVector.fromArray(I, a, r1 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            g0 = c2.fma(a1, g0);
            g1 = c3.fma(a1, g1);
            var a2 = IntVector.fromArray(I, a, r2 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            g0 = c4.fma(a2, g0);
            g1 = c5.fma(a2, g1);
            var a3 = IntVector.fromArray(I, a, r3 + word).lanewise(LSHL, shift).convertShape(I2F, F, 0);
            g0 = c6.fma(a3, g0);
            g1 = c7.fma(a3, g1);
            g0.intoArray(work, g + j);
            g1.intoArray(work, g + n + j);
        }
    }
}
