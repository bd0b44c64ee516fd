package io.phaseflow.internal.kernel;

import static jdk.incubator.vector.VectorOperators.D2F;
import static jdk.incubator.vector.VectorOperators.F2D;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/** The float kernel on the Vector API. */
final class SimdFloatKernel implements FloatKernel {
    private static final VectorSpecies<Double> D = SimdKernel.D;
    static final VectorSpecies<Float> F = D.withLanes(float.class);
    private static final VectorSpecies<Integer> I = D.withLanes(int.class);

    private static final int L = F.length();
    static final FloatVector ZERO = FloatVector.zero(F);
    static final Class<? extends FloatVector> EXACT = ZERO.getClass();
    private static final IntVector NO_BITS = IntVector.zero(I);
    private static final IntVector MODULUS = IntVector.broadcast(I, Integer.MAX_VALUE);

    /** Exchanges the halves of a vector, each of which is as long as a vector of doubles. */
    private static final VectorShuffle<Float> HALVES = VectorShuffle.fromOp(F, lane -> lane ^ (L / 2));

    private static final VectorShuffle<Float> EVEN_FIRST = VectorShuffle.fromOp(F, lane -> 2 * lane % L + 2 * lane / L);
    private static final VectorShuffle<Float> ODD_FIRST =
            VectorShuffle.fromOp(F, lane -> 2 * lane % L + 1 - 2 * lane / L);
    private static final VectorMask<Float> UPPER = VectorMask.fromLong(F, -1L << (L / 2));

    /** Added to a float below 2²², it leaves the nearest integer in the low bits. JDK 17 has no fast conversion. */
    private static final float ROUNDER = 0x1.8p23f;

    @Override
    public void multiply(int[] words, int bits, int[] rows, Products state, int slot) {
        if (state.vectors == 1) {
            SimdNarrowRows.multiply(words, 16 / bits, rows, state);
            addLanes(state, slot, 1);
            return;
        }
        for (int first = 0; first < Kernel.ROWS; first += 4) {
            SimdNarrowRows.multiplyTwo(words, 16 / bits, rows, first, state);
            addLanes(state, slot + 2 * first, 1);
        }
    }

    @Override
    public void accumulate(int[] words, int bits, int[] rows, Products state, int slot) {
        if (state.vectors == 1) {
            roundCoefficients(state, slot, 1);
            SimdNarrowRows.accumulate(words, 16 / bits, rows, state);
            return;
        }
        for (int first = 0; first < Kernel.ROWS; first += 4) {
            roundCoefficients(state, slot + 2 * first, 1);
            SimdNarrowRows.accumulateTwo(words, 16 / bits, rows, first, state);
        }
    }

    private static void addLanes(Products state, int slot, int step) {
        float[] lanes = state.floats;
        for (int k = 0; k < Kernel.ROWS; k++) {
            float sum = 0;
            for (int at = Products.FLOAT_LANES + k * L, lane = 0; lane < L; lane += 4) {
                sum += (lanes[at + lane] + lanes[at + lane + 1]) + (lanes[at + lane + 2] + lanes[at + lane + 3]);
            }
            state.products[slot + k * step] = sum;
        }
    }

    private static void roundCoefficients(Products state, int slot, int step) {
        for (int k = 0; k < Kernel.ROWS; k++) {
            state.floats[k] = (float) state.coefficients[slot + k * step];
        }
    }

    @Override
    public float pack(float[] row, int bits, int[] words, int at) {
        float peak = peak(row);
        float factor = peak > 0 ? (float) (PEAK / 0x1p10) / peak : 0;
        for (int run = 32 / bits - 1; run >= 0; run--) {
            push(row, run * RUN, factor, bits, words, at);
        }
        return peak;
    }

    /** The bits of floats without their signs are in the order of their moduli. */
    private static float peak(float[] row) {
        IntVector largest = IntVector.zero(I);
        for (int j = 0; j < row.length; j += L) {
            var entries = FloatVector.fromArray(F, row, j).reinterpretShape(I, 0);
            largest = MODULUS.and(entries).max(largest);
        }
        int[] lanes = new int[L];
        NO_BITS.or(largest).intoArray(lanes, 0);
        int peak = 0;
        for (int lane : lanes) {
            peak = Math.max(peak, lane);
        }
        return Float.intBitsToFloat(peak);
    }

    /** Moves each word's entries down, and puts on top the one that brings the whole word nearest to its target. */
    private static void push(float[] row, int from, float factor, int bits, int[] words, int at) {
        int log = 16 / bits;
        for (int word = 0, count = row.length >> log; word < count; word += L) {
            var rounded = FloatVector.fromArray(F, row, from + ((word & -RUN) << log) + (word & (RUN - 1)))
                    .mul(factor)
                    .add(ROUNDER)
                    .reinterpretShape(I, 0);
            IntVector target = NO_BITS.or(rounded).lanewise(LSHL, 10);
            IntVector below = IntVector.fromArray(I, words, at + word).lanewise(LSHR, bits);
            target.sub(below)
                    .add(1 << (31 - bits))
                    .and(-1 << (32 - bits))
                    .add(below)
                    .intoArray(words, at + word);
        }
    }

