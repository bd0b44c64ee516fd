package io.phaseflow.internal.imaging;

import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;

/** Searches by short trials, for what is too far off for a descent to find. */
public final class Search {
    /** A move must leave at most this share of the residual, since short trials differ by chance. */
    private static final double BETTER = 0.99;

    private Search() {}

    /** The best whole number up to so many each way, and then to an eighth. */
    public static double line(int reach, DoubleUnaryOperator residual) {
        double best = 0;
        double least = residual.applyAsDouble(0);
        for (double step = 1; step > 0.1; step /= 2) {
            double around = best;
            for (int k = step == 1 ? -reach : -1; k <= (step == 1 ? reach : 1); k++) {
                double found = k == 0 ? least : residual.applyAsDouble(around + k * step);
                best = found < least ? around + k * step : best;
                least = Math.min(least, found);
            }
        }
        return best;
    }

    /** Compass search from 0, with steps that halve from the first to the last, and no coordinate beyond the limit. */
    public static double[] compass(
            int dimension, double first, double last, double limit, ToDoubleFunction<double[]> residual) {
        double[] best = new double[dimension];
        double least = residual.applyAsDouble(best);
        for (double step = first; step >= last; step /= 2) {
            for (int way = 0, idle = 0; idle < 2 * dimension; ) {
                double[] next = best.clone();
                next[way / 2] += way % 2 == 0 ? step : -step;
                double found = Math.abs(next[way / 2]) > limit ? least : residual.applyAsDouble(next);
                if (found < BETTER * least) {
                    best = next;
                    least = found;
                    idle = 0;
                } else {
                    way = (way + 1) % (2 * dimension);
                    idle++;
                }
            }
        }
        return best;
    }
}
