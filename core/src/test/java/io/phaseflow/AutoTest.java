package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.OptionsAccess;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Ensemble;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AutoTest {
    private static final double CLEAN = Double.POSITIVE_INFINITY;

    private static Recipe recipe(
            Family model, Ensemble ensemble, int n, double ratio, Noise noise, double snr, double outliers, long seed) {
        return new Recipe(model, ensemble, new int[] {n}, Math.round(ratio * n), 0, noise, snr, outliers, seed);
    }

    private static Solution solve(Recipe recipe, Options.Builder options) {
        return Solver.solve(
                new LocalEngine(new Simulation(recipe).blocks(Precision.DOUBLE)),
                OptionsAccess.settings(options.build()),
                iteration -> true);
    }

    @ParameterizedTest
    @CsvSource({
        "REAL,GAUSSIAN,300,2,130",
        "REAL,GAUSSIAN,400,1.4,1500",
        "COMPLEX,GAUSSIAN,150,2.5,1500",
        "REAL,GAUSSIAN,1100,3,130",
        "REAL,BINARY,100,8,60",
        "COMPLEX,ILL_CONDITIONED,100,8,60",
        "REAL,UNEVEN_ROWS,100,8,60",
        "REAL,HEAVY_TAILED,100,8,60",
        "COMPLEX,ZERO_ROWS,100,8,60",
        "CDP,GAUSSIAN,900,4,130",
        "QUADRATIC,GAUSSIAN,20,2,200",
        "QUADRATIC,HERMITIAN,20,6,200",
        "QUADRATIC,REAL,20,5,200"
    })
    void solvesCleanProblemsInFewPasses(Family model, Ensemble ensemble, int n, double ratio, int passes) {
        int[] used = new int[3];
        for (int seed = 0; seed < 3; seed++) {
            Recipe recipe = recipe(model, ensemble, n, ratio, Noise.AMPLITUDE, CLEAN, 0, seed);
            Solution solution = solve(recipe, Options.builder());
            assertEquals(Status.EXACT, solution.status(), solution.explanation());
            assertEquals(0, solution.error(recipe.signal(0)), 1e-5);
            used[seed] = solution.passes();
        }
        Arrays.sort(used);
        assertTrue(used[1] <= passes, "median of " + Arrays.toString(used));
    }

    @ParameterizedTest
    @CsvSource({"REAL,GAUSSIAN,2600,1.5", "REAL,BINARY,4100,3"})
    void needsNoFactorisationOfALargeMatrix(Family model, Ensemble ensemble, int n, double ratio) {
        Recipe recipe = recipe(model, ensemble, n, ratio, Noise.AMPLITUDE, CLEAN, 0, 1);
        Solution solution = solve(recipe, Options.builder());
        assertEquals(Status.EXACT, solution.status(), solution.explanation());
        assertEquals(0, solution.error(recipe.signal(0)), 1e-5);
    }

    @ParameterizedTest
    @CsvSource({"30,3", "30,5", "50,4"})
    void comesCloseToLeastSquaresThatIsToldTheSigns(double snr, double ratio) {
        double ours = 0;
        double oracle = 0;
        for (int seed = 0; seed < 10; seed++) {
            Recipe recipe = recipe(Family.REAL, Ensemble.GAUSSIAN, 200, ratio, Noise.AMPLITUDE, snr, 0, seed);
            Solution solution = solve(recipe, Options.builder());
            assertEquals(Status.FITTED, solution.status(), solution.explanation());
            ours += Math.pow(solution.error(recipe.signal(0)), 2);
            oracle += Math.pow(new Simulation(recipe).errorsGivenSigns(0)[0], 2);
        }
        assertEquals(1, ours / oracle, 0.2);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.8, 1})
    void withTooFewRowsTheAnswerStaysOfTheSignalsSize(double ratio) {
        Recipe recipe = recipe(Family.REAL, Ensemble.GAUSSIAN, 200, ratio, Noise.AMPLITUDE, CLEAN, 0, 1);
        Solution start = solve(recipe, Options.builder().maxIterations(0));
        assertTrue(start.error(recipe.signal(0)) < 1.5);
    }

    @Test
    void heavyTailsLeaveNoFalseMinimum() {
        // Plain least squares ends with one sign wrong on about one of these in twenty-five.
        for (int seed = 0; seed < 80; seed++) {
            Recipe recipe = recipe(Family.REAL, Ensemble.HEAVY_TAILED, 200, 8, Noise.AMPLITUDE, CLEAN, 0, seed);
            assertEquals(0, solve(recipe, Options.builder()).error(recipe.signal(0)), 1e-5);
        }
    }

    @Test
    void theRobustLossIgnoresGrossOutliers() {
        Recipe recipe = recipe(Family.COMPLEX, Ensemble.GAUSSIAN, 60, 8, Noise.AMPLITUDE, CLEAN, 0.05, 1);
        Solution robust = solve(recipe, Options.builder().loss(Loss.ROBUST));
        assertEquals(Status.FITTED, robust.status());
        assertEquals(0, robust.error(recipe.signal(0)), 1e-8);
        assertFalse(solve(recipe, Options.builder()).status().usable());
    }

    @Test
    void thePoissonLossSuitsPhotonCounts() {
        Recipe recipe = recipe(Family.COMPLEX, Ensemble.GAUSSIAN, 60, 40, Noise.POISSON, 10, 0, 1);
        Solution poisson = solve(recipe, Options.builder().loss(Loss.POISSON));
        assertEquals(Status.FITTED, poisson.status());
        assertTrue(poisson.error(recipe.signal(0))
                < solve(recipe, Options.builder()).error(recipe.signal(0)));
    }

    @Property(tries = 120, seed = "1")
    void neverVouchesForAWrongAnswer(
            @ForAll @IntRange(min = 8, max = 40) int tenths,
            @ForAll boolean complex,
            @ForAll @IntRange(min = 0, max = 2) int kind) {
        Recipe recipe = recipe(
                complex ? Family.COMPLEX : Family.REAL,
                Ensemble.GAUSSIAN,
                40,
                tenths / 10.0,
                kind == 2 ? Noise.SHUFFLED : Noise.AMPLITUDE,
                kind == 1 ? 20 : CLEAN,
                0,
                tenths);
        Solution solution = solve(recipe, Options.builder());
        assertFalse(solution.status().usable() && solution.error(recipe.signal(0)) > 0.5, solution.explanation());
    }

    /** Message passing in floats once lost its way near the limit, and the descent then ended at a small residual. */
    @Test
    void singlePrecisionSolvesAsManyNearTheLimit() {
        int[] solved = new int[Precision.values().length];
        for (int seed = 0; seed < 12; seed++) {
            Recipe recipe = Recipe.of(Family.REAL, 300, 375, seed);
            LocalEngine engine = new LocalEngine(new Simulation(recipe).blocks(Precision.SINGLE));
            for (Precision precision : Precision.values()) {
                Settings settings = Settings.DEFAULTS.with(Key.PRECISION, precision);
                double error = Solver.solve(engine, settings, iteration -> true).error(recipe.signal(0));
                solved[precision.ordinal()] += error < 1e-5 ? 1 : 0;
            }
        }
        assertTrue(solved[Precision.DOUBLE.ordinal()] >= 6);
        assertEquals(solved[Precision.DOUBLE.ordinal()], solved[Precision.SINGLE.ordinal()], 1);
    }
}
