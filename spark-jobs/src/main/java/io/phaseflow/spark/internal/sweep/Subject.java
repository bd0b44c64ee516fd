package io.phaseflow.spark.internal.sweep;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.List;

/** What a trial draws and solves: a system of equations, or the frames of an imaging model. */
interface Subject {
    /** One solve, with the figures that need the truth. One that the model lacks is NaN. */
    record Scored(Solution solution, double error, double fit, double loss, double startError, double oracleError) {}

    /** Solves the drawn problem. The list receives passes and error in turn. */
    @FunctionalInterface
    interface Drawn {
        Scored solve(Variant variant, Settings settings, List<double[]> trace);
    }

    /** Refuses settings that do not go with it. */
    void check(Settings settings);

    /** The memory of the problem and its solver. */
    double bytes();

    /** A rough cost on one core. */
    double seconds(List<Variant> variants);

    Drawn draw();
}
