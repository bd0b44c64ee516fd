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
        SimdFloatKernel.narrow(from, at, 1, to.work(), to.at(v, j), to.spacing(v), count);
    }

    @Override
    public void widen(Bundle from, int v, int j, int count, double[] to, int at) {
        SimdFloatKernel.addWidened(from.work(), from.at(v, j), from.spacing(v), to, at, count);
    }

    @Override
    public void multiply(Rows rows, int n, int parts, Bundle z, Bundle u) {
        int length = (n + L - 1) & -L;
        float[] work = z.work();
        for (int v = 0; v < z.grouped(); v += QUAD) {
            for (int first = 0; first < rows.count(); first += parts * L) {
                for (int r = first, end = Math.min(rows.count(), first + parts * L); r < end; r += SimdQuads.TOGETHER) {
                    int partial = Scratch.FIRST_FLOAT + (r - first) * L;
                    SimdQuads.multiply(rows.a(), rows.starts(), r, length, L, work, z.at(v, 0), partial);
                }
                fold(parts, u, v, QUAD, first / parts);
            }
        }
        // Lone vectors take turns on eight rows, while those are in the innermost cache.
        int alone = z.count() - z.grouped();
        for (int first = 0; alone > 0 && first < rows.count(); first += parts * L) {
            for (int r = first, end = Math.min(rows.count(), first + parts * L); r < end; r += Kernel.ROWS) {
                for (int k = 0; k < alone; k++) {
                    int partial = Scratch.FIRST_FLOAT + k * PARTIALS + (r - first) * L;
                    SimdNarrowRows.multiply(
                            rows.a(), rows.starts(), r, length, work, z.at(z.grouped() + k, 0), partial);
                }
            }
            fold(parts, u, z.grouped(), alone, first / parts);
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
                int to = u.at(v + k, j + part * (u.length() >> 1));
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
    public void accumulate(Rows rows, int n, Bundle c, Bundle sum, int j) {
        float[] work = c.work();
        for (int strip = 0; strip < n; strip += SimdQuads.TOGETHER * L) {
            for (int v = 0; v < c.grouped(); v += QUAD) {
                SimdQuads.accumulate(
                        rows.a(),
                        rows.starts(),
                        strip,
                        rows.places(),
                        rows.count(),
                        1,
                        work,
                        c.at(v, 0),
                        sum.at(v, j + strip));
            }
        }
        if (c.count() > c.grouped()) {
            accumulateAlone(rows, n, c, sum, j);
        }
    }

    /** Long rows are read from end to end, eight at a time, which the processor can see coming. */
    private static void accumulateAlone(Rows rows, int n, Bundle c, Bundle sum, int j) {
        float[] work = c.work();
        for (int strip = 0; n <= Products.SHORTEST_NARROW && strip < n; strip += 4 * L) {
            for (int v = c.grouped(); v < c.count(); v++) {
                SimdNarrowRows.accumulateStrip(
                        rows.a(),
                        rows.starts(),
                        strip,
                        rows.places(),
                        rows.count(),
                        1,
                        work,
                        c.at(v, 0),
                        sum.at(v, j + strip));
            }
        }
        for (int r = 0; n > Products.SHORTEST_NARROW && r < rows.count(); r += Kernel.ROWS) {
            for (int v = c.grouped(); v < c.count(); v++) {
                for (int k = 0, from = c.at(v, 0); k < Kernel.ROWS; k++) {
                    work[k] = work[from + Bundle.alone(rows.places()[r + k])];
                }
                SimdNarrowRows.accumulate(rows.a(), rows.starts(), r, (n + L - 1) & -L, work, sum.at(v, j));
            }
        }
    }

    @Override
    public void combine(Bundle u, int v, int count, int out, float x, int p, float y, int q) {
        float[] work = u.work();
        for (int j = 0, spacing = u.spacing(v); j < count * spacing; j += L * spacing) {
            FloatVector first =
                    EXACT.cast(FloatVector.fromArray(F, work, p + j)).mul(x);
            FloatVector second =
                    EXACT.cast(FloatVector.fromArray(F, work, q + j)).mul(y);
            EXACT.cast(EXACT.cast(first).add(second)).intoArray(work, out + j);
        }
    }

    @Override
    public void scale(Bundle u, int v, int j, int count, float[] factors, int from) {
        float[] work = u.work();
        for (int i = 0, at = u.at(v, j), step = L * u.spacing(v); i < count; i += L, at += step) {
            FloatVector products = EXACT.cast(FloatVector.fromArray(F, work, at));
            EXACT.cast(products.mul(FloatVector.fromArray(F, factors, from + i)))
                    .intoArray(work, at);
        }
    }

    @Override
    public void pull(Pull rule, float weight, Bundle u, int v, int im, int count, float[] b, int from, int squares) {
        if (im < 0) {
            pullReal(rule, weight, u.work(), u.at(v, 0), L * u.spacing(v), b, from, from + count, squares);
        } else {
            pullComplex(rule, weight, u.work(), u.at(v, 0), im, L * u.spacing(v), b, from, from + count, squares);
        }
    }

    private static void pullReal(
            Pull rule, float weight, float[] work, int re, int step, float[] b, int from, int to, int squares) {
        float beta = rule.beta(), keep = rule.keep();
        FloatVector sum = FloatVector.fromArray(F, work, squares);
        for (int j = from, at = re, end = re + (to - from + L - 1) / L * step; at < end; j += L, at += step) {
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
            Pull rule, float weight, float[] work, int re, int im, int step, float[] b, int from, int to, int squares) {
        float beta = rule.beta(), keep = rule.keep();
        FloatVector sum = FloatVector.fromArray(F, work, squares);
        for (int j = from, at = 0, end = (to - from + L - 1) / L * step; at < end; j += L, at += step) {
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
