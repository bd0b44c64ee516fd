package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Planes;

/** A complex picture in single precision. Each loop is short and has one index, so that the compiler vectorises it. */
record Wave(float[] re, float[] im) {
    Wave(int size) {
        this(new float[size], new float[size]);
    }

    /** From so many real parts and then imaginary parts. */
    static Wave of(double[] z, int at, int size) {
        Wave wave = new Wave(size);
        for (int j = 0; j < size; j++) {
            wave.re[j] = (float) z[at + j];
            wave.im[j] = (float) z[at + size + j];
        }
        return wave;
    }

    void addTo(double[] z, int at) {
        for (int j = 0; j < re.length; j++) {
            z[at + j] += re[j];
            z[at + re.length + j] += im[j];
        }
    }

    void copy(Wave from) {
        System.arraycopy(from.re, 0, re, 0, re.length);
        System.arraycopy(from.im, 0, im, 0, re.length);
    }

    /** Copies lines between this and a place in a wider picture. */
    void exchange(Wave wide, int at, int stride, int width, boolean outward) {
        for (int own = 0, there = at; own < re.length; own += width, there += stride) {
            System.arraycopy(
                    outward ? re : wide.re,
                    outward ? own : there,
                    outward ? wide.re : re,
                    outward ? there : own,
                    width);
            System.arraycopy(
                    outward ? im : wide.im,
                    outward ? own : there,
                    outward ? wide.im : im,
                    outward ? there : own,
                    width);
        }
    }

    /** Becomes a ⊙ b, or ā ⊙ b. It may be b. */
    void product(Wave a, boolean conjugate, Wave b) {
        if (Kernels.vectorised()) {
            Kernels.floats().modulate(a.planes(), conjugate, b.planes(), planes(), re.length);
            return;
        }
        for (int j = 0; j < re.length; j++) {
            float q = conjugate ? -a.im[j] : a.im[j];
            float real = a.re[j] * b.re[j] - q * b.im[j];
            im[j] = a.re[j] * b.im[j] + q * b.re[j];
            re[j] = real;
        }
    }

    void add(float factor, Wave other) {
        add(re, factor, other.re);
        add(im, factor, other.im);
    }

    static void add(float[] sum, float factor, float[] term) {
        for (int j = 0; j < sum.length; j++) {
            sum[j] += factor * term[j];
        }
    }

    void scale(float[] factors) {
        multiply(re, factors);
        multiply(im, factors);
    }

    static void multiply(float[] values, float[] factors) {
        for (int j = 0; j < values.length; j++) {
            values[j] *= factors[j];
        }
    }

    void addPower(float[] power) {
        float[] x = re;
        float[] y = im;
        for (int j = 0; j < power.length; j++) {
            power[j] += x[j] * x[j] + y[j] * y[j];
        }
    }

    Planes<float[]> planes() {
        return new Planes<>(re, im, 0);
    }
}
