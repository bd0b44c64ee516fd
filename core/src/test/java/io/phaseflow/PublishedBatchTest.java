package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.PublishedBatch;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The published methods as sweeps run them: in company, in floats, and ended when they stall. */
class PublishedBatchTest {
    private static final IterationListener SILENT = iteration -> true;

    private static Settings settings(Method method, Precision precision) {
        return Settings.DEFAULTS
                .with(Key.METHOD, method)
                .with(Key.PRECISION, precision)
                .with(Key.TOLERANCE, 1e-6);
    }

    private static Engine engine(Simulation.Measured all, int column) {
        return new LocalEngine(Block.join(all.map(), all.readings().get(column), 0));
    }

    private static Engine rounded(Family family, int n, int m, long seed) {
        return new LocalEngine(new Simulation(Recipe.of(family, n, m, seed)).blocks(Precision.SINGLE));
    }

    /** The sizes have short and long rows, one block and several, and more solves than a batch has slots. */
    @ParameterizedTest
    @CsvSource({
        "REAL,7,33,SINGLE,12", "REAL,70,301,SINGLE,3", "REAL,131,500,SINGLE,2", "REAL,300,1901,SINGLE,1",
        "COMPLEX,21,150,SINGLE,3", "COMPLEX,130,700,SINGLE,1", "REAL,40,170,DOUBLE,3", "COMPLEX,25,160,DOUBLE,2",
        "CDP,128,640,DOUBLE,1", "QUADRATIC,9,50,DOUBLE,3", "QUADRATIC,25,110,SINGLE,3"
    })
    void aSolveHasTheSameBitsAloneAndInCompany(Family family, int n, int m, Precision precision, int columns) {
        Simulation.Measured all = new Simulation(Recipe.of(family, n, m, 3)).columns(columns, precision);
        List<Method> methods = family.signed()
                ? List.of(Method.WF)
                : List.of(Method.RAF, Method.TAF, Method.AF, Method.RWF, Method.TWF, Method.WF);
        IntFunction<Settings> settings =
                k -> settings(methods.get(k / columns), precision).with(Key.MAX_ITERATIONS, 30 + 17 * (k % 7));
        Solution[] together = new Solution[columns * methods.size()];
        PublishedBatch.solve(
                together.length,
                k -> new PublishedBatch.Member(
                        engine(all, k % columns), settings.apply(k), SILENT, found -> together[k] = found));
        for (int k = 0; k < together.length; k++) {
            Solution alone = Solver.solve(engine(all, k % columns), settings.apply(k), SILENT);
            assertArrayEquals(alone.x(), together[k].x());
            assertEquals(alone.trace().history(), together[k].trace().history());
            assertEquals(alone.status(), together[k].status());
        }
    }

    /** Rows end, and tiles fill up, at every place in a run, a panel and a strip. */
    @Test
    void theBitsAreTheSameInCompanyAtAnySize() {
        Random random = new Random(11);
        for (int trial = 0; trial < 24; trial++) {
            int n = 2 + random.nextInt(150);
            Family family = trial % 3 == 0 ? Family.COMPLEX : Family.REAL;
            aSolveHasTheSameBitsAloneAndInCompany(
                    family, n, 3 * n + random.nextInt(128), Precision.SINGLE, 1 + random.nextInt(2));
        }
    }

