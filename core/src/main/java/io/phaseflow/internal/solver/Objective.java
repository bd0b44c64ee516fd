package io.phaseflow.internal.solver;

import io.phaseflow.Loss;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;

/** What a descent minimises, and the inverse of its curvature near a solution. */
public record Objective(Misfit function, double firstStep) {
    public static final Objective AMPLITUDES = of(new Rules.Amplitude(0), 1);
    public static final Objective POISSON = of(new Rules.Poisson(1e-3), 1);

    static Objective of(TileRule rule, double firstStep) {
        return new Objective(new Misfit.OfAmplitudes(rule, false), firstStep);
    }

    /** The potential whose gradient is RAF's. */
    public static Objective reweighted(MeasurementSystem system) {
        Rules.Reweighted rule = Rules.Reweighted.of(system);
        return of(rule, 1 + rule.beta());
    }

    /** The loss that the settings name, near this signal. The robust one takes its scale from the misfits there. */
    public static Objective of(Settings settings, MeasurementSystem system, double[] signal) {
        return switch (settings.get(Key.LOSS)) {
            case AMPLITUDE -> AMPLITUDES;
            case POISSON -> POISSON;
            case ROBUST ->
                of(
                        new Rules.Robust(
                                new Rules.Amplitude(0),
                                RobustDescent.scale(
                                        system, system.fromSignal(Arrays.copyOf(signal, system.dimension())))),
                        1);
        };
    }

    /** The misfit beyond which the loss that the settings name disregards a row, at this point of the system. */
    public static double outlierLimit(Settings settings, MeasurementSystem system, double[] z) {
        return settings.get(Key.LOSS) == Loss.ROBUST
                ? 2 * Math.max(settings.exactLevel(), RobustDescent.scale(system, z))
                : Double.POSITIVE_INFINITY;
    }
}
