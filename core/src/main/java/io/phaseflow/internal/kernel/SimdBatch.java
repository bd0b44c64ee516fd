package io.phaseflow.internal.kernel;

import static jdk.incubator.vector.VectorOperators.LT;

import java.util.Arrays;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** The loops of a batch of columns, one column to a lane. */
final class SimdBatch {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();
    private static final FloatVector ONE = FloatVector.broadcast(F, 1);
    private static final int WIDTH = Pull.LANES;

    /** So many rows of B stay in the innermost cache. */
    private static final int DEPTH = 128;

    private static final int INDEX = (1 << 30) - 1;

    private SimdBatch() {}

    static void multiplyPacked(float[] a, int aFrom, int groups, int depth, float[] work, int bFrom, int cFrom) {
        int rows = FloatKernel.PACKED;
        for (int group = 0; group < groups; group++) {
            for (int p = 0; p < depth; p += DEPTH) {
                int from = aFrom + (group * depth + p) * rows;
                int to = from + Math.min(DEPTH, depth - p) * rows;
                for (int lane = 0; lane < WIDTH; lane += 2 * L) {
                    fourByTwo(
                            a, from, to, 2 * rows, work, bFrom + p * WIDTH + lane, cFrom + group * rows * WIDTH + lane);
                }
            }
        }
    }

    /**
     * With more sums or more steps at once, the compiler runs out of the sixteen registers of 256-bit x86, and the speed
     * halves. The step is an argument so that it does not unroll the loop, and the masks let it fold the offsets.
     */
    private static void fourByTwo(float[] a, int from, int to, int step, float[] work, int b, int c) {
        FloatVector c00 = FloatVector.zero(F),
                c01 = c00,
                c10 = c00,
                c11 = c00,
                c20 = c00,
                c21 = c00,
                c30 = c00,
                c31 = c00;
        for (int p = from, q = b; p < to; p += step, q += 2 * WIDTH) {
            int i = p & INDEX, j = q & INDEX;
            FloatVector b0 = FloatVector.fromArray(F, work, j);
            FloatVector b1 = FloatVector.fromArray(F, work, j + L);
            FloatVector a0 = FloatVector.broadcast(F, a[i]);
            c00 = a0.fma(b0, c00);
            c01 = a0.fma(b1, c01);
            FloatVector a1 = FloatVector.broadcast(F, a[i + 1]);
            c10 = a1.fma(b0, c10);
            c11 = a1.fma(b1, c11);
            FloatVector a2 = FloatVector.broadcast(F, a[i + 2]);
            c20 = a2.fma(b0, c20);
            c21 = a2.fma(b1, c21);
            FloatVector a3 = FloatVector.broadcast(F, a[i + 3]);
            c30 = a3.fma(b0, c30);
            c31 = a3.fma(b1, c31);
            b0 = FloatVector.fromArray(F, work, j + WIDTH);
            b1 = FloatVector.fromArray(F, work, j + WIDTH + L);
            FloatVector a4 = FloatVector.broadcast(F, a[i + 4]);
            c00 = a4.fma(b0, c00);
            c01 = a4.fma(b1, c01);
            FloatVector a5 = FloatVector.broadcast(F, a[i + 5]);
            c10 = a5.fma(b0, c10);
            c11 = a5.fma(b1, c11);
            FloatVector a6 = FloatVector.broadcast(F, a[i + 6]);
            c20 = a6.fma(b0, c20);
            c21 = a6.fma(b1, c21);
            FloatVector a7 = FloatVector.broadcast(F, a[i + 7]);
            c30 = a7.fma(b0, c30);
            c31 = a7.fma(b1, c31);
        }
        FloatVector.fromArray(F, work, c).add(c00).intoArray(work, c);
        FloatVector.fromArray(F, work, c + L).add(c01).intoArray(work, c + L);
        FloatVector.fromArray(F, work, c + WIDTH).add(c10).intoArray(work, c + WIDTH);
        FloatVector.fromArray(F, work, c + WIDTH + L).add(c11).intoArray(work, c + WIDTH + L);
        FloatVector.fromArray(F, work, c + 2 * WIDTH).add(c20).intoArray(work, c + 2 * WIDTH);
        FloatVector.fromArray(F, work, c + 2 * WIDTH + L).add(c21).intoArray(work, c + 2 * WIDTH + L);
        FloatVector.fromArray(F, work, c + 3 * WIDTH).add(c30).intoArray(work, c + 3 * WIDTH);
        FloatVector.fromArray(F, work, c + 3 * WIDTH + L).add(c31).intoArray(work, c + 3 * WIDTH + L);
    }

    static void pull(Pull rule, float scale, Pull.Products u, int count, Pull.Rows rows) {
        float[] work = u.work(), measured = rows.b(), moduli = rows.moduli();
        float beta = rule.beta(), keep = rule.keep(), level = rule.level(), shift = rule.shift(), unit = rows.unit();
        int re = u.re(), im = u.im(), spacing = u.spacing(), from = rows.from(), to = rows.to();
        float[] starts = rows.starts(), squares = rows.squares();
        Arrays.fill(squares, 0);
        for (int j = 0; j < count; j += L) {
            int lane = j & (WIDTH - 1), at = j * spacing;
            FloatVector p = FloatVector.fromArray(F, work, re + at), q = FloatVector.fromArray(F, work, im + at);
            FloatVector b = FloatVector.fromArray(F, measured, from + j).mul(unit);
            FloatVector start = FloatVector.fromArray(F, starts, lane);
            FloatVector descent = ONE.sub(start);
            FloatVector r = p.fma(p, q.mul(q)).add(Float.MIN_NORMAL).sqrt();
            FloatVector d = r.sub(b);
            FloatVector y = b.mul(start).mul(b);
            FloatVector factor = d.fma(descent, y.sub(start.mul(level)))
                    .div(b.mul(beta).add(r).fma(descent, y.add(start.mul(shift))))
                    .blend(SimdFloatKernel.ZERO, r.compare(LT, b.mul(keep)));
            r.intoArray(moduli, to + j);
            p.mul(factor).mul(scale).intoArray(work, re + at);
            q.mul(factor).mul(scale).intoArray(work, im + at);
            d.fma(d, FloatVector.fromArray(F, squares, lane)).intoArray(squares, lane);
        }
    }

    static void add(float[] work, int x, float sign, int y, int out, int count) {
        for (int j = 0; j < count; j += L) {
            FloatVector.fromArray(F, work, y + j)
                    .mul(sign)
                    .add(FloatVector.fromArray(F, work, x + j))
                    .intoArray(work, out + j);
        }
    }
}
