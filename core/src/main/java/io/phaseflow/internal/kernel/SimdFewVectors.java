package io.phaseflow.internal.kernel;

import static jdk.incubator.vector.FloatVector.fromArray;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The register tiles of a {@link RowKernel} for the one or two vectors that are in no quad. Two are the methods of a trial,
 * or the parts of a complex signal. A lone vector waits for the cache to deliver the rows, so a second costs little.
 *
 * <p>Where a loop has its step as an argument, that keeps the compiler from unrolling it, which would spill the sums.
 */
final class SimdFewVectors {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();
    private static final Class<? extends FloatVector> EXACT = SimdFloatKernel.EXACT;
    private static final int INDEX = SimdQuads.INDEX;
    private static final int COLUMN = SimdQuads.COLUMN;
    private static final int PARTIALS = SimdQuads.PARTIALS;

    /** The long rows that a kernel takes at once. */
    static final int ROWS = 4;

    private SimdFewVectors() {}

    /**
     * Leaves a run of partial sums for each row. An address costs the processor more than a product, so each serves the
     * 16 floats to which rows are padded, even if those are two runs.
     */
    static void multiplyOne(float[] a, int[] starts, int first, int n, float[] work, int z, int partial) {
        int r0 = starts[first] & INDEX, r1 = starts[first + 1] & INDEX;
        int r2 = starts[first + 2] & INDEX, r3 = starts[first + 3] & INDEX;
        FloatVector s0 = FloatVector.zero(F), s1 = s0, s2 = s0, s3 = s0;
        for (int p = 0, from = z & INDEX; p < n; p += L < 16 ? 2 * L : L) {
            int j = p & COLUMN;
            FloatVector z0 = fromArray(F, work, from + j);
            s0 = fromArray(F, a, r0 + j).fma(z0, s0);
            s1 = fromArray(F, a, r1 + j).fma(z0, s1);
            s2 = fromArray(F, a, r2 + j).fma(z0, s2);
            s3 = fromArray(F, a, r3 + j).fma(z0, s3);
            if (L < 16) {
                FloatVector z1 = fromArray(F, work, from + j + L);
                s0 = fromArray(F, a, r0 + j + L).fma(z1, s0);
                s1 = fromArray(F, a, r1 + j + L).fma(z1, s1);
                s2 = fromArray(F, a, r2 + j + L).fma(z1, s2);
                s3 = fromArray(F, a, r3 + j + L).fma(z1, s3);
            }
        }
        EXACT.cast(s0).intoArray(work, partial);
        EXACT.cast(s1).intoArray(work, partial + L);
        EXACT.cast(s2).intoArray(work, partial + 2 * L);
        EXACT.cast(s3).intoArray(work, partial + 3 * L);
    }

    /** The same for the vectors at x and y, a run at a time. */
    static void multiplyTwo(
            float[] a, int[] starts, int first, int n, int step, float[] work, int x, int y, int partial) {
        int r0 = starts[first] & INDEX, r1 = starts[first + 1] & INDEX;
        int r2 = starts[first + 2] & INDEX, r3 = starts[first + 3] & INDEX;
        FloatVector x0 = FloatVector.zero(F), x1 = x0, x2 = x0, x3 = x0, y0 = x0, y1 = x0, y2 = x0, y3 = x0;
        for (int p = 0, xFrom = x & INDEX, yFrom = y & INDEX; p < n; p += step) {
            int j = p & COLUMN;
            FloatVector ofX = fromArray(F, work, xFrom + j), ofY = fromArray(F, work, yFrom + j);
            FloatVector a0 = fromArray(F, a, r0 + j);
            x0 = a0.fma(ofX, x0);
            y0 = a0.fma(ofY, y0);
            FloatVector a1 = fromArray(F, a, r1 + j);
            x1 = a1.fma(ofX, x1);
            y1 = a1.fma(ofY, y1);
            FloatVector a2 = fromArray(F, a, r2 + j);
            x2 = a2.fma(ofX, x2);
            y2 = a2.fma(ofY, y2);
            FloatVector a3 = fromArray(F, a, r3 + j);
            x3 = a3.fma(ofX, x3);
            y3 = a3.fma(ofY, y3);
        }
        int at = partial & INDEX;
        EXACT.cast(x0).intoArray(work, at);
        EXACT.cast(x1).intoArray(work, at + L);
        EXACT.cast(x2).intoArray(work, at + 2 * L);
        EXACT.cast(x3).intoArray(work, at + 3 * L);
        EXACT.cast(y0).intoArray(work, at + PARTIALS);
        EXACT.cast(y1).intoArray(work, at + PARTIALS + L);
        EXACT.cast(y2).intoArray(work, at + PARTIALS + 2 * L);
        EXACT.cast(y3).intoArray(work, at + PARTIALS + 3 * L);
    }

