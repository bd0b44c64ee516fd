package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;

/**
 * Damps the detail of an object that its half sets do not share. Half sets converge more slowly than the whole, so the filter is
 * weakened until it raises the residual no more than the loss of fitted noise would.
 *
 * @param frequencies of each entry of the object's spectrum, in cycles for each pixel of the image
 * @param measured how much of each of those entries the frames determine, from 0 to 1
 * @param filter multiplies the spectrum of a fit's object
 */
public record Damping<C extends Chain>(
        double[] frequencies, double[] measured, BiFunction<Fit<C>, double[], Fit<C>> filter) {
    /** The powers of the Wiener filter that are tried. */
    private static final double[] STRENGTHS = {1, 0.5, 0.25};

    /** The power for an unreliable answer, whose unshared detail may fit the frames and still be wrong. */
    private static final double DOUBTED = 0.5;

    /** The fit as it is if it is exact, or if the settings name what to fit. */
    public Fit<C> applied(Reconstruction<C> run, Fit<C> fit, RingCorrelation rings, ImageVerdict verdict) {
        if (run.exact(fit) || run.settings.find(Key.FIT) != null || Double.isInfinite(rings.period()) || run.over()) {
            return fit;
        }
        boolean doubted = !verdict.verdict().status().usable();
        DoubleUnaryOperator wiener = rings.wiener();
        double readings = (double) fit.frames().cardinality() * (run.layout.size() - run.layout.margin());
        for (double strength : STRENGTHS) {
            double[] weights =
                    Vectors.of(frequencies.length, j -> Math.pow(wiener.applyAsDouble(frequencies[j]), strength));
            // Each real unknown that is given up hands back one reading's noise.
            double lost = 2 * (Vectors.total(measured) - Vectors.dot(measured, weights));
            Fit<C> damped = filter.apply(fit, weights);
            if ((doubted && strength <= DOUBTED)
                    || Math.pow(run.residual(damped) / fit.residual(), 2) <= 1 + lost / readings) {
                run.notes.add("Detail that the half sets do not share was damped; --fit none keeps it.");
                return damped;
            }
        }
        return fit;
    }
}
