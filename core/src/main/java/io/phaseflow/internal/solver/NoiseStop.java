package io.phaseflow.internal.solver;

import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.verdict.Evidence;

/**
 * Ends a descent on noisy data once further steps would not show in the answer.
 *
 * <p>Fitting k unknowns to m equations with noise σ moves the answer by its statistical error, and takes k·σ²/(2m)
 * from the mean loss. What is still to be gained is gᵀH⁻¹g/2. The quotient of the two is the square of the distance to
 * the minimum, in units of that error.
 */
public final class NoiseStop {
    /** That quotient at the end, which adds half as much to the error. Few rows leave weak directions, and get less. */
    private static final double SHARE = 0.02;

    /** With fewer unknowns, the distance is not at right angles to the error, and adds to it by 1/√k of its length. */
    private static final double MANY_UNKNOWNS = 200;

    /** If a step leaves more than this of what there was to gain, L-BFGS does not know H and underestimates the rest. */
    private static final double SLOW = 0.6;

    /** The margin for that. */
    private static final double SLOW_MARGIN = 30;

    private final double share;
    private final double ceiling;
    private double last = Double.POSITIVE_INFINITY;
    private double beforeLast = Double.POSITIVE_INFINITY;

    private NoiseStop(double share, double ceiling) {
        this.share = share;
        this.ceiling = ceiling;
    }

    /** For a descent that may yet be on a plateau: it ends only at a misfit that no wrong answer reaches by chance. */
    public static NoiseStop of(MeasurementSystem system) {
        double load = Math.min(1, 1 / system.equationsPerUnknown());
        return new NoiseStop(
                share(system.unknowns()) * load * (1 - load) * (1 - load),
                load < 1 ? Evidence.chance(system, system.complexSignal()) : 0);
    }

    /** The quotient at which a descent on so many real unknowns ends, if there are many more equations. */
    static double share(long unknowns) {
        return SHARE * Math.min(1, unknowns / MANY_UNKNOWNS);
    }

    /** The same for another descent. */
    public NoiseStop fresh() {
        return new NoiseStop(share, ceiling);
    }

    /** For a map whose weak directions carry most of the error: all that is left to gain may lie along one of them. */
    NoiseStop amplified(double amplification) {
        return new NoiseStop(share / Math.max(1, amplification), ceiling);
    }

    /** For a descent that has found its basin. */
    NoiseStop atAnyMisfit() {
        return new NoiseStop(share, Double.POSITIVE_INFINITY);
    }

    boolean applies(double misfit) {
        return misfit < ceiling;
    }

    /** For a second, more exact look at an iterate that had {@link #reached} the noise. */
    boolean holds(double decrement, double misfit) {
        return applies(misfit) && decrement <= share * misfit * misfit;
    }

    /** Takes each iterate's gᵀH⁻¹g and root mean square misfit in turn. */
    public boolean reached(double decrement, double misfit) {
        boolean quick = decrement <= SLOW * last && decrement <= SLOW * SLOW * beforeLast;
        beforeLast = last;
        last = decrement;
        return holds(quick ? decrement : SLOW_MARGIN * decrement, misfit);
    }
}
