package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Searches, by short trials, for what is too far off in a microscope for a descent to find. */
final class Alignment {
    /** Depths of field that the search for focus goes each way. */
    private static final int DEPTHS = 6;

    private Alignment() {}

    /** The distance from the focus in metres. */
    static double focus(Microscope microscope, DoubleUnaryOperator residual) {
        double depth = microscope.wavelength() / Math.pow(microscope.aperture(), 2);
        double best = 0;
        double least = residual.applyAsDouble(0);
        for (double step = 1; step > 0.1; step /= 2) {
            double around = best;
            for (int k = step == 1 ? -DEPTHS : -1; k <= (step == 1 ? DEPTHS : 1); k++) {
                double found = k == 0 ? least : residual.applyAsDouble(around + k * step * depth);
                best = found < least ? around + k * step * depth : best;
                least = Math.min(least, found);
            }
        }
        return best;
    }

    /** A descent cannot move a lamp across the pupil's edge, so the array is first moved by whole pixels while that helps much. */
    static double[] offset(double radius, double rim, ToDoubleFunction<double[]> residual) {
        double[] best = new double[2];
        double given = residual.applyAsDouble(best);
        double least = given;
        for (long step = Math.max(1, Math.round(radius / 12)); step > 0; step /= 2) {
            double[] around;
            do {
                around = best;
                for (int way = 0; way < 4; way++) {
                    double[] next = around.clone();
                    next[way / 2] += way % 2 == 0 ? step : -step;
                    double found = Math.abs(next[way / 2]) > radius / 3 ? least : residual.applyAsDouble(next);
                    if (found < 0.99 * least) {
                        best = next;
                        least = found;
                    }
                }
            } while (!Arrays.equals(around, best));
        }

        // A step within the rim can look better by chance, and is left to the descent.
        return least < 0.9 * given && Vectors.norm(best) >= rim ? best : new double[2];
    }

    static double[] moved(double[] positions, double[] offset) {
        return IntStream.range(0, positions.length)
                .mapToDouble(k -> positions[k] + offset[k % 2])
                .toArray();
    }
}
