package io.phaseflow.internal.kernel;

import io.phaseflow.internal.detector.Detector;
import org.jspecify.annotations.Nullable;

/** The wave kernel in plain loops. The vector kernel leaves it the entries beyond the last whole vector. */
final class PlainWaves implements WaveKernel {
    @Override
    public void product(Wave a, boolean conjugate, Wave b, Wave result) {
        combine(a, conjugate ? -1 : 1, b, result, 0, null);
    }

    @Override
    public void gather(float factor, Wave a, Wave b, Wave sum) {
        combine(a, -1, b, sum, 0, factor);
    }

    /** From this column on. With a factor the product is added. */
    static void combine(Wave a, float sign, Wave b, Wave result, int first, @Nullable Float factor) {
        for (int i = 0; first < result.columns() && i < result.rows(); i++) {
            int aAt = a.from() + i * a.stride(),
                    bAt = b.from() + i * b.stride(),
                    at = result.from() + i * result.stride();
            for (int j = first; j < result.columns(); j++) {
                float p = a.re()[aAt + j], q = a.im()[aAt + j] * sign, r = b.re()[bAt + j], s = b.im()[bAt + j];
                float re = p * r - q * s, im = p * s + q * r;
                result.re()[at + j] = factor == null ? re : result.re()[at + j] + factor * re;
                result.im()[at + j] = factor == null ? im : result.im()[at + j] + factor * im;
            }
        }
    }

    @Override
    public void read(Wave field, Detector detector, float[] b, double[] sums) {
        read(field, detector, b, 0, sums);
    }

    static void read(Wave field, Detector detector, float[] b, int first, double[] sums) {
        for (int j = first, at = field.from() + first; j < b.length; j++, at++) {
            float power = field.re()[at] * field.re()[at] + field.im()[at] * field.im()[at];
            float a = (float) Math.sqrt(detector.gain() * power + detector.floor()[j]);
            float misfit = b[j] < 0 ? 0 : a - b[j];
            float wide = a * a + detector.level();
            float root = wide / (wide + detector.fade() * misfit * misfit);
            misfit *= root;
            float pull = root
                    * (detector.photon() > 0
                            ? misfit * (a + b[j]) / (2 * a * a + 0.2f * detector.photon())
                            : misfit / a);
            detector.pull()[j] = pull;
            field.re()[at] *= pull * detector.gain();
            field.im()[at] *= pull * detector.gain();
            sums[0] += misfit * misfit;
            sums[1] += pull * power;
        }
    }

    @Override
    public void addPower(Wave field, float[] power) {
        addPower(field, power, 0);
    }

    static void addPower(Wave field, float[] power, int first) {
        for (int j = first, at = field.from() + first; j < power.length; j++, at++) {
            power[j] += field.re()[at] * field.re()[at] + field.im()[at] * field.im()[at];
        }
    }

    @Override
    public void scale(Wave field, float[] factors) {
        scale(field, factors, 0);
    }

    static void scale(Wave field, float[] factors, int first) {
        for (int j = first, at = field.from() + first; j < factors.length; j++, at++) {
            field.re()[at] *= factors[j];
            field.im()[at] *= factors[j];
        }
    }
}
