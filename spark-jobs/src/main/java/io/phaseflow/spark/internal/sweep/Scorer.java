package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Iteration;
import io.phaseflow.IterationListener;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.solver.Solution;
import java.util.List;

/** Holds the true signal of one trial, and compares the iterates and the answer with it. */
final class Scorer implements IterationListener {
    private final Recipe recipe;
    private final Subject.Wanted wanted;
    private final double[] truth;
    private final double oracleError;

    Scorer(Recipe recipe, Subject.Wanted wanted, double oracleError) {
        this.recipe = recipe;
        this.wanted = wanted;
        this.oracleError = oracleError;
        truth = recipe.signal(wanted.column());
    }

    /** The trial's settings. No solver sees more of the truth than a prior of its support. */
    Settings settings() {
        int n = recipe.n();
        return wanted.variant().prior().contains("support")
                ? wanted.settings().with(Key.SUPPORT, Vectors.of(n, j -> Phase.modulus(truth, n, j) > 0 ? 1 : 0))
                : wanted.settings();
    }

    @Override
    public boolean onIteration(Iteration iteration) {
        if (iteration.index() == 0 || wanted.traced()) {
            double error = Phase.error(Signals.values(iteration.signal()), truth, recipe.n());
            wanted.trace().add(new double[] {iteration.passes(), error});
        }
        return true;
    }

    Subject.Scored score(Solution solution) {
        double error = solution.error(truth);
        double misfit = solution.residual() * Math.sqrt(solution.residuals().energy());
        List<double[]> trace = wanted.trace();
        return new Subject.Scored(
                solution,
                error,
                misfit / Vectors.norm(truth),
                misfit * misfit / (2.0 * recipe.m()),
                !trace.isEmpty() ? trace.get(0)[1] : solution.trace().iterations() == 0 ? error : Double.NaN,
                oracleError);
    }
}
