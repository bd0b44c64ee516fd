package io.phaseflow.internal.detector;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.kernel.WaveKernel;
import io.phaseflow.internal.linear.Unknowns;
import java.io.Serializable;
import java.util.Arrays;

/** The {@link Detector} for whole frames in single precision: a = √(h²·Σ|u|² + δ²), where δ is absent, one number, or one for each pixel. */
public final class FrameDetector {
    private final Unknowns unknowns;
    private final double[] z;
    private final Noise noise;
    private final double scale;
    private final float[] background;
    private final float[] squares;
    private final float[] byBackground;

    /** The intensity of all but the first mode, and what the first is added to. */
    private final float[] others;

    private final float[] floor;

    /** The loss's derivative by a, over a. */
    private final float[] pull;

    private double byGain;

    /** The loss, by the numbers of {@link WaveKernel.Detector}. */
    public record Noise(double photon, double fade, double level) implements Serializable {
        public static final Noise AMPLITUDE = new Noise(0, 0, 1);
    }

    /** {@code scale} makes intensities of the fields' squares. */
    public FrameDetector(int size, int modes, Unknowns unknowns, double[] z, Noise noise, double scale) {
        this.unknowns = unknowns;
        this.z = z;
        this.noise = noise;
        this.scale = scale;
        double[] roots = unknowns.get(z, Form.BACKGROUND);
        background = new float[roots.length > 0 ? size : 0];
        byBackground = new float[background.length];
        squares = new float[size];
        pull = new float[size];
        others = new float[modes > 1 ? size : 0];
        floor = modes > 1 ? new float[size] : squares;
        Arrays.fill(squares, WaveKernel.TINY);
        for (int j = 0; j < background.length; j++) {
            background[j] = (float) roots[j % roots.length];
            squares[j] += background[j] * background[j];
        }
    }

    private double root(int frame) {
        return unknowns.size(Form.GAIN) > 0 ? z[unknowns.at(Form.GAIN) + frame] : 1;
    }

    /** Adds the further modes to the floor, and returns what the first one's squares are multiplied by. */
    private float prepare(int frame, Wave[] fields) {
        float gain = (float) (root(frame) * root(frame) * scale);
        Arrays.fill(others, 0);
        for (int k = 1; k < fields.length; k++) {
            Kernels.waves().addPower(fields[k], others);
        }
        for (int j = 0; j < others.length; j++) {
            floor[j] = squares[j] + gain * others[j];
        }
        return gain;
    }

    /** The a of each pixel. */
    public float[] amplitudes(int frame, Wave[] fields) {
        float gain = prepare(frame, fields);
        float[] a = new float[floor.length];
        Kernels.waves().addPower(fields[0], a);
        for (int j = 0; j < a.length; j++) {
            a[j] = (float) Math.sqrt(gain * a[j] + floor[j]);
        }
        return a;
    }

    /** ‖a − b‖. Each field becomes the loss's gradient by it. */
    public double read(int frame, Wave[] fields, float[] b) {
        float gain = prepare(frame, fields);
        double[] sums = new double[2];
        Kernels.waves()
                .read(
                        fields[0],
                        new WaveKernel.Detector(
                                gain, floor, (float) noise.photon, (float) noise.fade, (float) noise.level, pull),
                        b,
                        sums);
        byGain = sums[1];
        for (int j = 0, count = unknowns.size(Form.GAIN) > 0 ? others.length : 0; j < count; j++) {
            byGain += pull[j] * others[j];
        }
        for (int j = 0; j < others.length; j++) {
            others[j] = gain * pull[j];
        }
        for (int k = 1; k < fields.length; k++) {
            Kernels.waves().scale(fields[k], others);
        }
        return Math.sqrt(sums[0]);
    }

    /** Keeps so much of the last frame's gradient by the gain and the background. */
    public void back(int frame, float weight, double[] gradient) {
        if (unknowns.size(Form.GAIN) > 0) {
            gradient[unknowns.at(Form.GAIN) + frame] += weight * root(frame) * scale * byGain;
        }
        for (int j = 0; j < byBackground.length; j++) {
            byBackground[j] += weight * pull[j];
        }
    }

    public void drainInto(double[] gradient) {
        int at = unknowns.at(Form.BACKGROUND);
        int size = unknowns.size(Form.BACKGROUND);
        for (int j = 0; j < byBackground.length; j++) {
            gradient[at + (size == 1 ? 0 : j)] += byBackground[j] * background[j];
        }
    }
}
