package io.phaseflow.internal.kernel;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Eight rows of doubles against one vector or two. The loops are written out, because a vector that passes through a
 * helper that is not inlined is allocated on the heap.
 */
final class SimdDoubleRows {
    private static final VectorSpecies<Double> D = SimdKernel.D;
    private static final int L = SimdKernel.LANES;
    private static final Class<? extends DoubleVector> EXACT = SimdKernel.EXACT;

    private SimdDoubleRows() {}

    static void multiplyOne(double[] a, int[] rows, Products state, int vector) {
        int n = state.length;
        int r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        int r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        double[] work = state.work;
        int z = Products.POINT + vector * n;
        DoubleVector s0 = DoubleVector.zero(D), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
        for (int j = 0; j < n; j += L) {
            DoubleVector z0 = DoubleVector.fromArray(D, work, z + j);
            var a0 = DoubleVector.fromArray(D, a, r0 + j);
            s0 = a0.fma(z0, s0);
            var a1 = DoubleVector.fromArray(D, a, r1 + j);
            s1 = a1.fma(z0, s1);
            var a2 = DoubleVector.fromArray(D, a, r2 + j);
            s2 = a2.fma(z0, s2);
            var a3 = DoubleVector.fromArray(D, a, r3 + j);
            s3 = a3.fma(z0, s3);
            var a4 = DoubleVector.fromArray(D, a, r4 + j);
            s4 = a4.fma(z0, s4);
            var a5 = DoubleVector.fromArray(D, a, r5 + j);
            s5 = a5.fma(z0, s5);
            var a6 = DoubleVector.fromArray(D, a, r6 + j);
            s6 = a6.fma(z0, s6);
            var a7 = DoubleVector.fromArray(D, a, r7 + j);
            s7 = a7.fma(z0, s7);
        }
        EXACT.cast(s0).intoArray(work, Products.LANES);
        EXACT.cast(s1).intoArray(work, Products.LANES + L);
        EXACT.cast(s2).intoArray(work, Products.LANES + 2 * L);
        EXACT.cast(s3).intoArray(work, Products.LANES + 3 * L);
        EXACT.cast(s4).intoArray(work, Products.LANES + 4 * L);
        EXACT.cast(s5).intoArray(work, Products.LANES + 5 * L);
        EXACT.cast(s6).intoArray(work, Products.LANES + 6 * L);
        EXACT.cast(s7).intoArray(work, Products.LANES + 7 * L);
    }

    static void accumulateOne(double[] a, int[] rows, Products state, int slot, int vector) {
        int n = state.length;
        int r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        int r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        double[] work = state.work;
        int g = state.gradient + vector * n;
        DoubleVector c0 = DoubleVector.broadcast(D, state.coefficients[slot + vector]);
        DoubleVector c1 = DoubleVector.broadcast(D, state.coefficients[slot + vector + state.vectors]);
        DoubleVector c2 = DoubleVector.broadcast(D, state.coefficients[slot + vector + 2 * state.vectors]);
        DoubleVector c3 = DoubleVector.broadcast(D, state.coefficients[slot + vector + 3 * state.vectors]);
        DoubleVector c4 = DoubleVector.broadcast(D, state.coefficients[slot + vector + 4 * state.vectors]);
        DoubleVector c5 = DoubleVector.broadcast(D, state.coefficients[slot + vector + 5 * state.vectors]);
        DoubleVector c6 = DoubleVector.broadcast(D, state.coefficients[slot + vector + 6 * state.vectors]);
        DoubleVector c7 = DoubleVector.broadcast(D, state.coefficients[slot + vector + 7 * state.vectors]);
        for (int j = 0; j < n; j += L) {
            DoubleVector g0 = DoubleVector.fromArray(D, work, g + j);
            var a0 = DoubleVector.fromArray(D, a, r0 + j);
            g0 = a0.fma(c0, g0);
            var a1 = DoubleVector.fromArray(D, a, r1 + j);
            g0 = a1.fma(c1, g0);
            var a2 = DoubleVector.fromArray(D, a, r2 + j);
            g0 = a2.fma(c2, g0);
            var a3 = DoubleVector.fromArray(D, a, r3 + j);
            g0 = a3.fma(c3, g0);
            var a4 = DoubleVector.fromArray(D, a, r4 + j);
            g0 = a4.fma(c4, g0);
            var a5 = DoubleVector.fromArray(D, a, r5 + j);
            g0 = a5.fma(c5, g0);
            var a6 = DoubleVector.fromArray(D, a, r6 + j);
            g0 = a6.fma(c6, g0);
            var a7 = DoubleVector.fromArray(D, a, r7 + j);
            g0 = a7.fma(c7, g0);
            g0.intoArray(work, g + j);
        }
    }

