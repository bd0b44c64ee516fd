package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Iteration;
import io.phaseflow.IterationListener;
import io.phaseflow.internal.linear.Draws;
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

    /** The trial's settings. No solver sees more of the truth than a prior of its support, or a start at an angle from it. */
    Settings settings() {
        int n = recipe.n();
        double angle = Variant.angle(wanted.variant().init());
        Settings settings = Double.isNaN(angle)
                ? wanted.settings()
                : wanted.settings().with(Key.INIT, null).with(Key.START, Signals.of(turned(Math.toRadians(angle)), n));
        return wanted.variant().prior().contains("support")
                ? settings.with(Key.SUPPORT, Vectors.of(n, j -> Phase.modulus(truth, n, j) > 0 ? 1 : 0))
                : settings;
    }

    /** x·cos θ + w·sin θ, for a random w as long as x that is orthogonal to it, and to ix if that is a signal too. */
    private double[] turned(double angle) {
        double[] w = new Draws(recipe.seed(), "angle", wanted.column()).normals(truth.length);
        double square = Vectors.dot(truth, truth);
        Vectors.add(w, -Vectors.dot(w, truth) / square, truth);
        if (recipe.complex()) {
            double[] rotated = Phase.rotate(truth, recipe.n(), 0, 1);
            Vectors.add(w, -Vectors.dot(w, rotated) / square, rotated);
        }
        return Vectors.add(Vectors.resize(w, Math.sin(angle) * Math.sqrt(square)), Math.cos(angle), truth);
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
        // Of a solver that has shown no iterate, the start is not known.
        boolean neverMoved =
                solution.trace().iterations() == 0 && !wanted.settings().has(Key.OWN_METHOD);
        return new Subject.Scored(
                solution,
                error,
                misfit / Vectors.norm(truth),
                misfit * misfit / (2.0 * recipe.m()),
                !trace.isEmpty() ? trace.get(0)[1] : neverMoved ? error : Double.NaN,
                oracleError);
    }
}