    /** {@link PublishedMethodsTest} holds the iterates in doubles to the formulas. Floats may err by 1e-3 of a step. */
    @ParameterizedTest
    @CsvSource({
        "REAL,5,60,REAL,0",
        "REAL,100,777,REAL,0",
        "REAL,100,777,REAL,0.1",
        "REAL,33,400,COMPLEX,0",
        "REAL,140,999,REAL,0",
        "REAL,260,2100,REAL,0",
        "COMPLEX,47,500,COMPLEX,0",
        "COMPLEX,47,500,REAL,0",
        "COMPLEX,129,1100,COMPLEX,0.1"
    })
    void iteratesInFloatsAreThoseInDoubles(Family family, int n, int m, Field signal, double holdout) {
        Engine engine = rounded(family, n, m, 5);
        for (Method method : List.of(Method.RAF, Method.RWF, Method.WF)) {
            List<List<double[]>> iterates = List.of(new ArrayList<>(), new ArrayList<>());
            for (Precision precision : Precision.values()) {
                Solver.solve(
                        engine,
                        settings(method, precision)
                                .with(Key.SIGNAL, signal)
                                .with(Key.HOLDOUT, holdout)
                                .with(Key.MAX_ITERATIONS, 27),
                        iteration -> iterates.get(precision.ordinal()).add(Signals.values(iteration.signal())));
            }
            assertEquals(iterates.get(0).size(), iterates.get(1).size(), 1);
            assertTrue(iterates.get(0).size() > 14, "it must go beyond the first stride");
            for (int t = 0; t < Math.min(iterates.get(0).size(), iterates.get(1).size()); t++) {
                double[] one = iterates.get(0).get(t);
                double apart = Vectors.norm(Vectors.sum(one, -1, iterates.get(1).get(t)));
                assertEquals(0, apart / Vectors.norm(one), 1e-3, method + " at step " + t);
            }
        }
    }

    @Test
    void aBudgetOrAListenerEndsTheDescentAtThatVeryStep() {
        Engine engine = rounded(Family.REAL, 30, 150, 2);
        Settings settings = settings(Method.RAF, Precision.SINGLE);
        for (int steps = 0; steps < 30; steps++) {
            int last = steps;
            Solution spent = Solver.solve(engine, settings.with(Key.MAX_ITERATIONS, steps), SILENT);
            Solution stopped = Solver.solve(engine, settings, iteration -> iteration.index() < last);
            assertEquals(steps, spent.trace().iterations());
            assertEquals(steps, stopped.trace().iterations());
            assertEquals(Status.BUDGET, stopped.status());
            assertArrayEquals(spent.x(), stopped.x());
        }
    }

    /** At the promised rate of 0.2%, more than 4 of 600 outcomes change once in a hundred seeds. */
    @Test
    void stalledTrialsEndEarlyAndWouldHardlyEverHaveSucceeded() {
        int changed = 0;
        int failures = 0;
        double spent = 0;
        for (int trial = 0; trial < 600; trial++) {
            Recipe recipe = Recipe.of(Family.REAL, 40, 72, trial);
            Engine engine = new LocalEngine(new Simulation(recipe).blocks(Precision.SINGLE));
            Settings settings = settings(trial % 2 == 0 ? Method.RAF : Method.TAF, Precision.SINGLE);
            Solution early = Solver.solve(engine, settings, SILENT);
            if (early.error(recipe.signal(0)) > 1e-5 && early.status() != Status.DIVERGED) {
                Solution whole = Solver.solve(engine, settings.with(Key.TOLERANCE, 0.0), SILENT);
                assertEquals(settings.iterationLimit(), whole.trace().iterations());
                changed += whole.error(recipe.signal(0)) < 1e-5 ? 1 : 0;
                spent += (double) early.trace().iterations() / settings.iterationLimit();
                failures++;
            }
        }
        assertTrue(failures > 150 && changed <= 4, changed + " of " + failures);
        assertTrue(spent / failures < 0.5, "failures spend " + spent / failures + " of their budget");
    }

    @ParameterizedTest
    @CsvSource({"REAL,16,64", "REAL,50,95", "COMPLEX,20,70"})
    void theTestsThatAGaussianMatrixIsSparedWouldNotChangeItsStatus(Family family, int n, int m) {
        for (int seed = 0; seed < 30; seed++) {
            assertTrue(Recipe.of(family, n, m, seed).generic());
            Engine engine = rounded(family, n, m, seed);
            for (Method method : List.of(Method.AUTO, Method.TAF)) {
                Settings settings = settings(method, Precision.SINGLE);
                assertEquals(
                        Plan.ALONE.solve(engine, 0, settings, SILENT).status(),
                        Plan.ALONE
                                .solve(engine, 0, settings.with(Key.GENERIC, true), SILENT)
                                .status());
            }
        }
    }
}
