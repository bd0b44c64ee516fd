package io.phaseflow.internal.model.scan;

import java.util.Arrays;

/** The detector of a scan in single precision: a = √(h²·Σ|u|² + δ²), against the amplitudes b of a frame. */
final class Readout {
    private static final float TINY = 1e-30f;

    private final float[] background;
    private final float[] squares;
    private final boolean counts;
    private final float[] power;
    private final float[] amplitude;
    private final float[] misfit;

    /** The loss's derivative by a, over a. */
    private final float[] pull;

    private final float[] byBackground;

    /** δ is absent, one number, or one for each pixel. */
    Readout(int size, double[] roots, boolean counts) {
        this.counts = counts;
        background = new float[size];
        squares = new float[size];
        power = new float[size];
        amplitude = new float[size];
        misfit = new float[size];
        pull = new float[size];
        byBackground = new float[roots.length > 0 ? size : 0];
        for (int j = 0; j < size; j++) {
            background[j] = roots.length == 0 ? 0 : (float) roots[j % roots.length];
            squares[j] = background[j] * background[j] + TINY;
        }
    }

    /** ‖a − b‖, where {@code gain} is h² times the scale of the fields' squares. */
    double read(Wave[] fields, float gain, float[] b) {
        Arrays.fill(power, 0);
        for (Wave field : fields) {
            field.addPower(power);
        }
        roots(amplitude, gain, power, squares);
        differences(misfit, amplitude, b);
        if (counts) {
            likelihood(b);
        } else {
            quotients(pull, misfit, amplitude);
        }
        return Math.sqrt(dot(misfit, misfit));
    }

    private static void roots(float[] a, float gain, float[] power, float[] squares) {
        for (int j = 0; j < a.length; j++) {
            a[j] = (float) Math.sqrt(gain * power[j] + squares[j]);
        }
    }

    /** A missing reading is −1, which gives the factor 0 without a branch. */
    private static void differences(float[] d, float[] a, float[] b) {
        for (int j = 0; j < d.length; j++) {
            d[j] = (a[j] - b[j]) * (1 + 0.5f * (b[j] - Math.abs(b[j])));
        }
    }

    private static void quotients(float[] out, float[] d, float[] a) {
        for (int j = 0; j < out.length; j++) {
            out[j] = d[j] / a[j];
        }
    }

    /** As {@code Rules.Poisson}, with a floor of a tenth of a photon. */
    private void likelihood(float[] b) {
        for (int j = 0; j < pull.length; j++) {
            pull[j] = misfit[j] * (amplitude[j] + b[j]) / (2 * amplitude[j] * amplitude[j] + 0.2f);
        }
    }

    private static double dot(float[] x, float[] y) {
        double sum = 0;
        int j = 0;
        for (; j + 8 <= x.length; j += 8) {
            sum += ((x[j] * y[j] + x[j + 1] * y[j + 1]) + (x[j + 2] * y[j + 2] + x[j + 3] * y[j + 3]))
                    + ((x[j + 4] * y[j + 4] + x[j + 5] * y[j + 5]) + (x[j + 6] * y[j + 6] + x[j + 7] * y[j + 7]));
        }
        for (; j < x.length; j++) {
            sum += x[j] * y[j];
        }
        return sum;
    }

    /** Turns the fields into their coefficients, but for the gain, and adds this much of the background's gradient. */
    void answer(Wave[] fields, float weight) {
        for (Wave field : fields) {
            field.scale(pull);
        }
        Wave.add(byBackground, weight, pull);
    }

    /** The derivative by h, over h and the scale. */
    double byGain() {
        return dot(pull, power);
    }

    void drainInto(double[] gradient, int at, int size) {
        for (int j = 0; j < byBackground.length; j++) {
            gradient[at + j % size] += byBackground[j] * background[j];
        }
    }
}
