package io.phaseflow.internal.kernel;

import static jdk.incubator.vector.VectorOperators.F2D;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * Eight rows of floats against one vector of doubles or two. The loops are written out, because a vector that passes through a
 * helper that is not inlined is allocated on the heap.
 */
final class SimdWidenedRows {
    private static final VectorSpecies<Double> D = SimdKernel.D;
    private static final VectorSpecies<Float> F =
            VectorSpecies.of(float.class, VectorShape.forBitSize(D.vectorBitSize() / 2));
    private static final int L = SimdKernel.LANES;
    private static final Class<? extends DoubleVector> EXACT = SimdKernel.EXACT;

    private SimdWidenedRows() {}

    static void multiplyOne(float[] a, int[] rows, Products state, int vector) {
        int n = state.length;
        int r0 = rows[0], r1 = rows[1], r2 = rows[2], r3 = rows[3];
        int r4 = rows[4], r5 = rows[5], r6 = rows[6], r7 = rows[7];
        double[] work = state.work;
        int z = Products.POINT + vector * n;
        DoubleVector s0 = DoubleVector.zero(D), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
        for (int j = 0; j < n; j += L) {
            DoubleVector z0 = DoubleVector.fromArray(D, work, z + j);
            var a0 = (DoubleVector) FloatVector.fromArray(F, a, r0 + j).convertShape(F2D, D, 0);
            s0 = z0.fma(a0, s0);
            var a1 = (DoubleVector) FloatVector.fromArray(F, a, r1 + j).convertShape(F2D, D, 0);
            s1 = z0.fma(a1, s1);
            var a2 = (DoubleVector) FloatVector.fromArray(F, a, r2 + j).convertShape(F2D, D, 0);
            s2 = z0.fma(a2, s2);
            var a3 = (DoubleVector) FloatVector.fromArray(F, a, r3 + j).convertShape(F2D, D, 0);
            s3 = z0.fma(a3, s3);
            var a4 = (DoubleVector) FloatVector.fromArray(F, a, r4 + j).convertShape(F2D, D, 0);
            s4 = z0.fma(a4, s4);
            var a5 = (DoubleVector) FloatVector.fromArray(F, a, r5 + j).convertShape(F2D, D, 0);
            s5 = z0.fma(a5, s5);
            var a6 = (DoubleVector) FloatVector.fromArray(F, a, r6 + j).convertShape(F2D, D, 0);
            s6 = z0.fma(a6, s6);
            var a7 = (DoubleVector) FloatVector.fromArray(F, a, r7 + j).convertShape(F2D, D, 0);
            s7 = z0.fma(a7, s7);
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

    static void accumulateOne(float[] a, int[] rows, Products state, int slot, int vector) {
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
            var a0 = (DoubleVector) FloatVector.fromArray(F, a, r0 + j).convertShape(F2D, D, 0);
            g0 = c0.fma(a0, g0);
            var a1 = (DoubleVector) FloatVector.fromArray(F, a, r1 + j).convertShape(F2D, D, 0);
            g0 = c1.fma(a1, g0);
            var a2 = (DoubleVector) FloatVector.fromArray(F, a, r2 + j).convertShape(F2D, D, 0);
            g0 = c2.fma(a2, g0);
            var a3 = (DoubleVector) FloatVector.fromArray(F, a, r3 + j).convertShape(F2D, D, 0);
            g0 = c3.fma(a3, g0);
            var a4 = (DoubleVector) FloatVector.fromArray(F, a, r4 + j).convertShape(F2D, D, 0);
            g0 = c4.fma(a4, g0);
            var a5 = (DoubleVector) FloatVector.fromArray(F, a, r5 + j).convertShape(F2D, D, 0);
            g0 = c5.fma(a5, g0);
            var a6 = (DoubleVector) FloatVector.fromArray(F, a, r6 + j).convertShape(F2D, D, 0);
            g0 = c6.fma(a6, g0);
            var a7 = (DoubleVector) FloatVector.fromArray(F, a, r7 + j).convertShape(F2D, D, 0);
            g0 = c7.fma(a7, g0);
            g0.intoArray(work, g + j);
        }
    }

    static void multiplyTwo(float[] a, int[] rows, Products state, int vector) {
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
            var a0 = (DoubleVector) FloatVector.fromArray(F, a, r0 + j).convertShape(F2D, D, 0);
            s0 = z0.fma(a0, s0);
            s1 = z1.fma(a0, s1);
            var a1 = (DoubleVector) FloatVector.fromArray(F, a, r1 + j).convertShape(F2D, D, 0);
            s2 = z0.fma(a1, s2);
            s3 = z1.fma(a1, s3);
            var a2 = (DoubleVector) FloatVector.fromArray(F, a, r2 + j).convertShape(F2D, D, 0);
            s4 = z0.fma(a2, s4);
            s5 = z1.fma(a2, s5);
            var a3 = (DoubleVector) FloatVector.fromArray(F, a, r3 + j).convertShape(F2D, D, 0);
            s6 = z0.fma(a3, s6);
            s7 = z1.fma(a3, s7);
            var a4 = (DoubleVector) FloatVector.fromArray(F, a, r4 + j).convertShape(F2D, D, 0);
            s8 = z0.fma(a4, s8);
            s9 = z1.fma(a4, s9);
            var a5 = (DoubleVector) FloatVector.fromArray(F, a, r5 + j).convertShape(F2D, D, 0);
            s10 = z0.fma(a5, s10);
            s11 = z1.fma(a5, s11);
            var a6 = (DoubleVector) FloatVector.fromArray(F, a, r6 + j).convertShape(F2D, D, 0);
            s12 = z0.fma(a6, s12);
            s13 = z1.fma(a6, s13);
            var a7 = (DoubleVector) FloatVector.fromArray(F, a, r7 + j).convertShape(F2D, D, 0);
            s14 = z0.fma(a7, s14);
            s15 = z1.fma(a7, s15);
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

    static void accumulateTwo(float[] a, int[] rows, Products state, int slot, int vector) {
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
            var a0 = (DoubleVector) FloatVector.fromArray(F, a, r0 + j).convertShape(F2D, D, 0);
            g0 = c0.fma(a0, g0);
            g1 = c1.fma(a0, g1);
            var a1 = (DoubleVector) FloatVector.fromArray(F, a, r1 + j).convertShape(F2D, D, 0);
            g0 = c2.fma(a1, g0);
            g1 = c3.fma(a1, g1);
            var a2 = (DoubleVector) FloatVector.fromArray(F, a, r2 + j).convertShape(F2D, D, 0);
            g0 = c4.fma(a2, g0);
            g1 = c5.fma(a2, g1);
            var a3 = (DoubleVector) FloatVector.fromArray(F, a, r3 + j).convertShape(F2D, D, 0);
            g0 = c6.fma(a3, g0);
            g1 = c7.fma(a3, g1);
            var a4 = (DoubleVector) FloatVector.fromArray(F, a, r4 + j).convertShape(F2D, D, 0);
            g0 = c8.fma(a4, g0);
            g1 = c9.fma(a4, g1);
            var a5 = (DoubleVector) FloatVector.fromArray(F, a, r5 + j).convertShape(F2D, D, 0);
            g0 = c10.fma(a5, g0);
            g1 = c11.fma(a5, g1);
            var a6 = (DoubleVector) FloatVector.fromArray(F, a, r6 + j).convertShape(F2D, D, 0);
            g0 = c12.fma(a6, g0);
            g1 = c13.fma(a6, g1);
            var a7 = (DoubleVector) FloatVector.fromArray(F, a, r7 + j).convertShape(F2D, D, 0);
            g0 = c14.fma(a7, g0);
            g1 = c15.fma(a7, g1);
            g0.intoArray(work, g + j);
            g1.intoArray(work, g + n + j);
        }
    }
}
