package io.phaseflow.internal.kernel;

import io.phaseflow.internal.solver.Step;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Radix 2, 3, 4 and any odd radix on vectors of doubles. The steps are written out, because a vector that passes through a helper
 * that is not inlined is allocated on the heap.
 */
final class SimdButterflies implements Butterflies<double[]> {
    private static final VectorSpecies<Double> D = SimdKernel.D;
    private static final int L = D.length();
    private static final DoubleVector ZERO = SimdKernel.ZERO;
    private static final int POINT = 2 * L;
    private static final double SIN_THIRD = Math.sqrt(0.75);

    @Override
    public int lanes() {
        return L;
    }

    @Override
    public double[] scratch(int count) {
        return Scratch.take(count);
    }

    @Override
    public int first() {
        return Scratch.FIRST;
    }

    @Override
    public double[] table(double[] values) {
        return values;
    }

    @Override
    public void apply(Step<double[]> step, double[] work, int from, int transforms) {
        int gap = step.span() * POINT;
        int end = from + transforms * step.radix() * gap;
        switch (step.radix()) {
            case 2 -> two(work, from, end, gap, step.twiddles());
            case 3 -> three(work, from, end, gap, step.twiddles());
            case 4 -> four(work, from, end, gap, step.twiddles());

            default -> {
                for (int start = from; start < end; start += step.radix() * gap) {
                    for (int j = 0; j < step.span(); j++) {
                        odd(step, work, start + j * POINT, 2 * j * (step.radix() - 1), first());
                    }
                }
            }
        }
    }

