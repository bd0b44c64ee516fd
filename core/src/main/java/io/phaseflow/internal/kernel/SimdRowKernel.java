package io.phaseflow.internal.kernel;

import static jdk.incubator.vector.VectorOperators.LT;

import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/** The row kernel on the Vector API. */
final class SimdRowKernel implements RowKernel {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();
    private static final FloatVector ZERO = SimdFloatKernel.ZERO;
    private static final Class<? extends FloatVector> EXACT = SimdFloatKernel.EXACT;
    private static final int QUAD = Bundle.QUAD;
    private static final int STRIP = Bundle.STRIP;
    private static final int PARTIALS = SimdQuads.PARTIALS;

    /** Keeps a division by 0 away where u is 0, so that sgn 0 = 0. It is far below the last bit of any other modulus. */
    private static final float TINY = 1e-30f;

    /** For each bit of a lane's number: the exchange of the lanes that differ in it, and the lanes that have it. */
    private static final VectorShuffle<?>[] EXCHANGES = IntStream.range(0, Integer.numberOfTrailingZeros(L))
            .mapToObj(bit -> VectorShuffle.fromOp(F, lane -> lane ^ (1 << bit)))
            .toArray(VectorShuffle<?>[]::new);

    private static final VectorMask<?>[] HAVING = IntStream.range(0, EXCHANGES.length)
            .mapToObj(bit -> VectorMask.fromLong(
                    F,
                    IntStream.range(0, L).map(lane -> (lane >> bit & 1) << lane).sum()))
            .toArray(VectorMask<?>[]::new);

    @Override
    public void narrow(double[] from, int at, int count, Bundle to, int v, int j) {
        for (int done = 0; done < count; done += STRIP) {
            int some = Math.min(STRIP, count - done);
            SimdFloatKernel.narrow(from, at + done, 1, to.work(), to.at(v, j + done), to.spacing(v), some);
        }
    }

    @Override
    public void widen(Bundle from, int v, int j, int count, double[] to, int at) {
        for (int done = 0; done < count; done += STRIP) {
            int some = Math.min(STRIP, count - done);
            SimdFloatKernel.addWidened(from.work(), from.at(v, j + done), from.spacing(v), to, at + done, some);
        }
    }

    @Override
    public void multiply(Rows rows, Bundle z, Bundle u) {
        int length = (rows.width() + L - 1) & -L;
        int parts = rows.parts(), real = parts * rows.count();
        float[] work = z.work();
        for (int v = 0; v < z.grouped(); v += QUAD) {
            for (int first = 0; first < real; first += parts * L) {
                for (int r = first, end = Math.min(real, first + parts * L); r < end; r += SimdQuads.TOGETHER) {
                    int partial = Scratch.FIRST_FLOAT + (r - first) * L;
                    SimdQuads.multiply(rows.a(), rows.starts(), r, length, SimdQuads.STEP, work, z.at(v, 0), partial);
                }
                fold(parts, u, v, QUAD, first / parts);
            }
        }
        int v = z.grouped(), left = z.count() - v;
        for (int first = 0; left > 0 && first < real; first += parts * L) {
            for (int r = first, end = Math.min(real, first + parts * L); r < end; r += SimdFewVectors.ROWS) {
                int partial = Scratch.FIRST_FLOAT + (r - first) * L;
                if (left == 2) {
                    SimdFewVectors.multiplyTwo(
                            rows.a(), rows.starts(), r, length, L, work, z.at(v, 0), z.at(v + 1, 0), partial);
                } else {
                    SimdFewVectors.multiplyOne(rows.a(), rows.starts(), r, length, work, z.at(v, 0), partial);
                }
            }
            fold(parts, u, v, left, first / parts);
        }
    }

