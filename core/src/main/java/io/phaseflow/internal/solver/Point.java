package io.phaseflow.internal.solver;

import io.phaseflow.internal.measurement.MeasurementSystem;

/**
 * An iterate of some system, with what one pass said of it.
 *
 * @param misfit the relative residual in that system's weights
 * @param residual the relative residual in the user's
 * @param error about how far the products of the pass were off
 */
record Point(
        MeasurementSystem system,
        double[] z,
        double[] gradient,
        double gradientSquare,
        double misfit,
        double residual,
        double loss,
        double error) {
    boolean exact() {
        return error == 0;
    }

    boolean finite() {
        return Double.isFinite(misfit) && Double.isFinite(residual) && Double.isFinite(gradientSquare);
    }

    boolean within(double level) {
        return residual <= level && misfit <= level;
    }

    double[] signal() {
        return system.toSignal(z);
    }
}