    /** Adds long rows to the vector at g, two runs at a time. The working array begins with their coefficients. */
    static void accumulateOne(float[] a, int[] starts, int first, int n, float[] work, int g) {
        int r0 = starts[first] & INDEX, r1 = starts[first + 1] & INDEX;
        int r2 = starts[first + 2] & INDEX, r3 = starts[first + 3] & INDEX;
        FloatVector c0 = FloatVector.broadcast(F, work[0]);
        FloatVector c1 = FloatVector.broadcast(F, work[1]);
        FloatVector c2 = FloatVector.broadcast(F, work[2]);
        FloatVector c3 = FloatVector.broadcast(F, work[3]);
        for (int p = 0, from = g & INDEX; p < n; p += 2 * L) {
            int j = p & COLUMN;
            FloatVector g0 = fromArray(F, work, from + j);
            g0 = fromArray(F, a, r0 + j).fma(c0, g0);
            g0 = fromArray(F, a, r1 + j).fma(c1, g0);
            g0 = fromArray(F, a, r2 + j).fma(c2, g0);
            g0 = fromArray(F, a, r3 + j).fma(c3, g0);
            g0.intoArray(work, from + j);
            FloatVector g1 = fromArray(F, work, from + j + L);
            g1 = fromArray(F, a, r0 + j + L).fma(c0, g1);
            g1 = fromArray(F, a, r1 + j + L).fma(c1, g1);
            g1 = fromArray(F, a, r2 + j + L).fma(c2, g1);
            g1 = fromArray(F, a, r3 + j + L).fma(c3, g1);
            g1.intoArray(work, from + j + L);
        }
    }

    /** The same for the vectors at x and y, a run at a time. The coefficients for y follow those for x. */
    static void accumulateTwo(float[] a, int[] starts, int first, int n, float[] work, int x, int y) {
        int r0 = starts[first] & INDEX, r1 = starts[first + 1] & INDEX;
        int r2 = starts[first + 2] & INDEX, r3 = starts[first + 3] & INDEX;
        FloatVector x0 = FloatVector.broadcast(F, work[0]), y0 = FloatVector.broadcast(F, work[4]);
        FloatVector x1 = FloatVector.broadcast(F, work[1]), y1 = FloatVector.broadcast(F, work[5]);
        FloatVector x2 = FloatVector.broadcast(F, work[2]), y2 = FloatVector.broadcast(F, work[6]);
        FloatVector x3 = FloatVector.broadcast(F, work[3]), y3 = FloatVector.broadcast(F, work[7]);
        for (int p = 0, xFrom = x & INDEX, yFrom = y & INDEX; p < n; p += L) {
            int j = p & COLUMN;
            FloatVector ofX = fromArray(F, work, xFrom + j), ofY = fromArray(F, work, yFrom + j);
            FloatVector a0 = fromArray(F, a, r0 + j);
            ofX = a0.fma(x0, ofX);
            ofY = a0.fma(y0, ofY);
            FloatVector a1 = fromArray(F, a, r1 + j);
            ofX = a1.fma(x1, ofX);
            ofY = a1.fma(y1, ofY);
            FloatVector a2 = fromArray(F, a, r2 + j);
            ofX = a2.fma(x2, ofX);
            ofY = a2.fma(y2, ofY);
            FloatVector a3 = fromArray(F, a, r3 + j);
            ofX = a3.fma(x3, ofX);
            ofY = a3.fma(y3, ofY);
            ofX.intoArray(work, xFrom + j);
            ofY.intoArray(work, yFrom + j);
        }
    }