    /**
     * Adds up the lanes of the partial sums of L rows, for so many vectors, into the run of u that begins with entry j.
     * Each stage merges two runs into one that holds half as many sums for twice as many rows.
     */
    private static void fold(int parts, Bundle u, int v, int vectors, int j) {
        float[] work = u.work();
        for (int bit = EXCHANGES.length - 1; bit >= 0; bit--) {
            merge(work, bit, (parts * L) << bit, vectors);
        }
        for (int k = 0; k < vectors; k++) {
            for (int part = 0; part < parts; part++) {
                int to = u.at(v + k, j + part * Bundle.HALF);
                EXACT.cast(FloatVector.fromArray(F, work, Scratch.FIRST_FLOAT + k * PARTIALS + part * L))
                        .intoArray(work, to);
            }
        }
    }

    @SuppressWarnings("unchecked")
    private static void merge(float[] work, int bit, int half, int vectors) {
        VectorShuffle<Float> exchange = (VectorShuffle<Float>) EXCHANGES[bit];
        VectorMask<Float> upper = (VectorMask<Float>) HAVING[bit];
        int end = Scratch.FIRST_FLOAT + vectors * PARTIALS;
        // The index steps through the first half of each vector's sums.
        for (int p = 0, skip = PARTIALS - half; Scratch.FIRST_FLOAT + p < end; p = (p + L + skip) & ~skip) {
            FloatVector low = FloatVector.fromArray(F, work, Scratch.FIRST_FLOAT + p);
            FloatVector high = FloatVector.fromArray(F, work, Scratch.FIRST_FLOAT + p + half);
            high.blend(low, upper)
                    .rearrange(exchange)
                    .add(low.blend(high, upper))
                    .intoArray(work, Scratch.FIRST_FLOAT + p);
        }
    }

    @Override
    public void accumulate(Rows rows, Bundle c, Bundle sum, int j) {
        int grouped = c.grouped(), left = c.count() - grouped;
        for (int part = 0; part < rows.parts(); part++) {
            if (grouped > 0) {
                addToQuads(rows, part, c, sum, j);
            }
            if (left > 0 && rows.width() <= STRIP) {
                addShortRows(rows, part, left, c.work(), c.at(grouped, part * Bundle.HALF), sum.at(grouped, j));
            }
        }
        if (left > 0 && rows.width() > STRIP) {
            addLongRows(rows, left, c, sum, j);
        }
    }

    /** A few runs of each row stay in the innermost cache while they serve all quads. */
    private static void addToQuads(Rows rows, int part, Bundle c, Bundle sum, int j) {
        int first = part * rows.count(), end = first + rows.count();
        int from = c.at(0, part * Bundle.HALF), grouped = c.grouped();
        for (int column = 0; column < rows.width(); column += SimdQuads.TOGETHER * L) {
            for (int v = 0, to = sum.at(0, j + column); v < grouped; v += QUAD, to += QUAD * sum.length()) {
                SimdQuads.accumulate(rows.a(), rows.byPart(), first, end, column, c.work(), from + v * STRIP, to);
            }
        }
    }

    /** For the one or two vectors that the quads leave over, of which the first has its coefficients at c. */
    private static void addShortRows(Rows rows, int part, int vectors, float[] work, int c, int sum) {
        int first = part * rows.count(), end = first + rows.count();
        for (int column = 0; column < rows.width(); column += Bundle.PANEL / vectors) {
            if (vectors == 2) {
                SimdFewVectors.accumulateShortTwo(
                        rows.a(), rows.byPart(), first, end, 1, column, work, c, sum + column);
            } else {
                SimdFewVectors.accumulateShortOne(
                        rows.a(), rows.byPart(), first, end, 1, column, work, c, sum + column);
            }
        }
    }

    /** The same for long rows. They are read from end to end, a few at a time, which the processor can see coming. */
    private static void addLongRows(Rows rows, int vectors, Bundle c, Bundle sum, int j) {
        float[] work = c.work();
        int count = rows.count(), real = count * rows.parts(), length = (rows.width() + L - 1) & -L;
        int together = SimdFewVectors.ROWS, from = c.at(c.grouped(), 0), to = sum.at(c.grouped(), j);
        for (int first = 0; first < real; first += together) {
            for (int k = 0; k < vectors * together; k++) {
                int r = first + (k & (together - 1)), at = k < together ? from : from + STRIP;
                work[k] = r >= real ? 0 : work[at + (r < count ? r : Bundle.HALF + r - count)];
            }
            if (vectors == 2) {
                SimdFewVectors.accumulateTwo(rows.a(), rows.byPart(), first, length, work, to, to + sum.length());
            } else {
                SimdFewVectors.accumulateOne(rows.a(), rows.byPart(), first, length, work, to);
            }
        }
    }

