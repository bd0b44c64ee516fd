package io.phaseflow.internal.solver;

import io.phaseflow.internal.measurement.MeasurementSystem;

/** What a descent minimises, and the inverse of its curvature near a solution. */
public record Objective(Misfit function, double firstStep) {
    public static final Objective AMPLITUDES = of(new Rules.Amplitude(0), 1);
    public static final Objective POISSON = of(new Rules.Poisson(1e-3), 1);

    static Objective of(RowRule rule, double firstStep) {
        return new Objective(new Misfit.OfAmplitudes(rule, false), firstStep);
    }

    /** The potential whose gradient is RAF's. */
    public static Objective reweighted(MeasurementSystem system) {
        Rules.Reweighted rule = Rules.Reweighted.of(system);
        return of(rule, 1 + rule.beta());
    }
}