    static void multiplyTwo(double[] a, int[] rows, Products state, int vector) {
        int n = state.length;
        int r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        int r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        double[] work = state.work;
        int z = Products.POINT + vector * n;
        DoubleVector s0 = DoubleVector.zero(D), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
        DoubleVector s8 = s0, s9 = s0, s10 = s0, s11 = s0, s12 = s0, s13 = s0, s14 = s0, s15 = s0;
        for (int j = 0; j < n; j += L) {
            DoubleVector z0 = DoubleVector.fromArray(D, work, z + j);
            DoubleVector z1 = DoubleVector.fromArray(D, work, z + n + j);
            var a0 = DoubleVector.fromArray(D, a, r0 + j);
            s0 = a0.fma(z0, s0);
            s1 = a0.fma(z1, s1);
            var a1 = DoubleVector.fromArray(D, a, r1 + j);
            s2 = a1.fma(z0, s2);
            s3 = a1.fma(z1, s3);
            var a2 = DoubleVector.fromArray(D, a, r2 + j);
            s4 = a2.fma(z0, s4);
            s5 = a2.fma(z1, s5);
            var a3 = DoubleVector.fromArray(D, a, r3 + j);
            s6 = a3.fma(z0, s6);
            s7 = a3.fma(z1, s7);
            var a4 = DoubleVector.fromArray(D, a, r4 + j);
            s8 = a4.fma(z0, s8);
            s9 = a4.fma(z1, s9);
            var a5 = DoubleVector.fromArray(D, a, r5 + j);
            s10 = a5.fma(z0, s10);
            s11 = a5.fma(z1, s11);
            var a6 = DoubleVector.fromArray(D, a, r6 + j);
            s12 = a6.fma(z0, s12);
            s13 = a6.fma(z1, s13);
            var a7 = DoubleVector.fromArray(D, a, r7 + j);
            s14 = a7.fma(z0, s14);
            s15 = a7.fma(z1, s15);
        }
        EXACT.cast(s0).intoArray(work, Products.LANES);
        EXACT.cast(s1).intoArray(work, Products.LANES + L);
        EXACT.cast(s2).intoArray(work, Products.LANES + 2 * L);
        EXACT.cast(s3).intoArray(work, Products.LANES + 3 * L);
        EXACT.cast(s4).intoArray(work, Products.LANES + 4 * L);
        EXACT.cast(s5).intoArray(work, Products.LANES + 5 * L);
        EXACT.cast(s6).intoArray(work, Products.LANES + 6 * L);
        EXACT.cast(s7).intoArray(work, Products.LANES + 7 * L);
        EXACT.cast(s8).intoArray(work, Products.LANES + 8 * L);
        EXACT.cast(s9).intoArray(work, Products.LANES + 9 * L);
        EXACT.cast(s10).intoArray(work, Products.LANES + 10 * L);
        EXACT.cast(s11).intoArray(work, Products.LANES + 11 * L);
        EXACT.cast(s12).intoArray(work, Products.LANES + 12 * L);
        EXACT.cast(s13).intoArray(work, Products.LANES + 13 * L);
        EXACT.cast(s14).intoArray(work, Products.LANES + 14 * L);
        EXACT.cast(s15).intoArray(work, Products.LANES + 15 * L);
    }

    static void accumulateTwo(double[] a, int[] rows, Products state, int slot, int vector) {
        int n = state.length;
        int r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        int r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        double[] work = state.work;
        int g = state.gradient + vector * n;
        int at = slot + vector, down = state.vectors;
        DoubleVector c0 = DoubleVector.broadcast(D, state.coefficients[at]);
        DoubleVector c1 = DoubleVector.broadcast(D, state.coefficients[at + 1]);
        DoubleVector c2 = DoubleVector.broadcast(D, state.coefficients[at + down]);
        DoubleVector c3 = DoubleVector.broadcast(D, state.coefficients[at + down + 1]);
        DoubleVector c4 = DoubleVector.broadcast(D, state.coefficients[at + 2 * down]);
        DoubleVector c5 = DoubleVector.broadcast(D, state.coefficients[at + 2 * down + 1]);
        DoubleVector c6 = DoubleVector.broadcast(D, state.coefficients[at + 3 * down]);
        DoubleVector c7 = DoubleVector.broadcast(D, state.coefficients[at + 3 * down + 1]);
        DoubleVector c8 = DoubleVector.broadcast(D, state.coefficients[at + 4 * down]);
        DoubleVector c9 = DoubleVector.broadcast(D, state.coefficients[at + 4 * down + 1]);
        DoubleVector c10 = DoubleVector.broadcast(D, state.coefficients[at + 5 * down]);
        DoubleVector c11 = DoubleVector.broadcast(D, state.coefficients[at + 5 * down + 1]);
        DoubleVector c12 = DoubleVector.broadcast(D, state.coefficients[at + 6 * down]);
        DoubleVector c13 = DoubleVector.broadcast(D, state.coefficients[at + 6 * down + 1]);
        DoubleVector c14 = DoubleVector.broadcast(D, state.coefficients[at + 7 * down]);
        DoubleVector c15 = DoubleVector.broadcast(D, state.coefficients[at + 7 * down + 1]);
        for (int j = 0; j < n; j += L) {
            DoubleVector g0 = DoubleVector.fromArray(D, work, g + j);
            DoubleVector g1 = DoubleVector.fromArray(D, work, g + n + j);
            var a0 = DoubleVector.fromArray(D, a, r0 + j);
            g0 = a0.fma(c0, g0);
            g1 = a0.fma(c1, g1);
            var a1 = DoubleVector.fromArray(D, a, r1 + j);
            g0 = a1.fma(c2, g0);
            g1 = a1.fma(c3, g1);
            var a2 = DoubleVector.fromArray(D, a, r2 + j);
            g0 = a2.fma(c4, g0);
            g1 = a2.fma(c5, g1);
            var a3 = DoubleVector.fromArray(D, a, r3 + j);
            g0 = a3.fma(c6, g0);
            g1 = a3.fma(c7, g1);
            var a4 = DoubleVector.fromArray(D, a, r4 + j);
            g0 = a4.fma(c8, g0);
            g1 = a4.fma(c9, g1);
            var a5 = DoubleVector.fromArray(D, a, r5 + j);
            g0 = a5.fma(c10, g0);
            g1 = a5.fma(c11, g1);
            var a6 = DoubleVector.fromArray(D, a, r6 + j);
            g0 = a6.fma(c12, g0);
            g1 = a6.fma(c13, g1);
            var a7 = DoubleVector.fromArray(D, a, r7 + j);
            g0 = a7.fma(c14, g0);
            g1 = a7.fma(c15, g1);
            g0.intoArray(work, g + j);
            g1.intoArray(work, g + n + j);
        }
    }
}
