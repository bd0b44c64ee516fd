package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Vectors;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;

/** Searches by short trials, for what is too far off for a descent to find. */
public final class Search {
    /** A move must leave at most this share of the residual, since short trials differ by chance. */
    private static final double BETTER = 0.99;

    /** Each moves by at most two steps. */
    private static final int MOST_PARABOLAS = 4;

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

    /** From 0, to the lowest point of a parabola along each axis, until that moves little. It needs a residual that is smooth over a step. */
    public static double[] parabolas(int dimension, double step, ToDoubleFunction<double[]> residual) {
        double[] best = new double[dimension];
        for (int round = 0; round < MOST_PARABOLAS; round++) {
            double[] around = best;
            double middle = Math.pow(residual.applyAsDouble(around), 2);
            double[] move = Vectors.of(dimension, axis -> {
                double[] unit = Vectors.of(dimension, k -> k == axis ? step : 0);
                double before = Math.pow(residual.applyAsDouble(Vectors.sum(around, -1, unit)), 2);
                double after = Math.pow(residual.applyAsDouble(Vectors.sum(around, 1, unit)), 2);
                return (before - after)
                        / Math.max(2 * (before + after - 2 * middle), Math.abs(before - after) / 2 + Double.MIN_NORMAL);
            });
            best = Vectors.sum(around, step, move);
            if (Vectors.norm(move) < 0.5) {
                break;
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
