package io.phaseflow.internal.solver;

import io.phaseflow.Algorithm;
import io.phaseflow.InputException;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.plugin.ExternalEstimate;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.solver.Outcome.End;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;

/** Runs a whole solver, which is a baseline or a user's, and tells from its answer alone how it ended. */
final class OwnAlgorithm {
    /**
     * An answer counts as a minimum if the gradient of least squares is below this share of the statistical error, which is the
     * residual times √(k/m) for k real unknowns. The verdict's expected error then holds for it.
     */
    private static final double AT_MINIMUM = 0.25;

    private OwnAlgorithm() {}

    static Outcome solve(Run run, Plugin method) {
        MeasurementSystem system = run.system;
        if (method instanceof ExternalEstimate answer) {
            return ended(run, method, system.fromSignal(Arrays.copyOf(answer.signal(), system.dimension())), false);
        }
        Algorithm algorithm = method.as(Algorithm.class, run.settings.sizes(system.layout()));
        OwnEquations equations = new OwnEquations(run, system, method.name(), false);
        double[] z = equations.answerOf(algorithm::solve);
        Outcome outcome = ended(run, method, z, equations.toldToStop());
        equations.close(outcome.point());
        return outcome;
    }

    private static Outcome ended(Run run, Plugin method, double[] z, boolean toldToStop) {
        MeasurementSystem system = run.system;
        Point point = run.evaluate(system, z, run.model().leastSquares().function());
        if (!point.finite()) {
            throw new InputException(method.name() + " returned a vector that is too large to compute with");
        }
        if (point.within(run.settings.exactLevel())) {
            return new Outcome(point, End.CONVERGED);
        }
        double statistical = point.misfit() / Math.sqrt(system.equationsPerUnknown());
        boolean minimum = Math.sqrt(point.gradientSquare()) <= AT_MINIMUM * statistical;
        // A solver that ends by a tolerance of its own has converged, though its gradient is as large as its residual.
        boolean converged = !toldToStop && point.within(Verdict.TIGHT);
        return new Outcome(point, minimum || converged ? End.STATIONARY : End.BUDGET);
    }
}
