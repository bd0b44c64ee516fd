package io.phaseflow.internal.kernel;

import io.phaseflow.internal.detector.Detector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** The wave kernel on the Vector API. */
final class SimdWaves implements WaveKernel {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();
    private static final FloatVector ZERO = SimdFloatKernel.ZERO;

    /** So many readings are summed in floats, before that goes on in doubles. */
    private static final int RUN = 1024;

    @Override
    public void product(Wave a, boolean conjugate, Wave b, Wave result) {
        float[] aRe = a.re(), aIm = a.im(), bRe = b.re(), bIm = b.im(), re = result.re(), im = result.im();
        float sign = conjugate ? -1 : 1;
        int end = F.loopBound(result.columns());
        for (int i = 0; i < result.rows(); i++) {
            int aAt = a.from() + i * a.stride(),
                    bAt = b.from() + i * b.stride(),
                    at = result.from() + i * result.stride();
            for (int j = 0; j < end; j += L) {
                FloatVector p = FloatVector.fromArray(F, aRe, aAt + j);
                FloatVector q = FloatVector.fromArray(F, aIm, aAt + j).mul(sign);
                FloatVector r = FloatVector.fromArray(F, bRe, bAt + j);
                FloatVector s = FloatVector.fromArray(F, bIm, bAt + j);
                p.mul(r).sub(q.mul(s)).intoArray(re, at + j);
                p.mul(s).add(q.mul(r)).intoArray(im, at + j);
            }
        }
        PlainWaves.combine(a, sign, b, result, end, null);
    }

    @Override
    public void gather(float factor, Wave a, Wave b, Wave sum) {
        float[] aRe = a.re(), aIm = a.im(), bRe = b.re(), bIm = b.im(), re = sum.re(), im = sum.im();
        int end = F.loopBound(sum.columns());
        for (int i = 0; i < sum.rows(); i++) {
            int aAt = a.from() + i * a.stride(), bAt = b.from() + i * b.stride(), at = sum.from() + i * sum.stride();
            for (int j = 0; j < end; j += L) {
                FloatVector p = FloatVector.fromArray(F, aRe, aAt + j).mul(factor);
                FloatVector q = FloatVector.fromArray(F, aIm, aAt + j).mul(factor);
                FloatVector r = FloatVector.fromArray(F, bRe, bAt + j);
                FloatVector s = FloatVector.fromArray(F, bIm, bAt + j);
                p.fma(r, q.fma(s, FloatVector.fromArray(F, re, at + j))).intoArray(re, at + j);
                p.fma(s, FloatVector.fromArray(F, im, at + j)).sub(q.mul(r)).intoArray(im, at + j);
            }
        }
        PlainWaves.combine(a, -1, b, sum, end, factor);
    }

    @Override
    public void read(Wave field, Detector detector, float[] b, double[] sums) {
        float[] lanes = new float[2 * L];
        // The robust loss is rare, and its second division would slow the others.
        int end = detector.fade() > 0 ? 0 : F.loopBound(b.length);
        for (int from = 0; from < end; from += RUN) {
            readRun(field, detector, b, from, Math.min(end, from + RUN), lanes);
            for (int lane = 0; lane < 2 * L; lane++) {
                sums[lane / L] += lanes[lane];
            }
        }
        PlainWaves.read(field, detector, b, end, sums);
    }

    private static void readRun(Wave field, Detector detector, float[] b, int from, int to, float[] lanes) {
        float[] re = field.re(), im = field.im(), floor = detector.floor(), pulls = detector.pull();
        float gain = detector.gain(), photon = detector.photon(), counts = photon > 0 ? 1 : 0, plain = 1 - counts;

        int at = field.from();
        FloatVector squares = ZERO, byGain = ZERO;
        for (int j = from; j < to; j += L) {
            FloatVector p = FloatVector.fromArray(F, re, at + j), q = FloatVector.fromArray(F, im, at + j);
            FloatVector read = FloatVector.fromArray(F, b, j);
            FloatVector power = p.fma(p, q.mul(q));
            FloatVector intensity = power.mul(gain).add(FloatVector.fromArray(F, floor, j));
            FloatVector a = intensity.sqrt();
            // A missing reading gets the factor 0, and each loss its own quotient, without a branch.
            FloatVector misfit = a.sub(read).mul(read.sub(read.abs()).mul(0.5f).add(1));
            FloatVector pull = misfit.mul(a.add(read).mul(counts).add(plain))
                    .div(intensity.mul(2 * counts).add(0.2f * photon).add(a.mul(plain)));

            pull.intoArray(pulls, j);
            p.mul(gain).mul(pull).intoArray(re, at + j);
            q.mul(gain).mul(pull).intoArray(im, at + j);
            squares = misfit.fma(misfit, squares);
            byGain = pull.fma(power, byGain);
        }
        ZERO.add(squares).intoArray(lanes, 0);
        ZERO.add(byGain).intoArray(lanes, L);
    }

    @Override
    public void addPower(Wave field, float[] power) {
        float[] re = field.re(), im = field.im();
        int end = F.loopBound(power.length);
        for (int j = 0, at = field.from(); j < end; j += L) {
            FloatVector p = FloatVector.fromArray(F, re, at + j), q = FloatVector.fromArray(F, im, at + j);
            p.fma(p, q.fma(q, FloatVector.fromArray(F, power, j))).intoArray(power, j);
        }
        PlainWaves.addPower(field, power, end);
    }

    @Override
    public void scale(Wave field, float[] factors) {
        float[] re = field.re(), im = field.im();
        int end = F.loopBound(factors.length);
        for (int j = 0, at = field.from(); j < end; j += L) {
            FloatVector factor = FloatVector.fromArray(F, factors, j);
            FloatVector.fromArray(F, re, at + j).mul(factor).intoArray(re, at + j);
            FloatVector.fromArray(F, im, at + j).mul(factor).intoArray(im, at + j);
        }
        PlainWaves.scale(field, factors, end);
    }
}
