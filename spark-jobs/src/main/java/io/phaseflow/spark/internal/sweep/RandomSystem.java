package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Method;
import io.phaseflow.Precision;
import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import java.util.List;

/** A random system of equations. */
record RandomSystem(Instance instance, Terms terms) implements Subject {
    /** Numbers of a matrix that one core gets through in a second: a rough figure for a current server. */
    private static final double NUMBERS_PER_SECOND = 3e9;

    /** Drawing a number costs about as much as this many passes over it. */
    private static final double DRAWING = 20;

    Recipe recipe() {
        return new Recipe(
                Names.parse(Family.class, instance.model()),
                instance.ensemble(),
                new int[] {instance.n()},
                instance.m(),
                instance.q(),
                instance.noise(),
                instance.snr(),
                instance.outliers(),
                instance.seed(terms.seed()),
                instance.troubles(),
                instance.signal(),
                terms.given());
    }

    @Override
    public void check(Settings settings) {
        Settings.require(
                instance.columns() == 1 || !recipe().model().signed(), "a sweep of the quadratic model has one column");
        Settings.require(
                instance.columns() == 1 || terms.trialsPerMatrix() == 1,
                "give either --columns, which solves the signals of a matrix as one trial, or --trials-per-matrix");
        Plan.check(recipe().layout(), instance.columns(), settings);
    }

    @Override
    public double bytes() {
        Layout layout = recipe().layout();
        double side = recipe().model().patterns() ? 0 : Math.min(layout.width(), Gram.LARGEST);
        return layout.bytes(terms.precision())
                + layout.copyBytes(terms.precision() == Precision.SINGLE ? 8 : 16)
                + 32.0 * layout.rows() * instance.columns() * terms.trialsPerMatrix()
                + 8 * (44.0 * layout.width() + 2 * side * side);
    }

    /** Passes fall with the ratio, and a method that fails uses all its iterations. */
    @Override
    public double seconds(List<Variant> variants) {
        Layout layout = recipe().layout();
        double numbers = recipe().model().patterns()
                ? 100.0 * layout.rows()
                : layout.bytes(terms.precision()) / 8 + 20.0 * layout.rows();
        double supply =
                (double) layout.rows() / layout.width() * (recipe().model().signed() ? 2 : 1);
        double passes = DRAWING;
        for (Variant variant : variants) {
            Settings settings = variant.settings(terms, 0);
            boolean auto = variant.method() == Method.AUTO;
            double share = terms.tolerance() == 0 ? 1 : auto ? (supply < 1.3 ? 0.3 : 0.03) : Math.min(1, 1.5 / supply);
            passes += (variant.method() == Method.RAF ? 200 : 40)
                    + share * settings.iterationLimit() * (variant.method() == Method.TWF ? 2 : 1);
        }
        return instance.columns()
                * (instance.troubles().strengths().isEmpty() ? 1 : 4)
                * passes
                * numbers
                / NUMBERS_PER_SECOND;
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
