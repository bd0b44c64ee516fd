package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.kernel.WaveKernel;
import java.util.Arrays;

/** The detector of a scan in single precision: a = √(h²·Σ|u|² + δ²), against the amplitudes b of a frame. */
final class Readout {
    private final float[] background;
    private final float[] squares;
    private final float photon;

    /** The intensity of all but the first mode, and what the first is added to. */
    private final float[] others;

    private final float[] floor;

    /** The loss's derivative by a, over a. */
    private final float[] pull;

    private final float[] byBackground;
    private double byGain;

    /** δ is absent, one number, or one for each pixel. */
    Readout(int size, int modes, double[] roots, double photon) {
        this.photon = (float) photon;
        background = new float[roots.length > 0 ? size : 0];
        byBackground = new float[background.length];
        squares = new float[size];
        pull = new float[size];
        others = new float[modes > 1 ? size : 0];
        floor = modes > 1 ? new float[size] : squares;
        Arrays.fill(squares, WaveKernel.TINY);
        for (int j = 0; j < background.length; j++) {
            background[j] = (float) roots[roots.length == 1 ? 0 : j];
            squares[j] += background[j] * background[j];
        }
    }

    /**
     * ‖a − b‖, where {@code gain} is h² times the scale of the fields' squares. The fields become their coefficients, but
     * for the gain.
     */
    double read(Wave[] fields, float gain, float[] b) {
        Arrays.fill(others, 0);
        for (int k = 1; k < fields.length; k++) {
            Kernels.waves().addPower(fields[k], others);
        }
        for (int j = 0; j < others.length; j++) {
            floor[j] = squares[j] + gain * others[j];
        }
        double[] sums = new double[2];
        Kernels.waves().read(fields[0], new WaveKernel.Detector(gain, floor, photon, pull), b, sums);
        for (int k = 1; k < fields.length; k++) {
            Kernels.waves().scale(fields[k], pull);
        }
        byGain = sums[1];
        return Math.sqrt(sums[0]);
    }

    /** Adds this much of the last frame's gradient by the background. */
    void answer(float weight) {
        for (int j = 0; j < byBackground.length; j++) {
            byBackground[j] += weight * pull[j];
        }
    }

    /** The derivative by h, over h and the scale. */
    double byGain() {
        double sum = byGain;
        for (int j = 0; j < others.length; j++) {
            sum += pull[j] * others[j];
        }
        return sum;
    }

    void drainInto(double[] gradient, int at, int size) {
        for (int j = 0; j < byBackground.length; j++) {
            gradient[at + (size == 1 ? 0 : j)] += byBackground[j] * background[j];
        }
    }
}
