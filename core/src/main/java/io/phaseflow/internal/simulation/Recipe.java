package io.phaseflow.internal.simulation;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.Arrays;
import java.util.EnumSet;
import org.jspecify.annotations.Nullable;

/**
 * Everything that determines a simulated problem.
 *
 * @param shape of the signal
 * @param m rows; for coded diffraction, masks times n
 * @param q the exponent of the full-rank ensemble
 * @param snr E‖Ax‖²/E‖η‖² in decibels; infinite for none
 * @param given the user's own matrix, for the ensemble of that name
 * @param drawnBy the user's class that draws the rows, which is the other form of that ensemble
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
        long seed,
        Troubles troubles,
        Sparsity sparsity,
        @Nullable Given given,
        @Nullable Plugin drawnBy)
        implements Serializable {
    /** A matrix in C order; {@code im} is empty if it is real, or if {@code re} are its phases. */
    public record Given(int n, double[] re, double[] im, boolean phases) implements Serializable {}

    public Recipe(
            Family model,
            Ensemble ensemble,
            int[] shape,
            long m,
            double q,
            Noise noise,
            double snr,
            double outliers,
            long seed) {
        this(model, ensemble, shape, m, q, noise, snr, outliers, seed, Troubles.NONE, Sparsity.NONE, null, null);
    }

    public Recipe {
        long n = Arrays.stream(shape).asLongStream().reduce(1, Math::multiplyExact);
        Settings.require(Arrays.stream(shape).allMatch(length -> length >= 1) && m >= 1, "n and m must be at least 1");
        Settings.require(snr > -200, "snr must be a number of decibels above -200");
        Settings.require(outliers >= 0 && outliers < 1, "outliers must be a fraction of at least 0 and below 1");
        Settings.require(
                drawnBy == null || !(model.patterns() || model.signed()),
                "an ensemble of your own draws the rows of model real or complex");
        model.check(n, m, ensemble, q, noise, outliers);
        Settings.require(
                (ensemble == Ensemble.GIVEN) == (given != null || drawnBy != null)
                        && (given == null || drawnBy == null),
                "ensemble given goes with a matrix of your own, and that with no other ensemble");
        Settings.require(
                given == null || (n == given.n && m * n <= given.re.length),
                "n must be the columns of the matrix, and m at most its rows");
        Settings.require(sparsity.nonzeros() <= n, "a signal cannot have more non-zeros than entries");
        boolean phases = ensemble == Ensemble.PHASES || (given != null && given.phases);
        Settings.require(
                !model.real()
                        || !(phases
                                || ensemble == Ensemble.MIRRORS
                                || ensemble == Ensemble.FOURIER
                                || (given != null && given.im.length > 0)),
                "this matrix needs model complex");
        Settings.require(
                ensemble != Ensemble.HADAMARD || Long.bitCount(n) == 1, "a Hadamard matrix needs n to be a power of 2");
        troubles.only(EnumSet.range(Troubles.Kind.BACKGROUND, Troubles.Kind.DROPPED_FRAME), "model " + Names.of(model));
        Settings.require(troubles.strengths().isEmpty() || !model.signed(), "the quadratic model has no troubles");
        Settings.require(
                troubles.of(Troubles.Kind.STROKE) == 0 || phases || model.patterns(), "a stroke needs phases or masks");
    }

    /** A noiseless Gaussian problem. */
    public static Recipe of(Family model, int n, long m, long seed) {
        return new Recipe(
                model, Ensemble.GAUSSIAN, new int[] {n}, m, 0, Noise.AMPLITUDE, Double.POSITIVE_INFINITY, 0, seed);
    }

    public int n() {
        int n = 1;
        for (int length : shape) {
            n *= length;
        }
        return n;
    }

    public boolean complex() {
        return !model.real() && ensemble != Ensemble.REAL;
    }

    /**
     * Whether the matrix has independent Gaussian entries, and is large enough to pass for such: the test of mixing needs
     * 64 rows, and the inner products of shorter rows than these are not yet normal.
     */
    public boolean generic() {
        return ensemble == Ensemble.GAUSSIAN && !model.patterns() && !model.signed() && m >= 64 && n() >= 16;
    }

    /** Whether the map is stored as its angles. */
    public boolean phases() {
        return ensemble == Ensemble.PHASES || (given != null && given.phases);
    }

    /** Whether the stored entries have imaginary parts. */
    public boolean complexEntries() {
        return given != null
                ? given.im.length > 0
                : complex() && !phases() && ensemble != Ensemble.MIRRORS && ensemble != Ensemble.HADAMARD;
    }

    public Layout layout() {
        return new Layout(model.model(shape, phases()), n(), m, complexEntries() || phases());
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
        double[] x = Vectors.scale(
                new Draws(seed, "signal", column).normals(complex() ? 2 * n() : n()), complex() ? Math.sqrt(0.5) : 1);
        return sparsity.equals(Sparsity.NONE) ? x : sparsity.shaped(x, n(), new Draws(seed, "support", 0));
    }
}
