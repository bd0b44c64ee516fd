package io.phaseflow.internal.kernel;

import io.phaseflow.internal.solver.Step;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Radix 2 to 5 and any odd radix on vectors of floats. The steps are written out, because a vector that passes through a helper
 * that is not inlined is allocated on the heap.
 */
final class SimdFloatButterflies implements Turn.FloatButterflies {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();
    private static final FloatVector ZERO = SimdFloatKernel.ZERO;
    private static final int POINT = 2 * L;
    private static final float SIN_THIRD = (float) Math.sqrt(0.75);

    @Override
    public int lanes() {
        return L;
    }

    @Override
    public float[] scratch(int count) {
        return Scratch.takeFloats(count);
    }

    @Override
    public int first() {
        return Scratch.FIRST_FLOAT;
    }

    @Override
    public float[] table(double[] values) {
        float[] table = new float[values.length];
        for (int i = 0; i < table.length; i++) {
            table[i] = (float) values[i];
        }
        return table;
    }

    @Override
    public void apply(Step<float[]> step, float[] work, int from, int transforms) {
        int gap = step.span() * POINT;
        int end = from + transforms * step.radix() * gap;
        switch (step.radix()) {
            case 2 -> two(work, from, end, gap, step.twiddles());
            case 3 -> three(work, from, end, gap, step.twiddles());
            case 4 -> {
                if (gap == POINT) {
                    lastFour(work, from, end);
                } else {
                    four(work, from, end, gap, step.twiddles());
                }
            }
            case 5 -> five(work, from, end, gap, step.twiddles(), step.roots());
            default -> {
                for (int start = from; start < end; start += step.radix() * gap) {
                    for (int j = 0; j < step.span(); j++) {
                        odd(step, work, start + j * POINT, 2 * j * (step.radix() - 1), first());
                    }
                }
            }
        }
    }

