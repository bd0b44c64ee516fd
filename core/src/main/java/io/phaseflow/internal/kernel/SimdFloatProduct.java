package io.phaseflow.internal.kernel;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** The matrix product of floats in register tiles. Terms are summed in short runs, which keeps rounding small. */
final class SimdFloatProduct {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();

    /** So many rows of a three-vector strip of B stay in the innermost cache. */
    private static final int DEPTH = 128;

    private SimdFloatProduct() {}

    static void multiplyAdd(int rows, int columns, int depth, Panel<float[]> a, Panel<float[]> b, Panel<float[]> c) {
        for (int p = 0; p < depth; p += DEPTH) {
            int count = Math.min(DEPTH, depth - p);
            for (int j = 0; j < columns; ) {
                boolean wide = j + 3 * L <= columns;
                for (int i = 0; i < rows; i += 4) {
                    if (wide) {
                        fourByThree(count, a, a.at(i, p), b, b.at(p, j), c, c.at(i, j));
                    } else {
                        fourByOne(count, a, a.at(i, p), b, b.at(p, j), c, c.at(i, j));
                    }
                }
                j += wide ? 3 * L : L;
            }
        }
    }

    private static void fourByThree(
            int depth, Panel<float[]> a, int aAt, Panel<float[]> b, int bAt, Panel<float[]> c, int cAt) {
        float[] as = a.data(), bs = b.data(), cs = c.data();
        int down = a.down(), across = a.across(), bDown = b.down(), cDown = c.down();
        FloatVector c00 = FloatVector.zero(F);
        FloatVector c01 = c00,
                c02 = c00,
                c10 = c00,
                c11 = c00,
                c12 = c00,
                c20 = c00,
                c21 = c00,
                c22 = c00,
                c30 = c00,
                c31 = c00,
                c32 = c00;
        for (int p = 0, i = aAt, j = bAt; p < depth; p++, i += across, j += bDown) {
            FloatVector b0 = FloatVector.fromArray(F, bs, j);
            FloatVector b1 = FloatVector.fromArray(F, bs, j + L);
            FloatVector b2 = FloatVector.fromArray(F, bs, j + 2 * L);
            FloatVector a0 = FloatVector.broadcast(F, as[i]);
            c00 = a0.fma(b0, c00);
            c01 = a0.fma(b1, c01);
            c02 = a0.fma(b2, c02);
            FloatVector a1 = FloatVector.broadcast(F, as[i + down]);
            c10 = a1.fma(b0, c10);
            c11 = a1.fma(b1, c11);
            c12 = a1.fma(b2, c12);
            FloatVector a2 = FloatVector.broadcast(F, as[i + 2 * down]);
            c20 = a2.fma(b0, c20);
            c21 = a2.fma(b1, c21);
            c22 = a2.fma(b2, c22);
            FloatVector a3 = FloatVector.broadcast(F, as[i + 3 * down]);
            c30 = a3.fma(b0, c30);
            c31 = a3.fma(b1, c31);
            c32 = a3.fma(b2, c32);
        }
        FloatVector.fromArray(F, cs, cAt).add(c00).intoArray(cs, cAt);
        FloatVector.fromArray(F, cs, cAt + L).add(c01).intoArray(cs, cAt + L);
        FloatVector.fromArray(F, cs, cAt + 2 * L).add(c02).intoArray(cs, cAt + 2 * L);
        FloatVector.fromArray(F, cs, cAt + cDown).add(c10).intoArray(cs, cAt + cDown);
        FloatVector.fromArray(F, cs, cAt + cDown + L).add(c11).intoArray(cs, cAt + cDown + L);
        FloatVector.fromArray(F, cs, cAt + cDown + 2 * L).add(c12).intoArray(cs, cAt + cDown + 2 * L);
        FloatVector.fromArray(F, cs, cAt + 2 * cDown).add(c20).intoArray(cs, cAt + 2 * cDown);
        FloatVector.fromArray(F, cs, cAt + 2 * cDown + L).add(c21).intoArray(cs, cAt + 2 * cDown + L);
        FloatVector.fromArray(F, cs, cAt + 2 * cDown + 2 * L).add(c22).intoArray(cs, cAt + 2 * cDown + 2 * L);
        FloatVector.fromArray(F, cs, cAt + 3 * cDown).add(c30).intoArray(cs, cAt + 3 * cDown);
        FloatVector.fromArray(F, cs, cAt + 3 * cDown + L).add(c31).intoArray(cs, cAt + 3 * cDown + L);
        FloatVector.fromArray(F, cs, cAt + 3 * cDown + 2 * L).add(c32).intoArray(cs, cAt + 3 * cDown + 2 * L);
    }

    private static void fourByOne(
            int depth, Panel<float[]> a, int aAt, Panel<float[]> b, int bAt, Panel<float[]> c, int cAt) {
        float[] as = a.data(), bs = b.data(), cs = c.data();
        int down = a.down(), across = a.across(), bDown = b.down(), cDown = c.down();
        FloatVector c00 = FloatVector.zero(F);
        FloatVector c10 = c00, c20 = c00, c30 = c00;
        for (int p = 0, i = aAt, j = bAt; p < depth; p++, i += across, j += bDown) {
            FloatVector b0 = FloatVector.fromArray(F, bs, j);
            FloatVector a0 = FloatVector.broadcast(F, as[i]);
            c00 = a0.fma(b0, c00);
            FloatVector a1 = FloatVector.broadcast(F, as[i + down]);
            c10 = a1.fma(b0, c10);
            FloatVector a2 = FloatVector.broadcast(F, as[i + 2 * down]);
            c20 = a2.fma(b0, c20);
            FloatVector a3 = FloatVector.broadcast(F, as[i + 3 * down]);
            c30 = a3.fma(b0, c30);
        }
        FloatVector.fromArray(F, cs, cAt).add(c00).intoArray(cs, cAt);
        FloatVector.fromArray(F, cs, cAt + cDown).add(c10).intoArray(cs, cAt + cDown);
        FloatVector.fromArray(F, cs, cAt + 2 * cDown).add(c20).intoArray(cs, cAt + 2 * cDown);
        FloatVector.fromArray(F, cs, cAt + 3 * cDown).add(c30).intoArray(cs, cAt + 3 * cDown);
    }
}
