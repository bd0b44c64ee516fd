package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Precision;
import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.solver.PublishedBatch;
import java.util.List;

/** A random system of equations. */
record RandomSystem(Instance instance, Terms terms) implements Subject {
    Recipe recipe() {
        return new Recipe(
                Names.parse(Family.class, instance.model()),
                instance.ensemble().kind(),
                new int[] {instance.n()},
                instance.m(),
                instance.q(),
                instance.noise(),
                instance.snr(),
                instance.outliers(),
                instance.seed(terms.seed()),
                instance.troubles(),
                instance.signal(),
                terms.given(),
                instance.ensemble().drawnBy());
    }

    @Override
    public void check(Settings settings) {
        Settings.require(
                instance.columns() == 1 || !recipe().model().signed(), "a sweep of the quadratic model has one column");
        Settings.require(
                instance.columns() == 1 || terms.trialsPerMatrix() == 1,
                "give either --columns, which solves the signals of a matrix as one trial, or --trials-per-matrix");
        Settings.require(
                instance.columns() == 1 || !(settings.isExternal() || settings.runsUserCode()),
                "a class or function of your own solves one column; for signals that share a matrix, give --trials-per-matrix");
        Plan.check(recipe().layout(), instance.columns(), settings);
    }

    @Override
    public double bytes() {
        Layout layout = recipe().layout();
        double side = recipe().model().patterns() ? 0 : Math.min(layout.width(), Gram.LARGEST);
        return layout.bytes(terms.precision())
                + layout.copyBytes(terms.precision() == Precision.SINGLE ? 8 : 16)
                + 32.0 * layout.rows() * instance.columns() * terms.trialsPerMatrix()
                + 8
                        * (44.0 * layout.width() * Math.min(terms.trialsPerMatrix(), PublishedBatch.SLOTS)
                                + 2 * side * side);
    }

    @Override
    public double seconds(List<Variant> variants) {
        return new TrialCost(recipe(), terms).seconds(variants, instance.columns());
    }

    @Override
    public Drawn draw(int[] columns) {
        return new DrawnSystem(this, columns);
    }

    /** The first signal's problem, whose rows an engine holds. */
    Drawn on(Engine engine, double oracleError) {
        return wanted -> {
            Scorer scorer = new Scorer(recipe(), wanted, oracleError);
            return scorer.score(Plan.ALONE.solve(engine, 0, scorer.settings(), scorer));
        };
    }
}
