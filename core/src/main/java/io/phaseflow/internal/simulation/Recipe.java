package io.phaseflow.internal.simulation;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.Arrays;

/**
 * Everything that determines a simulated problem.
 *
 * @param shape of the signal
 * @param m rows; for coded diffraction, masks times n
 * @param q the exponent of the full-rank ensemble
 * @param snr E‖Ax‖²/E‖η‖² in decibels; infinite for none
 * @param outliers the share of readings replaced by a gross error
 */
public record Recipe(
        Family model,
        Ensemble ensemble,
        int[] shape,
        long m,
        double q,
        Noise noise,
        double snr,
        double outliers,
        long seed)
        implements Serializable {
    public Recipe {
        long n = Arrays.stream(shape).asLongStream().reduce(1, Math::multiplyExact);
        Settings.require(Arrays.stream(shape).allMatch(length -> length >= 1) && m >= 1, "n and m must be at least 1");
        Settings.require(snr > -200, "snr must be a number of decibels above -200");
        Settings.require(outliers >= 0 && outliers < 1, "outliers must be a fraction of at least 0 and below 1");
        model.check(n, m, ensemble, q, noise, outliers);
    }

    /** A noiseless Gaussian problem. */
    public static Recipe of(Family model, int n, long m, long seed) {
        return new Recipe(
                model, Ensemble.GAUSSIAN, new int[] {n}, m, 0, Noise.AMPLITUDE, Double.POSITIVE_INFINITY, 0, seed);
    }

    public int n() {
        return Arrays.stream(shape).reduce(1, Math::multiplyExact);
    }

    public boolean complex() {
        return !model.real() && ensemble != Ensemble.REAL;
    }

    public Layout layout() {
        return new Layout(model.model(shape), n(), m, complex());
    }

    /** Rows, masks or matrices: the things that are drawn one at a time. */
    public long units() {
        return layout().units();
    }

    /** Entries of one of them. */
    public int unitEntries() {
        return Arrays.stream(model.unitShape(shape)).reduce(1, Math::multiplyExact);
    }

    /** Standard normal, or complex normal with variance 1; column 0 is the signal of a single system. */
    public double[] signal(int column) {
        return Vectors.scale(
                new Draws(seed, "signal", column).normals(complex() ? 2 * n() : n()), complex() ? Math.sqrt(0.5) : 1);
    }
}
