package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Ensemble;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.PhotonNoise;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Noisy data end at the noise, and plain noise starts no search. */
class NoisyDataTest {
    private static final Settings CONVERGED = Settings.DEFAULTS.with(Key.TOLERANCE, 1e-10);

    private static Recipe recipe(Family model, int[] shape, int ratio, double snr, long seed) {
        long n = Arrays.stream(shape).reduce(1, Math::multiplyExact);
        return new Recipe(model, Ensemble.GAUSSIAN, shape, ratio * n, 0, Noise.POISSON, snr, 0, seed);
    }

    private static Solution solve(List<Block> blocks, Settings settings) {
        return Plan.ALONE.solve(new LocalEngine(blocks), 0, settings, iteration -> true);
    }

    private static Solution solve(Recipe recipe, Settings settings) {
        return solve(new Simulation(recipe).blocks(Precision.DOUBLE), settings);
    }

    @ParameterizedTest
    @CsvSource({"REAL,300,8,30,22", "COMPLEX,400,6,30,28", "COMPLEX,200,16,15,18", "CDP,4096,6,30,28"})
    void endsWithinThreePercentOfTheConvergedError(Family model, int n, int ratio, double snr, int passes) {
        double early = 0;
        double late = 0;
        for (int seed = 0; seed < 4; seed++) {
            Recipe recipe = recipe(model, model == Family.CDP ? new int[] {64, 64} : new int[] {n}, ratio, snr, seed);
            Solution quick = solve(recipe, Settings.DEFAULTS);
            Solution converged = solve(recipe, CONVERGED);
            assertEquals(Status.FITTED, quick.status(), quick.explanation());
            assertTrue(quick.passes() <= passes, quick.passes() + " passes");
            assertTrue(converged.passes() > quick.passes() && converged.residual() <= quick.residual());
            early += quick.error(recipe.signal(0));
            late += converged.error(recipe.signal(0));
        }
        assertEquals(1, early / late, 0.03);
    }

    @ParameterizedTest
    @CsvSource({"REAL,12", "REAL,20", "COMPLEX,12", "COMPLEX,30"})
    void photonNoiseCostsNoSearch(Family model, double snr) {
        Recipe recipe = recipe(model, new int[] {200}, 16, snr, 5);
        Solution searched = solve(recipe, Settings.DEFAULTS);
        Solution plain = solve(recipe, Settings.DEFAULTS.with(Key.FIT, Set.of()));
        assertEquals(Status.FITTED, searched.status(), searched.explanation());
        assertTrue(searched.passes() <= 1.25 * plain.passes(), searched.passes() + " against " + plain.passes());
        assertArrayEquals(plain.x(), searched.x());
    }

    @Test
    void soFewPhotonsThatNothingIsFoundCostNoSearchEither() {
        Recipe recipe = recipe(Family.COMPLEX, new int[] {100}, 8, 10, 2);
        Solution searched = solve(recipe, Settings.DEFAULTS);
        assertEquals(Status.UNRELIABLE, searched.status());
        assertTrue(searched.passes()
                <= 1.25
                        * solve(recipe, Settings.DEFAULTS.with(Key.FIT, Set.of()))
                                .passes());
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.02, 0.7, 3, 35, 37, 4000})
    void theGainAndTheMisfitOfCountsAreFound(double mean) {
        Draws draws = new Draws(1, "test", 0);
        double[] counts =
                DoubleStream.generate(() -> draws.poisson(mean)).limit(200_000).toArray();
        double misfit = Arrays.stream(counts)
                .map(count -> Math.pow(Math.sqrt(count) - Math.sqrt(mean), 2))
                .average()
                .orElseThrow();
        assertEquals(1, PhotonNoise.misfit(Math.sqrt(mean)) / misfit, 0.03);
        for (double gain : new double[] {1, 3.7e-5, 1e4}) {
            assertEquals(
                    1,
                    PhotonNoise.gain(Arrays.stream(counts)
                                    .map(count -> Math.pow((float) Math.sqrt(gain * count), 2))
                                    .toArray())
                            / gain,
                    1e-3);
        }
        assertEquals(
                Double.NaN,
                PhotonNoise.gain(Arrays.stream(counts)
                        .map(count -> count + draws.uniform())
                        .toArray()));
    }

    /** Faint terms, and outliers, on enough rows for the quick test to decide. */
    @ParameterizedTest
    @CsvSource({"background,background", "reference,reference field", "outliers,outliers", "stroke,stroke"})
    void aSmallTroubleIsNotTakenForNoise(String trouble, String named) {
        Random random = new Random(3);
        int n = 48;
        double[][] phases = new double[4096][n];
        double[][] x = Naive.vector(random, n, true);
        double[] b = new double[phases.length];
        double size = Naive.norm(x);
        for (int i = 0; i < b.length; i++) {
            double re = trouble.equals("reference") ? 0.02 * size : 0;
            double im = 0;
            for (int j = 0; j < n; j++) {
                phases[i][j] = 2 * Math.PI * random.nextDouble();
                double angle = phases[i][j] * (trouble.equals("stroke") ? 1.01 : 1);
                re += Math.cos(angle) * x[0][j] - Math.sin(angle) * x[1][j];
                im += Math.cos(angle) * x[1][j] + Math.sin(angle) * x[0][j];
            }
            b[i] = Math.sqrt(re * re + im * im + (trouble.equals("background") ? 0.02 * size * size : 0))
                    + size * (0.01 * random.nextGaussian() + (trouble.equals("outliers") && i % 50 == 0 ? 2 : 0));
            b[i] = Math.abs(b[i]);
        }
        Result result = PhaseFlow.solve(Problem.phases(phases, b));
        assertTrue(result.explanation().contains(named), result.explanation());
    }

    @Test
    void theGainOfAPatternIsNotTakenForNoise() {
        Recipe recipe = recipe(Family.CDP, new int[] {32, 32}, 6, 30, 1);
        List<Block> blocks = new ArrayList<>(new Simulation(recipe).blocks(Precision.DOUBLE));
        Block last = blocks.remove(5);
        blocks.add(new Block(
                last.operator,
                Readings.of(Vectors.times(last.readings.values, 1.04), false, Double.POSITIVE_INFINITY),
                last.first));
        assertTrue(solve(blocks, Settings.DEFAULTS).explanation().contains("gain"));
    }

    @Test
    void saturatedReadingsAreNoEvidence() {
        for (int seed = 0; seed < 30; seed++) {
            Random random = new Random(seed);
            double[][][] a = Naive.matrix(random, 96, 12, true);
            double[][] x = Naive.vector(random, 12, true);
            Result result = PhaseFlow.solve(
                    Naive.problem(a, true, Naive.moduli(Naive.times(a, x))),
                    Options.builder().saturation(0.6 * Naive.norm(x)).build());
            double error = Phase.error(Signals.values(result.signal()), Naive.flat(x, true), 12);
            assertFalse(result.status() == Status.FITTED && error > 0.1, result.explanation());
        }
    }
}