    @Override
    public void combine(Bundle u, int count, int out, float x, int p, float y, int q) {
        combine(u.work(), count, out, x, p, 1, y, q);
    }

    @Override
    public void step(Bundle z, int v, int count, float keep, float length, Bundle g) {
        for (int j = 0; j < count; j += STRIP) {
            int at = z.at(v, j);
            combine(z.work(), Math.min(STRIP, count - j), at, keep, at, z.spacing(v), length, g.at(v, j));
        }
    }

    /** The runs of p and of the result are {@code spacing} runs apart. */
    private static void combine(float[] work, int count, int out, float x, int p, int spacing, float y, int q) {
        for (int j = 0, at = 0; j < count; j += L, at += L * spacing) {
            FloatVector first =
                    EXACT.cast(FloatVector.fromArray(F, work, p + at)).mul(x);
            FloatVector second =
                    EXACT.cast(FloatVector.fromArray(F, work, q + j)).mul(y);
            EXACT.cast(EXACT.cast(first).add(second)).intoArray(work, out + at);
        }
    }

    @Override
    public void scale(Bundle u, int v, int j, int count, float[] factors, int from) {
        float[] work = u.work();
        for (int i = 0, at = u.at(v, j); i < count; i += L, at += L) {
            FloatVector products = EXACT.cast(FloatVector.fromArray(F, work, at));
            EXACT.cast(products.mul(FloatVector.fromArray(F, factors, from + i)))
                    .intoArray(work, at);
        }
    }

    @Override
    public void pull(Pull rule, float weight, Bundle u, int v, int im, int count, float[] b, int from, int squares) {
        if (im < 0) {
            pullReal(rule, weight, u.work(), u.at(v, 0), b, from, from + count, squares);
        } else {
            pullComplex(rule, weight, u.work(), u.at(v, 0), im, b, from, from + count, squares);
        }
    }

    private static void pullReal(
            Pull rule, float weight, float[] work, int re, float[] b, int from, int to, int squares) {
        float beta = rule.beta(), keep = rule.keep();
        FloatVector sum = FloatVector.fromArray(F, work, squares);
        for (int j = from, at = re; j < to; j += L, at += L) {
            FloatVector measured = FloatVector.fromArray(F, b, j);
            FloatVector p = FloatVector.fromArray(F, work, at).mul(weight);
            FloatVector r = p.abs();
            FloatVector d = r.sub(measured);
            FloatVector factor = d.div(measured.mul(beta).add(r).add(TINY));
            factor.blend(ZERO, r.compare(LT, measured.mul(keep)))
                    .mul(p)
                    .mul(weight)
                    .intoArray(work, at);
            sum = d.fma(d, sum);
        }
        ZERO.add(sum).intoArray(work, squares);
    }

    private static void pullComplex(
            Pull rule, float weight, float[] work, int re, int im, float[] b, int from, int to, int squares) {
        float beta = rule.beta(), keep = rule.keep();
        FloatVector sum = FloatVector.fromArray(F, work, squares);
        for (int j = from, at = 0; j < to; j += L, at += L) {
            FloatVector measured = FloatVector.fromArray(F, b, j);
            FloatVector p = FloatVector.fromArray(F, work, re + at).mul(weight);
            FloatVector q = FloatVector.fromArray(F, work, im + at).mul(weight);
            FloatVector r = p.fma(p, q.mul(q)).sqrt();
            FloatVector d = r.sub(measured);
            FloatVector factor =
                    d.div(measured.mul(beta).add(r).add(TINY)).blend(ZERO, r.compare(LT, measured.mul(keep)));
            factor.mul(p).mul(weight).intoArray(work, re + at);
            factor.mul(q).mul(weight).intoArray(work, im + at);
            sum = d.fma(d, sum);
        }
        ZERO.add(sum).intoArray(work, squares);
    }
}