    @Override
    public void narrow(double[] from, int at, double factor, float[] to, int toAt, int count) {
        narrow(from, at, factor, to, toAt, 1, count);
    }

    /** The same into runs that are {@code spacing} runs apart. */
    static void narrow(double[] from, int at, double factor, float[] to, int toAt, int spacing, int count) {
        int j = 0;
        for (int end = F.loopBound(count); j < end; j += L) {
            var low = DoubleVector.fromArray(D, from, at + j).mul(factor).convertShape(D2F, F, 0);
            var high =
                    DoubleVector.fromArray(D, from, at + j + L / 2).mul(factor).convertShape(D2F, F, 0);
            ZERO.add(high).rearrange(HALVES).add(low).intoArray(to, toAt + j * spacing);
        }
        for (int last = toAt + j * (spacing - 1); j < count; j++) {
            to[last + j] = (float) (from[at + j] * factor);
        }
    }

    /** Adds floats, in runs that are {@code spacing} runs apart, to doubles. */
    static void addWidened(float[] from, int at, int spacing, double[] to, int toAt, int count) {
        int j = 0;
        for (int end = F.loopBound(count); j < end; j += L) {
            FloatVector both = FloatVector.fromArray(F, from, at + j * spacing);
            DoubleVector.fromArray(D, to, toAt + j)
                    .add(both.convertShape(F2D, D, 0))
                    .intoArray(to, toAt + j);
            DoubleVector.fromArray(D, to, toAt + j + L / 2)
                    .add(both.rearrange(HALVES).convertShape(F2D, D, 0))
                    .intoArray(to, toAt + j + L / 2);
        }
        for (int last = at + j * (spacing - 1); j < count; j++) {
            to[toAt + j] += from[last + j];
        }
    }

    @Override
    public void widen(float[] from, int at, double[] to, int toAt, int count) {
        int j = 0;
        for (int end = F.loopBound(count); j < end; j += L) {
            FloatVector both = FloatVector.fromArray(F, from, at + j);
            SimdKernel.ZERO.add(both.convertShape(F2D, D, 0)).intoArray(to, toAt + j);
            SimdKernel.ZERO.add(both.rearrange(HALVES).convertShape(F2D, D, 0)).intoArray(to, toAt + j + L / 2);
        }
        for (; j < count; j++) {
            to[toAt + j] = from[at + j];
        }
    }

    @Override
    public int lanes() {
        return L;
    }

    @Override
    public void convertSquare(double[] plane, int from, int stride, float[] strips, int at, boolean back) {
        if (back) {
            addSquare(plane, from, stride, strips, at);
        } else {
            roundSquare(plane, from, stride, strips, at);
        }
    }

    private static void roundSquare(double[] plane, int from, int stride, float[] strips, int at) {
        for (int k = 0, j = from; k < L; k++, j += stride) {
            var low = DoubleVector.fromArray(D, plane, j).convertShape(D2F, F, 0);
            var high = DoubleVector.fromArray(D, plane, j + L / 2).convertShape(D2F, F, 0);
            ZERO.add(high).rearrange(HALVES).add(low).intoArray(strips, at + 2 * L * k);
        }
    }

    private static void addSquare(double[] plane, int from, int stride, float[] strips, int at) {
        for (int k = 0, j = from; k < L; k++, j += stride) {
            FloatVector both = FloatVector.fromArray(F, strips, at + 2 * L * k);
            DoubleVector.fromArray(D, plane, j)
                    .add(both.convertShape(F2D, D, 0))
                    .intoArray(plane, j);
            DoubleVector.fromArray(D, plane, j + L / 2)
                    .add(both.rearrange(HALVES).convertShape(F2D, D, 0))
                    .intoArray(plane, j + L / 2);
        }
    }

    @Override
    public int split(float[] pairs, float[] to, int first, int second, int count) {
        int end = F.loopBound(count);
        for (int j = 0; j < end; j += L) {
            FloatVector low = FloatVector.fromArray(F, pairs, 2 * j), high = FloatVector.fromArray(F, pairs, 2 * j + L);
            low.rearrange(EVEN_FIRST).blend(high.rearrange(ODD_FIRST), UPPER).intoArray(to, first + j);
            low.rearrange(ODD_FIRST).blend(high.rearrange(EVEN_FIRST), UPPER).intoArray(to, second + j);
        }
        return end;
    }

    @Override
    public void pull(Pull rule, float scale, Pull.Products u, int count, Pull.Rows rows) {
        SimdBatch.pull(rule, scale, u, count, rows);
    }

    @Override
    public void multiplyPacked(float[] a, int aFrom, int groups, int depth, float[] work, int bFrom, int cFrom) {
        SimdBatch.multiplyPacked(a, aFrom, groups, depth, work, bFrom, cFrom);
    }

    @Override
    public void add(float[] work, int x, float sign, int y, int out, int count) {
        SimdBatch.add(work, x, sign, y, out, count);
    }
}
