package io.phaseflow.internal.solver;

import io.phaseflow.IterationListener;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.settings.Settings;
import java.util.List;

/**
 * One run of L-BFGS from a given start, for a model that has its own stages.
 *
 * @param z where it ended, in the units of the unknowns
 * @param unfinished why it was stopped early; empty if it was not
 */
public record Descent(double[] z, double residual, String unfinished, List<Step> history) {
    /** Ends at the tolerance, after so many iterations, or when the gradient is {@code settled} times the misfit. */
    public record Until(String stage, double settled, int iterations) {}

    public static Descent of(
            MeasurementSystem system,
            Objective objective,
            double[] start,
            Until until,
            Settings settings,
            IterationListener listener) {
        Run run = new Run(system, settings, listener);
        Outcome outcome = new Lbfgs(run, system, objective)
                .descend(
                        until.stage,
                        system.fromSignal(start),
                        new Lbfgs.Goal(settings.exactLevel(), until.settled, 0, until.iterations));
        return new Descent(
                outcome.point().signal(),
                outcome.point().residual(),
                outcome.end() == Outcome.End.BUDGET && run.over() ? run.whyOver() : "",
                List.copyOf(run.history));
    }
}
