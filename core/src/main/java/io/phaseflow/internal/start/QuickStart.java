package io.phaseflow.internal.start;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Eigenvectors;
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

    private QuickStart() {}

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
            // Pictures have a large mean, so a constant is a far better guess than chance, and it costs others little.
            for (int j = 0; attempt == 0 && j < system.n(); j++) {
                v[j] += 1 / Math.sqrt(system.n());
            }
            RowFunction weighting = new Weights.Weighting(new Weights.Optimal(
                    level * level, Starts.shift(system), attempt < 2 ? 0 : DROPPED, Draws.mix(seed, attempt)));
            int steps = (int) ((attempt == 0 ? 1 : 2) * (11 + 1.3 * Math.log(d)));
            v = Eigenvectors.lanczos(
                    w -> system.rough(w, weighting).vector,
                    v,
                    steps,
                    attempt == 0 && system.equationsPerUnknown() > 3.5 ? WIDE_ANGLE : ANGLE,
                    stop);
        }
        if (system.conjugateAmbiguous()) {
            // Under a real matrix an eigenvector is real but for its phase, and so would every step from it be.
            v = Vectors.add(v, 0.5, draws.direction(d));
        }
        return Vectors.resize(v, level);
    }
}
