package io.phaseflow.internal.simulation;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.model.ArrayModel;
import io.phaseflow.internal.model.dense.DenseModel;
import io.phaseflow.internal.model.diffraction.DiffractionModel;
import io.phaseflow.internal.model.quadratic.QuadraticModel;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;

/** The kinds of simulated problem, each with its model and the way in which one unit of its map is drawn. */
public enum Family {
    REAL("--matrix", "A"),
    COMPLEX("--matrix", "A"),
    CDP("--masks", "masks"),
    QUADRATIC("--quadratic", "A");

    /** The flag of {@code solve} that takes the map, and the name of its file. */
    public final String flag;

    public final String file;

    Family(String flag, String file) {
        this.flag = flag;
        this.file = file;
    }

    ArrayModel model(int[] shape, boolean phases) {
        return this == CDP
                ? new DiffractionModel(shape)
                : this == QUADRATIC ? new QuadraticModel() : new DenseModel(phases);
    }

    /** The shape of a row, mask or matrix. */
    public int[] unitShape(int[] shape) {
        int n = Arrays.stream(shape).reduce(1, Math::multiplyExact);
        return this == CDP ? shape : this == QUADRATIC ? new int[] {n, n} : new int[] {n};
    }

    /** Whether a unit makes a pattern of the signal's shape, and not one reading. */
    public boolean patterns() {
        return this == CDP;
    }

    /** Whether the readings are values with a sign or phase, and not amplitudes. */
    public boolean signed() {
        return this == QUADRATIC;
    }

    public boolean real() {
        return this == REAL;
    }

    double[] draw(UnitSampler sampler, Draws draws, long index) {
        return this == CDP
                ? sampler.mask(draws)
                : this == QUADRATIC ? sampler.matrix(draws) : sampler.row(draws, index);
    }

    void check(long n, long m, Ensemble ensemble, double q, Noise noise, double outliers) {
        Settings.require(n <= (this == QUADRATIC ? 30_000 : 1 << 28), "n = " + n + " is too large for this model");
        Settings.require(
                this != CDP || m % n == 0,
                "coded diffraction needs a whole number of masks, so m must be a multiple of n");
        Settings.require(
                q >= -1 && q <= 0 && (q == 0 || this == QUADRATIC),
                "q belongs to the quadratic model, and must be between -1 and 0");
        boolean fullRank = ensemble == Ensemble.HERMITIAN || ensemble == Ensemble.REAL;
        Settings.require(
                ensemble == Ensemble.GAUSSIAN || (this != CDP && fullRank == (this == QUADRATIC)),
                "ensemble " + Names.of(ensemble) + " does not go with model " + Names.of(this));
        Settings.require(
                this != QUADRATIC || (noise != Noise.POISSON && outliers == 0),
                "the quadratic model has neither Poisson noise nor outliers");
        Settings.require(this != CDP || noise != Noise.SHUFFLED, "coded diffraction has no shuffled noise");
    }
}