    private static void two(float[] s, int from, int end, int gap, float[] t) {
        for (int start = from; start < end; start += 2 * gap) {
            for (int at = start, w = 0; at < start + gap; at += POINT, w += 2) {
                FloatVector r0 = FloatVector.fromArray(F, s, at), i0 = FloatVector.fromArray(F, s, at + L);
                FloatVector r1 = FloatVector.fromArray(F, s, at + gap), i1 = FloatVector.fromArray(F, s, at + gap + L);
                r0.add(r1).intoArray(s, at);
                i0.add(i1).intoArray(s, at + L);
                FloatVector re1 = r0.sub(r1), im1 = i0.sub(i1);
                FloatVector cos1 = FloatVector.broadcast(F, t[w]), sin1 = FloatVector.broadcast(F, t[w + 1]);
                re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + gap);
                im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + gap + L);
            }
        }
    }

    private static void three(float[] s, int from, int end, int gap, float[] t) {
        for (int start = from; start < end; start += 3 * gap) {
            for (int at = start, w = 0; at < start + gap; at += POINT, w += 4) {
                FloatVector r0 = FloatVector.fromArray(F, s, at), i0 = FloatVector.fromArray(F, s, at + L);
                FloatVector r1 = FloatVector.fromArray(F, s, at + gap), i1 = FloatVector.fromArray(F, s, at + gap + L);
                FloatVector r2 = FloatVector.fromArray(F, s, at + 2 * gap),
                        i2 = FloatVector.fromArray(F, s, at + 2 * gap + L);
                FloatVector sumRe = r1.add(r2), sumIm = i1.add(i2);
                FloatVector cosRe = r0.sub(sumRe.mul(0.5f)), cosIm = i0.sub(sumIm.mul(0.5f));
                FloatVector sinRe = r1.sub(r2).mul(SIN_THIRD),
                        sinIm = i1.sub(i2).mul(SIN_THIRD);
                r0.add(sumRe).intoArray(s, at);
                i0.add(sumIm).intoArray(s, at + L);
                FloatVector re1 = cosRe.add(sinIm), im1 = cosIm.sub(sinRe);
                FloatVector cos1 = FloatVector.broadcast(F, t[w]), sin1 = FloatVector.broadcast(F, t[w + 1]);
                re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + gap);
                im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + gap + L);
                FloatVector re2 = cosRe.sub(sinIm), im2 = cosIm.add(sinRe);
                FloatVector cos2 = FloatVector.broadcast(F, t[w + 2]), sin2 = FloatVector.broadcast(F, t[w + 3]);
                re2.mul(cos2).sub(im2.mul(sin2)).intoArray(s, at + 2 * gap);
                im2.fma(cos2, re2.mul(sin2)).intoArray(s, at + 2 * gap + L);
            }
        }
    }

    private static void four(float[] s, int from, int end, int gap, float[] t) {
        for (int start = from; start < end; start += 4 * gap) {
            for (int at = start, w = 0; at < start + gap; at += POINT, w += 6) {
                FloatVector r0 = FloatVector.fromArray(F, s, at), i0 = FloatVector.fromArray(F, s, at + L);
                FloatVector r1 = FloatVector.fromArray(F, s, at + gap), i1 = FloatVector.fromArray(F, s, at + gap + L);
                FloatVector r2 = FloatVector.fromArray(F, s, at + 2 * gap),
                        i2 = FloatVector.fromArray(F, s, at + 2 * gap + L);
                FloatVector r3 = FloatVector.fromArray(F, s, at + 3 * gap),
                        i3 = FloatVector.fromArray(F, s, at + 3 * gap + L);
                FloatVector evenRe = r0.add(r2), evenIm = i0.add(i2), oddRe = r1.add(r3), oddIm = i1.add(i3);
                FloatVector aRe = r0.sub(r2), aIm = i0.sub(i2), bRe = r1.sub(r3), bIm = i1.sub(i3);
                evenRe.add(oddRe).intoArray(s, at);
                evenIm.add(oddIm).intoArray(s, at + L);
                FloatVector re1 = aRe.add(bIm), im1 = aIm.sub(bRe);
                FloatVector cos1 = FloatVector.broadcast(F, t[w]), sin1 = FloatVector.broadcast(F, t[w + 1]);
                re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + gap);
                im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + gap + L);
                FloatVector re2 = evenRe.sub(oddRe), im2 = evenIm.sub(oddIm);
                FloatVector cos2 = FloatVector.broadcast(F, t[w + 2]), sin2 = FloatVector.broadcast(F, t[w + 3]);
                re2.mul(cos2).sub(im2.mul(sin2)).intoArray(s, at + 2 * gap);
                im2.fma(cos2, re2.mul(sin2)).intoArray(s, at + 2 * gap + L);
                FloatVector re3 = aRe.sub(bIm), im3 = aIm.add(bRe);
                FloatVector cos3 = FloatVector.broadcast(F, t[w + 4]), sin3 = FloatVector.broadcast(F, t[w + 5]);
                re3.mul(cos3).sub(im3.mul(sin3)).intoArray(s, at + 3 * gap);
                im3.fma(cos3, re3.mul(sin3)).intoArray(s, at + 3 * gap + L);
            }
        }
    }

    /** The last step has no twiddles. */
    private static void lastFour(float[] s, int from, int end) {
        for (int at = from; at < end; at += 4 * POINT) {
            FloatVector r0 = FloatVector.fromArray(F, s, at), i0 = FloatVector.fromArray(F, s, at + L);
            FloatVector r1 = FloatVector.fromArray(F, s, at + 2 * L), i1 = FloatVector.fromArray(F, s, at + 3 * L);
            FloatVector r2 = FloatVector.fromArray(F, s, at + 4 * L), i2 = FloatVector.fromArray(F, s, at + 5 * L);
            FloatVector r3 = FloatVector.fromArray(F, s, at + 6 * L), i3 = FloatVector.fromArray(F, s, at + 7 * L);
            FloatVector evenRe = r0.add(r2), evenIm = i0.add(i2), oddRe = r1.add(r3), oddIm = i1.add(i3);
            FloatVector aRe = r0.sub(r2), aIm = i0.sub(i2), bRe = r1.sub(r3), bIm = i1.sub(i3);
            evenRe.add(oddRe).intoArray(s, at);
            evenIm.add(oddIm).intoArray(s, at + L);
            aRe.add(bIm).intoArray(s, at + 2 * L);
            aIm.sub(bRe).intoArray(s, at + 3 * L);
            evenRe.sub(oddRe).intoArray(s, at + 4 * L);
            evenIm.sub(oddIm).intoArray(s, at + 5 * L);
            aRe.sub(bIm).intoArray(s, at + 6 * L);
            aIm.add(bRe).intoArray(s, at + 7 * L);
        }
    }

    private static void five(float[] s, int from, int end, int gap, float[] t, float[] roots) {
        for (int start = from; start < end; start += 5 * gap) {
            for (int at = start, w = 0; at < start + gap; at += POINT, w += 8) {
                FloatVector r0 = FloatVector.fromArray(F, s, at), i0 = FloatVector.fromArray(F, s, at + L);
                FloatVector r1 = FloatVector.fromArray(F, s, at + gap), i1 = FloatVector.fromArray(F, s, at + gap + L);
                FloatVector r2 = FloatVector.fromArray(F, s, at + 2 * gap),
                        i2 = FloatVector.fromArray(F, s, at + 2 * gap + L);
                FloatVector r3 = FloatVector.fromArray(F, s, at + 3 * gap),
                        i3 = FloatVector.fromArray(F, s, at + 3 * gap + L);
                FloatVector r4 = FloatVector.fromArray(F, s, at + 4 * gap),
                        i4 = FloatVector.fromArray(F, s, at + 4 * gap + L);
                FloatVector aRe = r1.add(r4), aIm = i1.add(i4), bRe = r2.add(r3), bIm = i2.add(i3);
                FloatVector cRe = r1.sub(r4), cIm = i1.sub(i4), dRe = r2.sub(r3), dIm = i2.sub(i3);
                r0.add(aRe).add(bRe).intoArray(s, at);
                i0.add(aIm).add(bIm).intoArray(s, at + L);
                for (int k = 1; k <= 2; k++) {
                    FloatVector cosA = FloatVector.broadcast(F, roots[2 * k]),
                            sinA = FloatVector.broadcast(F, roots[2 * k + 1]);
                    FloatVector cosB = FloatVector.broadcast(F, roots[4 * k]),
                            sinB = FloatVector.broadcast(F, roots[4 * k + 1]);
                    FloatVector cosRe = aRe.fma(cosA, bRe.fma(cosB, r0)), cosIm = aIm.fma(cosA, bIm.fma(cosB, i0));
                    FloatVector sinRe = cRe.fma(sinA, dRe.mul(sinB)), sinIm = cIm.fma(sinA, dIm.mul(sinB));
                    int low = w + 2 * (k - 1), high = w + 2 * (4 - k);
                    FloatVector re1 = cosRe.add(sinIm), im1 = cosIm.sub(sinRe);
                    FloatVector cos1 = FloatVector.broadcast(F, t[low]), sin1 = FloatVector.broadcast(F, t[low + 1]);
                    re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + k * gap);
                    im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + k * gap + L);
                    FloatVector re2 = cosRe.sub(sinIm), im2 = cosIm.add(sinRe);
                    FloatVector cos2 = FloatVector.broadcast(F, t[high]), sin2 = FloatVector.broadcast(F, t[high + 1]);
                    re2.mul(cos2).sub(im2.mul(sin2)).intoArray(s, at + (5 - k) * gap);
                    im2.fma(cos2, re2.mul(sin2)).intoArray(s, at + (5 - k) * gap + L);
                }
            }
        }
    }

    /** Points q and radix − q enter as a sum and a difference, which saves three quarters of the multiplications. */
    private static void odd(Step<float[]> step, float[] s, int at, int w, int pairs) {
        int radix = step.radix();
        int gap = step.span() * POINT;
        for (int part = 0; part < POINT; part += L) {
            FloatVector total = FloatVector.fromArray(F, s, at + part);
            total.intoArray(s, pairs + part);
            for (int q = 1; 2 * q < radix; q++) {
                FloatVector low = FloatVector.fromArray(F, s, at + q * gap + part);
                FloatVector high = FloatVector.fromArray(F, s, at + (radix - q) * gap + part);
                FloatVector sum = low.add(high);
                sum.intoArray(s, pairs + q * POINT + part);
                low.sub(high).intoArray(s, pairs + (radix - q) * POINT + part);
                total = sum.add(total);
            }
            ZERO.add(total).intoArray(s, at + part);
        }
        for (int k = 1; 2 * k < radix; k++) {
            oddOutputs(step, k, s, at, w, pairs);
        }
    }

    private static void oddOutputs(Step<float[]> step, int k, float[] s, int at, int w, int pairs) {
        int radix = step.radix();
        int gap = step.span() * POINT;
        float[] roots = step.roots();
        FloatVector cosRe = FloatVector.fromArray(F, s, pairs);
        FloatVector cosIm = FloatVector.fromArray(F, s, pairs + L);
        FloatVector sinRe = FloatVector.zero(F);
        FloatVector sinIm = sinRe;
        for (int q = 1, angle = k; 2 * q < radix; q++) {
            FloatVector cos = FloatVector.broadcast(F, roots[2 * angle]);
            FloatVector sin = FloatVector.broadcast(F, roots[2 * angle + 1]);
            int difference = pairs + (radix - q) * POINT;
            cosRe = FloatVector.fromArray(F, s, pairs + q * POINT).fma(cos, cosRe);
            cosIm = FloatVector.fromArray(F, s, pairs + q * POINT + L).fma(cos, cosIm);
            sinRe = FloatVector.fromArray(F, s, difference).fma(sin, sinRe);
            sinIm = FloatVector.fromArray(F, s, difference + L).fma(sin, sinIm);
            angle += angle + k < radix ? k : k - radix;
        }
        float[] t = step.twiddles();
        int low = w + 2 * (k - 1), high = w + 2 * (radix - k - 1);
        FloatVector evenRe = ZERO.add(cosRe), evenIm = ZERO.add(cosIm);
        FloatVector re1 = evenRe.add(sinIm), im1 = evenIm.sub(sinRe);
        FloatVector cos1 = FloatVector.broadcast(F, t[low]), sin1 = FloatVector.broadcast(F, t[low + 1]);
        re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + k * gap);
        im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + k * gap + L);
        FloatVector re2 = evenRe.sub(sinIm), im2 = evenIm.add(sinRe);
        FloatVector cos2 = FloatVector.broadcast(F, t[high]), sin2 = FloatVector.broadcast(F, t[high + 1]);
        re2.mul(cos2).sub(im2.mul(sin2)).intoArray(s, at + (radix - k) * gap);
        im2.fma(cos2, re2.mul(sin2)).intoArray(s, at + (radix - k) * gap + L);
    }

    @Override
    public void copy(Planes<float[]> data, int index, int step, Points<float[]> points, boolean out) {
        float[] re = data.re(), im = data.im(), s = points.work();
        for (int k = 0, i = data.from() + index; k < points.count(); k++, i += step) {
            int at = points.base() + points.places()[points.from() + k];
            FloatVector.fromArray(F, out ? s : re, out ? at : i).intoArray(out ? re : s, out ? i : at);
            FloatVector.fromArray(F, out ? s : im, out ? at + L : i).intoArray(out ? im : s, out ? i : at + L);
        }
    }

    @Override
    public void copyLane(Planes<float[]> data, int index, int step, Points<float[]> points, boolean out) {
        float[] re = data.re(), im = data.im(), s = points.work();
        for (int k = 0, i = data.from() + index; k < points.count(); k++, i += step) {
            int at = points.base() + points.places()[points.from() + k];
            if (out) {
                re[i] = s[at];
                im[i] = s[at + L];
            } else {
                s[at] = re[i];
                s[at + L] = im[i];
            }
        }
    }

    @Override
    public void copyRuns(Planes<float[]> data, int index, int[] lines, Points<float[]> points, boolean out) {
        int squares = points.count() - points.count() % L;
        SimdSquare.copy(data, index, lines, points, squares, out);
        if (squares < points.count()) {
            Points<float[]> rest = new Points<>(
                    points.work(), points.base(), points.places(), points.from() + squares, points.count() - squares);
            Turn.FloatButterflies.super.copyRuns(data, index + squares, lines, rest, out);
        }
    }

    @Override
    public void transpose(Points<float[]> from, Points<float[]> to) {
        SimdSquare.transpose(from, to);
    }

    @Override
    public void product(float[] mask, int at, float[] work, int from, int to, int count) {
        SimdStrips.product(mask, at, work, from, to, count);
    }

    @Override
    public void gather(float[] mask, int at, Points<float[]> from, int to) {
        SimdStrips.gather(mask, at, from, to);
    }

    @Override
    public void reorder(Points<float[]> from, int to, boolean exchanged) {
        SimdStrips.reorder(from, to, exchanged);
    }
}