    private static void two(double[] s, int from, int end, int gap, double[] t) {
        for (int start = from; start < end; start += 2 * gap) {
            for (int at = start, w = 0; at < start + gap; at += POINT, w += 2) {
                DoubleVector r0 = DoubleVector.fromArray(D, s, at), i0 = DoubleVector.fromArray(D, s, at + L);
                DoubleVector r1 = DoubleVector.fromArray(D, s, at + gap),
                        i1 = DoubleVector.fromArray(D, s, at + gap + L);
                r0.add(r1).intoArray(s, at);
                i0.add(i1).intoArray(s, at + L);
                DoubleVector re1 = r0.sub(r1), im1 = i0.sub(i1);
                DoubleVector cos1 = DoubleVector.broadcast(D, t[w]), sin1 = DoubleVector.broadcast(D, t[w + 1]);
                re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + gap);
                im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + gap + L);
            }
        }
    }

    private static void three(double[] s, int from, int end, int gap, double[] t) {
        for (int start = from; start < end; start += 3 * gap) {
            for (int at = start, w = 0; at < start + gap; at += POINT, w += 4) {
                DoubleVector r0 = DoubleVector.fromArray(D, s, at), i0 = DoubleVector.fromArray(D, s, at + L);
                DoubleVector r1 = DoubleVector.fromArray(D, s, at + gap),
                        i1 = DoubleVector.fromArray(D, s, at + gap + L);
                DoubleVector r2 = DoubleVector.fromArray(D, s, at + 2 * gap),
                        i2 = DoubleVector.fromArray(D, s, at + 2 * gap + L);
                DoubleVector sumRe = r1.add(r2), sumIm = i1.add(i2);
                DoubleVector cosRe = r0.sub(sumRe.mul(0.5)), cosIm = i0.sub(sumIm.mul(0.5));
                DoubleVector sinRe = r1.sub(r2).mul(SIN_THIRD),
                        sinIm = i1.sub(i2).mul(SIN_THIRD);
                r0.add(sumRe).intoArray(s, at);
                i0.add(sumIm).intoArray(s, at + L);
                DoubleVector re1 = cosRe.add(sinIm), im1 = cosIm.sub(sinRe);
                DoubleVector cos1 = DoubleVector.broadcast(D, t[w]), sin1 = DoubleVector.broadcast(D, t[w + 1]);
                re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + gap);
                im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + gap + L);
                DoubleVector re2 = cosRe.sub(sinIm), im2 = cosIm.add(sinRe);
                DoubleVector cos2 = DoubleVector.broadcast(D, t[w + 2]), sin2 = DoubleVector.broadcast(D, t[w + 3]);
                re2.mul(cos2).sub(im2.mul(sin2)).intoArray(s, at + 2 * gap);
                im2.fma(cos2, re2.mul(sin2)).intoArray(s, at + 2 * gap + L);
            }
        }
    }

    private static void four(double[] s, int from, int end, int gap, double[] t) {
        for (int start = from; start < end; start += 4 * gap) {
            for (int at = start, w = 0; at < start + gap; at += POINT, w += 6) {
                DoubleVector r0 = DoubleVector.fromArray(D, s, at), i0 = DoubleVector.fromArray(D, s, at + L);
                DoubleVector r1 = DoubleVector.fromArray(D, s, at + gap),
                        i1 = DoubleVector.fromArray(D, s, at + gap + L);
                DoubleVector r2 = DoubleVector.fromArray(D, s, at + 2 * gap),
                        i2 = DoubleVector.fromArray(D, s, at + 2 * gap + L);
                DoubleVector r3 = DoubleVector.fromArray(D, s, at + 3 * gap),
                        i3 = DoubleVector.fromArray(D, s, at + 3 * gap + L);
                DoubleVector evenRe = r0.add(r2), evenIm = i0.add(i2), oddRe = r1.add(r3), oddIm = i1.add(i3);
                DoubleVector aRe = r0.sub(r2), aIm = i0.sub(i2), bRe = r1.sub(r3), bIm = i1.sub(i3);
                evenRe.add(oddRe).intoArray(s, at);
                evenIm.add(oddIm).intoArray(s, at + L);
                DoubleVector re1 = aRe.add(bIm), im1 = aIm.sub(bRe);
                DoubleVector cos1 = DoubleVector.broadcast(D, t[w]), sin1 = DoubleVector.broadcast(D, t[w + 1]);
                re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + gap);
                im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + gap + L);
                DoubleVector re2 = evenRe.sub(oddRe), im2 = evenIm.sub(oddIm);
                DoubleVector cos2 = DoubleVector.broadcast(D, t[w + 2]), sin2 = DoubleVector.broadcast(D, t[w + 3]);
                re2.mul(cos2).sub(im2.mul(sin2)).intoArray(s, at + 2 * gap);
                im2.fma(cos2, re2.mul(sin2)).intoArray(s, at + 2 * gap + L);
                DoubleVector re3 = aRe.sub(bIm), im3 = aIm.add(bRe);
                DoubleVector cos3 = DoubleVector.broadcast(D, t[w + 4]), sin3 = DoubleVector.broadcast(D, t[w + 5]);
                re3.mul(cos3).sub(im3.mul(sin3)).intoArray(s, at + 3 * gap);
                im3.fma(cos3, re3.mul(sin3)).intoArray(s, at + 3 * gap + L);
            }
        }
    }

    /** Points q and radix − q enter as a sum and a difference, which saves three quarters of the multiplications. */
    private static void odd(Step<double[]> step, double[] s, int at, int w, int pairs) {
        int radix = step.radix();
        int gap = step.span() * POINT;
        for (int part = 0; part < POINT; part += L) {
            DoubleVector total = DoubleVector.fromArray(D, s, at + part);
            total.intoArray(s, pairs + part);
            for (int q = 1; 2 * q < radix; q++) {
                DoubleVector low = DoubleVector.fromArray(D, s, at + q * gap + part);
                DoubleVector high = DoubleVector.fromArray(D, s, at + (radix - q) * gap + part);
                DoubleVector sum = low.add(high);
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

    private static void oddOutputs(Step<double[]> step, int k, double[] s, int at, int w, int pairs) {
        int radix = step.radix();
        int gap = step.span() * POINT;
        double[] roots = step.roots();
        DoubleVector cosRe = DoubleVector.fromArray(D, s, pairs);
        DoubleVector cosIm = DoubleVector.fromArray(D, s, pairs + L);
        DoubleVector sinRe = DoubleVector.zero(D);
        DoubleVector sinIm = sinRe;
        for (int q = 1, angle = k; 2 * q < radix; q++) {
            DoubleVector cos = DoubleVector.broadcast(D, roots[2 * angle]);
            DoubleVector sin = DoubleVector.broadcast(D, roots[2 * angle + 1]);
            int difference = pairs + (radix - q) * POINT;
            cosRe = DoubleVector.fromArray(D, s, pairs + q * POINT).fma(cos, cosRe);
            cosIm = DoubleVector.fromArray(D, s, pairs + q * POINT + L).fma(cos, cosIm);
            sinRe = DoubleVector.fromArray(D, s, difference).fma(sin, sinRe);
            sinIm = DoubleVector.fromArray(D, s, difference + L).fma(sin, sinIm);
            angle += angle + k < radix ? k : k - radix;
        }
        double[] t = step.twiddles();
        int low = w + 2 * (k - 1), high = w + 2 * (radix - k - 1);
        DoubleVector evenRe = ZERO.add(cosRe), evenIm = ZERO.add(cosIm);
        DoubleVector re1 = evenRe.add(sinIm), im1 = evenIm.sub(sinRe);
        DoubleVector cos1 = DoubleVector.broadcast(D, t[low]), sin1 = DoubleVector.broadcast(D, t[low + 1]);
        re1.mul(cos1).sub(im1.mul(sin1)).intoArray(s, at + k * gap);
        im1.fma(cos1, re1.mul(sin1)).intoArray(s, at + k * gap + L);
        DoubleVector re2 = evenRe.sub(sinIm), im2 = evenIm.add(sinRe);
        DoubleVector cos2 = DoubleVector.broadcast(D, t[high]), sin2 = DoubleVector.broadcast(D, t[high + 1]);
        re2.mul(cos2).sub(im2.mul(sin2)).intoArray(s, at + (radix - k) * gap);
        im2.fma(cos2, re2.mul(sin2)).intoArray(s, at + (radix - k) * gap + L);
    }

    @Override
    public void copy(Planes<double[]> data, int index, int step, Points<double[]> points, boolean out) {
        double[] re = data.re(), im = data.im(), s = points.work();
        for (int k = 0, i = data.from() + index; k < points.count(); k++, i += step) {
            int at = points.base() + points.places()[points.from() + k];
            DoubleVector.fromArray(D, out ? s : re, out ? at : i).intoArray(out ? re : s, out ? i : at);
            DoubleVector.fromArray(D, out ? s : im, out ? at + L : i).intoArray(out ? im : s, out ? i : at + L);
        }
    }

    @Override
    public void copyLane(Planes<double[]> data, int index, int step, Points<double[]> points, boolean out) {
        double[] re = data.re(), im = data.im(), s = points.work();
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
}
