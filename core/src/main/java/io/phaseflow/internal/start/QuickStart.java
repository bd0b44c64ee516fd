package io.phaseflow.internal.start;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Eigenvectors;
import io.phaseflow.internal.linear.Lanczos;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import java.util.function.BooleanSupplier;

/** The starts of the default method: a few Lanczos steps on the optimal weights, and variations for later attempts. */
public final class QuickStart {
    /** The angle to the eigenvector at which more steps buy nothing that the descent would not. */
    private static final double ANGLE = 0.1;

    /** With plenty of rows the basin is wide, and a rougher start does as well. */
    private static final double WIDE_ANGLE = 0.3;

    private static final double DROPPED = 0.15;

    /** Equations for each real unknown from which least squares solved every trial of a sweep, without RAF's potential. */
    private static final double PLENTY_REAL = 5, PLENTY_COMPLEX = 2.9;

    /** The value that took the fewest passes in all, on 4,096 columns with m = 8n. */
    private static final double STEPS_PER_GROWTH = 1.5;

    private QuickStart() {}

    /** Whether plain least squares finds the signal from a rough start. Heavy tails leave it false minima. */
    public static boolean wideBasin(MeasurementSystem system) {
        // Rows of normal entries have an evenness of exp(−1/2n).
        return !system.isBalanced()
                && system.survey().evenness() > Math.exp(-1.0 / system.n())
                && system.equationsPerUnknown() >= (system.complexSignal() ? PLENTY_COMPLEX : PLENTY_REAL);
    }

    /** The first vector of the Lanczos method in the first attempt. */
    public static double[] first(MeasurementSystem system, long seed) {
        return first(system, new Draws(seed, "attempt", 0).direction(system.dimension()));
    }

    /** Pictures have a large mean, so a constant is a far better guess than chance, and it costs others little. */
    private static double[] first(MeasurementSystem system, double[] random) {
        for (int j = 0; j < system.n(); j++) {
            random[j] += 1 / Math.sqrt(system.n());
        }
        return random;
    }

    /** The shift of the weights. */
    public static double shift(MeasurementSystem system) {
        return Starts.shift(system);
    }

    /** The Lanczos steps that most such starts need: each multiplies the signal's share by a power of the rows' surplus. */
    public static int steps(MeasurementSystem system) {
        return (int)
                Math.ceil(STEPS_PER_GROWTH * Math.log(system.dimension()) / Math.log(2 * system.equationsPerUnknown()));
    }

    /**
     * The start of an attempt. After the first, each leaves out other rows, or is simply random.
     *
     * @param level the typical amplitude: 1, unless outliers inflate the mean square
     */
    public static double[] of(MeasurementSystem system, int attempt, long seed, double level, BooleanSupplier stop) {
        Draws draws = new Draws(seed, "attempt", attempt);
        int d = system.dimension();
        double[] v = draws.direction(d);

        if (attempt < 2 || attempt % 2 == 1 || system.equationsPerUnknown() < 4) {
            v = attempt == 0 ? first(system, v) : v;
            RowFunction weighting = new Weights.Weighting(new Weights.Optimal(
                    level * level, Starts.shift(system), attempt < 2 ? 0 : DROPPED, Draws.mix(seed, attempt)));
            int steps = (int) ((attempt == 0 ? 1 : 2) * (11 + 1.3 * Math.log(d)));
            boolean wide = attempt == 0 && wideBasin(system);
            Lanczos lanczos = Eigenvectors.lanczos(
                    w -> system.rough(w, weighting).vector,
                    v,
                    steps,
                    so -> (wide ? so.separated() || so.within(WIDE_ANGLE) : so.within(ANGLE)) || stop.getAsBoolean());
            v = wide ? lanczos.extrapolated() : lanczos.vector();
        }
        if (system.conjugateAmbiguous()) {
            // Under a real matrix an eigenvector is real but for its phase, and so would every step from it be.
            v = Vectors.add(v, 0.5, draws.direction(d));
        }
        return Vectors.resize(v, level);
    }
}
