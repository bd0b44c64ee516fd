package io.phaseflow.internal.instrument;

import java.util.function.IntFunction;
import java.util.function.ToDoubleBiFunction;

/**
 * What other starts say of a fit.
 *
 * @param best the closest fit, and {@code agreed} how many other starts ended there
 * @param apart how far off a fit is that is about as close; 0 if none was found
 */
record Rivals(Rivals.Fit best, int agreed, double apart) {
    /** Where a start ended. */
    record Fit(State state, double residual) {}

    /** Tries starts until so many have agreed, to within {@code near}, or one is a rival. */
    static Rivals seek(
            Fit first,
            IntFunction<Fit> start,
            ToDoubleBiFunction<State, State> distance,
            double near,
            int wanted,
            int starts) {
        Fit best = first;
        int agreed = 0;
        double rival = 0;
        for (int k = 1; k <= starts && agreed < wanted && (rival == 0 || best.residual > 1e-6); k++) {
            Fit other = start.apply(k);
            double apart = distance.applyAsDouble(other.state, best.state);
            if (apart <= near) {
                agreed++;
            } else if (other.residual < best.residual / 1.15 && best.residual > 1e-6) {
                best = other;
                agreed = 0;
                rival = 0;
            } else if (other.residual <= Math.max(1.15 * best.residual, 1e-3 * apart)) {
                rival = apart;
            }
        }
        return new Rivals(best, agreed, rival);
    }
}
