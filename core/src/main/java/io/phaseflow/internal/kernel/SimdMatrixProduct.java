package io.phaseflow.internal.kernel;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** The matrix product in register tiles. Every path adds the terms of an entry in the same order, each by one FMA. */
final class SimdMatrixProduct {
    private static final VectorSpecies<Double> D = SimdKernel.D;
    private static final int L = SimdKernel.LANES;
    private static final DoubleVector ZERO = SimdKernel.ZERO;

    /** So many rows of a three-vector strip of B stay in the innermost cache. */
    private static final int DEPTH = 128;

    private SimdMatrixProduct() {}

    static void multiplyAdd(int rows, int columns, int depth, Panel<double[]> a, Panel<double[]> b, Panel<double[]> c) {
        int tiledRows = rows - rows % 4;
        int tiledColumns = D.loopBound(columns);
        for (int p = 0; p < depth; p += DEPTH) {
            int count = Math.min(DEPTH, depth - p);
            for (int j = 0; j < tiledColumns; ) {
                boolean wide = j + 3 * L <= tiledColumns;
                for (int i = 0; i < tiledRows; i += 4) {
                    if (wide) {
                        fourByThree(count, a, a.at(i, p), b, b.at(p, j), c, c.at(i, j));
                    } else {
                        fourByOne(count, a, a.at(i, p), b, b.at(p, j), c, c.at(i, j));
                    }
                }
                j += wide ? 3 * L : L;
            }
        }
        for (int i = 0; i < rows; i++) {
            for (int j = i < tiledRows ? tiledColumns : 0; j < columns; j++) {
                double sum = c.data()[c.at(i, j)];
                for (int p = 0; p < depth; p++) {
                    sum = Math.fma(a.data()[a.at(i, p)], b.data()[b.at(p, j)], sum);
                }
                c.data()[c.at(i, j)] = sum;
            }
        }
    }

    private static void fourByThree(
            int depth, Panel<double[]> a, int aAt, Panel<double[]> b, int bAt, Panel<double[]> c, int cAt) {
        double[] as = a.data(), bs = b.data(), cs = c.data();
        int down = a.down(), across = a.across(), bDown = b.down(), cDown = c.down();
        DoubleVector c00 = DoubleVector.fromArray(D, cs, cAt);
        DoubleVector c01 = DoubleVector.fromArray(D, cs, cAt + L);
        DoubleVector c02 = DoubleVector.fromArray(D, cs, cAt + 2 * L);
        DoubleVector c10 = DoubleVector.fromArray(D, cs, cAt + cDown);
        DoubleVector c11 = DoubleVector.fromArray(D, cs, cAt + cDown + L);
        DoubleVector c12 = DoubleVector.fromArray(D, cs, cAt + cDown + 2 * L);
        DoubleVector c20 = DoubleVector.fromArray(D, cs, cAt + 2 * cDown);
        DoubleVector c21 = DoubleVector.fromArray(D, cs, cAt + 2 * cDown + L);
        DoubleVector c22 = DoubleVector.fromArray(D, cs, cAt + 2 * cDown + 2 * L);
        DoubleVector c30 = DoubleVector.fromArray(D, cs, cAt + 3 * cDown);
        DoubleVector c31 = DoubleVector.fromArray(D, cs, cAt + 3 * cDown + L);
        DoubleVector c32 = DoubleVector.fromArray(D, cs, cAt + 3 * cDown + 2 * L);
        for (int p = 0, i = aAt, j = bAt; p < depth; p++, i += across, j += bDown) {
            DoubleVector b0 = DoubleVector.fromArray(D, bs, j);
            DoubleVector b1 = DoubleVector.fromArray(D, bs, j + L);
            DoubleVector b2 = DoubleVector.fromArray(D, bs, j + 2 * L);
            DoubleVector a0 = DoubleVector.broadcast(D, as[i]);
            c00 = a0.fma(b0, c00);
            c01 = a0.fma(b1, c01);
            c02 = a0.fma(b2, c02);
            DoubleVector a1 = DoubleVector.broadcast(D, as[i + down]);
            c10 = a1.fma(b0, c10);
            c11 = a1.fma(b1, c11);
            c12 = a1.fma(b2, c12);
            DoubleVector a2 = DoubleVector.broadcast(D, as[i + 2 * down]);
            c20 = a2.fma(b0, c20);
            c21 = a2.fma(b1, c21);
            c22 = a2.fma(b2, c22);
            DoubleVector a3 = DoubleVector.broadcast(D, as[i + 3 * down]);
            c30 = a3.fma(b0, c30);
            c31 = a3.fma(b1, c31);
            c32 = a3.fma(b2, c32);
        }
        ZERO.add(c00).intoArray(cs, cAt);
        ZERO.add(c01).intoArray(cs, cAt + L);
        ZERO.add(c02).intoArray(cs, cAt + 2 * L);
        ZERO.add(c10).intoArray(cs, cAt + cDown);
        ZERO.add(c11).intoArray(cs, cAt + cDown + L);
        ZERO.add(c12).intoArray(cs, cAt + cDown + 2 * L);
        ZERO.add(c20).intoArray(cs, cAt + 2 * cDown);
        ZERO.add(c21).intoArray(cs, cAt + 2 * cDown + L);
        ZERO.add(c22).intoArray(cs, cAt + 2 * cDown + 2 * L);
        ZERO.add(c30).intoArray(cs, cAt + 3 * cDown);
        ZERO.add(c31).intoArray(cs, cAt + 3 * cDown + L);
        ZERO.add(c32).intoArray(cs, cAt + 3 * cDown + 2 * L);
    }

    private static void fourByOne(
            int depth, Panel<double[]> a, int aAt, Panel<double[]> b, int bAt, Panel<double[]> c, int cAt) {
        double[] as = a.data(), bs = b.data(), cs = c.data();
        int down = a.down(), across = a.across(), bDown = b.down(), cDown = c.down();
        DoubleVector c00 = DoubleVector.fromArray(D, cs, cAt);
        DoubleVector c10 = DoubleVector.fromArray(D, cs, cAt + cDown);
        DoubleVector c20 = DoubleVector.fromArray(D, cs, cAt + 2 * cDown);
        DoubleVector c30 = DoubleVector.fromArray(D, cs, cAt + 3 * cDown);
        for (int p = 0, i = aAt, j = bAt; p < depth; p++, i += across, j += bDown) {
            DoubleVector b0 = DoubleVector.fromArray(D, bs, j);
            DoubleVector a0 = DoubleVector.broadcast(D, as[i]);
            c00 = a0.fma(b0, c00);
            DoubleVector a1 = DoubleVector.broadcast(D, as[i + down]);
            c10 = a1.fma(b0, c10);
            DoubleVector a2 = DoubleVector.broadcast(D, as[i + 2 * down]);
            c20 = a2.fma(b0, c20);
            DoubleVector a3 = DoubleVector.broadcast(D, as[i + 3 * down]);
            c30 = a3.fma(b0, c30);
        }
        ZERO.add(c00).intoArray(cs, cAt);
        ZERO.add(c10).intoArray(cs, cAt + cDown);
        ZERO.add(c20).intoArray(cs, cAt + 2 * cDown);
        ZERO.add(c30).intoArray(cs, cAt + 3 * cDown);
    }
}