    /**
     * Adds eight runs of the rows from {@code first} to {@code end}, times their coefficients, to a lone vector. Short
     * rows then cost one call, and not one for every few of them.
     */
    static void accumulateShortOne(
            float[] a, int[] starts, int first, int end, int step, int offset, float[] work, int c, int g) {
        int at = g & INDEX, from = c - first;
        FloatVector s0 = fromArray(F, work, at);
        FloatVector s1 = fromArray(F, work, at + L);
        FloatVector s2 = fromArray(F, work, at + 2 * L);
        FloatVector s3 = fromArray(F, work, at + 3 * L);
        FloatVector s4 = fromArray(F, work, at + 4 * L);
        FloatVector s5 = fromArray(F, work, at + 5 * L);
        FloatVector s6 = fromArray(F, work, at + 6 * L);
        FloatVector s7 = fromArray(F, work, at + 7 * L);
        for (int p = first; p < end; p += step) {
            int j = (starts[p] + offset) & INDEX;
            FloatVector factor = FloatVector.broadcast(F, work[from + p]);
            s0 = fromArray(F, a, j).fma(factor, s0);
            s1 = fromArray(F, a, j + L).fma(factor, s1);
            s2 = fromArray(F, a, j + 2 * L).fma(factor, s2);
            s3 = fromArray(F, a, j + 3 * L).fma(factor, s3);
            s4 = fromArray(F, a, j + 4 * L).fma(factor, s4);
            s5 = fromArray(F, a, j + 5 * L).fma(factor, s5);
            s6 = fromArray(F, a, j + 6 * L).fma(factor, s6);
            s7 = fromArray(F, a, j + 7 * L).fma(factor, s7);
        }
        EXACT.cast(s0).intoArray(work, at);
        EXACT.cast(s1).intoArray(work, at + L);
        EXACT.cast(s2).intoArray(work, at + 2 * L);
        EXACT.cast(s3).intoArray(work, at + 3 * L);
        EXACT.cast(s4).intoArray(work, at + 4 * L);
        EXACT.cast(s5).intoArray(work, at + 5 * L);
        EXACT.cast(s6).intoArray(work, at + 6 * L);
        EXACT.cast(s7).intoArray(work, at + 7 * L);
    }

    /** Adds four runs of the short rows from {@code first} to {@code end}, times their coefficients, to two vectors that are a strip long. */
    static void accumulateShortTwo(
            float[] a, int[] starts, int first, int end, int step, int offset, float[] work, int c, int sum) {
        int at = sum & INDEX, from = c - first;
        FloatVector x0 = fromArray(F, work, at);
        FloatVector x1 = fromArray(F, work, at + L);
        FloatVector x2 = fromArray(F, work, at + 2 * L);
        FloatVector x3 = fromArray(F, work, at + 3 * L);
        FloatVector y0 = fromArray(F, work, at + Bundle.STRIP);
        FloatVector y1 = fromArray(F, work, at + Bundle.STRIP + L);
        FloatVector y2 = fromArray(F, work, at + Bundle.STRIP + 2 * L);
        FloatVector y3 = fromArray(F, work, at + Bundle.STRIP + 3 * L);
        for (int p = first; p < end; p += step) {
            int j = (starts[p] + offset) & INDEX, i = (from + p) & INDEX;
            FloatVector ofX = FloatVector.broadcast(F, work[i]);
            FloatVector ofY = FloatVector.broadcast(F, work[i + Bundle.STRIP]);
            FloatVector a0 = fromArray(F, a, j);
            x0 = a0.fma(ofX, x0);
            y0 = a0.fma(ofY, y0);
            FloatVector a1 = fromArray(F, a, j + L);
            x1 = a1.fma(ofX, x1);
            y1 = a1.fma(ofY, y1);
            FloatVector a2 = fromArray(F, a, j + 2 * L);
            x2 = a2.fma(ofX, x2);
            y2 = a2.fma(ofY, y2);
            FloatVector a3 = fromArray(F, a, j + 3 * L);
            x3 = a3.fma(ofX, x3);
            y3 = a3.fma(ofY, y3);
        }
        EXACT.cast(x0).intoArray(work, at);
        EXACT.cast(x1).intoArray(work, at + L);
        EXACT.cast(x2).intoArray(work, at + 2 * L);
        EXACT.cast(x3).intoArray(work, at + 3 * L);
        EXACT.cast(y0).intoArray(work, at + Bundle.STRIP);
        EXACT.cast(y1).intoArray(work, at + Bundle.STRIP + L);
        EXACT.cast(y2).intoArray(work, at + Bundle.STRIP + 2 * L);
        EXACT.cast(y3).intoArray(work, at + Bundle.STRIP + 3 * L);
    }
}
