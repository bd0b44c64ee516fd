package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.dense.ColumnBatch;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.Relay;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.SharedFacts;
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
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Solves that are large enough for a packed copy, judged by a literal product with the exact matrix. */
class NarrowTest {
    private static final int N = 800;
    private static final int M = 5300;

    private final Random random = new Random(1);
    private final double[][] a = Naive.gaussian(random, M, N, 1);
    private final double[] x = Naive.vector(random, N, false)[0];

    private double[] moduli(double[] z) {
        return Stream.of(a)
                .mapToDouble(row -> Math.abs(
                        IntStream.range(0, N).mapToDouble(j -> row[j] * z[j]).sum()))
                .toArray();
    }

    private Solution solve(double[] b, Options.Builder options, double spareBytes) {
        Settings settings = OptionsAccess.settings(options.build());
        return Solver.solve(new LocalEngine(blocks(b, settings), spareBytes), settings, iteration -> true);
    }

    private Solution solve(double[] b, Options.Builder options) {
        return solve(b, options, Double.POSITIVE_INFINITY);
    }

    private void change(String kind) {
        for (double[] row : a) {
            switch (kind) {
                case "spiky" -> row[random.nextInt(N)] *= 30;
                case "weak columns" ->
                    Arrays.setAll(row, j -> row[j] * (j % 10 == 0 ? Math.pow(10, -1.0 - j / 250.0) : 1));
                case "nearly dependent" -> row[5] = row[9] + 1e-3 * row[5];
                case "large mean" -> Arrays.setAll(row, j -> row[j] + 30);
                case "two levels" -> Arrays.setAll(row, j -> row[j] > 0.6745 ? 0.75 : -0.25);
                case "tiny" -> Vectors.scale(row, 1e-100);
                default -> assertEquals("gaussian", kind);
            }
        }
        if (kind.equals("two levels")) {
            Arrays.setAll(x, j -> 1 + Math.abs(x[j]));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"gaussian", "spiky", "weak columns", "nearly dependent", "large mean", "two levels", "tiny"})
    void theAnswerResidualAndVerdictAreThoseOfTheExactMatrix(String kind) {
        change(kind);
        double[] clean = moduli(x);
        double noise = 1e-3 * Vectors.norm(clean) / Math.sqrt(M);
        for (double[] b : List.of(
                clean,
                Arrays.stream(clean)
                        .map(v -> Math.abs(v + noise * random.nextGaussian()))
                        .toArray())) {
            Solution narrow = solve(b, Options.builder().tolerance(1e-10));
            Solution exact = solve(b, Options.builder().tolerance(1e-10).narrow(false));

            assertEquals(0, exact.trace().narrowBits());
            assertTrue(narrow.trace().narrowBits() > 0);
            assertEquals(exact.status(), narrow.status(), narrow.explanation());
            assertEquals(
                    Vectors.norm(Vectors.sum(moduli(narrow.x()), -1, b)) / Vectors.norm(b), narrow.residual(), 1e-14);
            assertEquals(
                    narrow.residual(),
                    narrow.trace().history().get(narrow.trace().iterations()).residual(),
                    1e-14);
            assertEquals(exact.residual(), narrow.residual(), 1e-10 + 1e-4 * exact.residual());
            assertEquals(0, narrow.error(exact.x()), 1e-5 + 0.05 * exact.error(x));
            assertTrue(narrow.passes() <= 1.3 * exact.passes() + 10, narrow.passes() + " against " + exact.passes());
        }
    }

    /** The rounded rows do not sum to zero, and with two levels all err the same way. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCopyOfFullRankDoesNotHideANullDirection(boolean twoLevels) {
        for (double[] row : a) {
            double mean = Arrays.stream(row).average().orElseThrow();
            double quartile = Arrays.stream(row).sorted().toArray()[3 * N / 4];
            Arrays.setAll(row, j -> twoLevels ? (row[j] >= quartile ? 0.75 : -0.25) : row[j] - mean);
        }
        Solution solution = solve(moduli(x), Options.builder());
        assertEquals(Status.UNRELIABLE, solution.status());
        assertTrue(solution.explanation().contains("rank 799"), solution.explanation());
    }

    @Test
    void nearlyAllPassesAreNarrowAndAnEngineThatForgetsItsAnchorsGivesTheSameBits() {
        Settings settings = OptionsAccess.settings(Options.defaults());
        List<Block> blocks = blocks(moduli(x), settings);
        List<Integer> widths = new ArrayList<>();
        Engine forgetful = new Relay(new LocalEngine(blocks), (engine, pass) -> {
            widths.add(pass.bits());
            return new LocalEngine(blocks).run(pass);
        });
        assertArrayEquals(
                solve(moduli(x), Options.builder()).x(),
                Solver.solve(forgetful, settings, iteration -> true).x());
        int exact = Collections.frequency(widths, 0);
        assertTrue(exact <= 12 && Collections.frequency(widths, 8) >= 2.5 * exact, widths.toString());
    }

    @Test
    void withNoMemoryToSpareThereIsNoCopy() {
        Solution solution = solve(moduli(x), Options.builder(), 1e6);
        assertEquals(0, solution.trace().narrowBits());
        assertEquals(Status.EXACT, solution.status());
    }

    @ParameterizedTest
    @EnumSource(names = {"RAF", "TAF", "TWF"})
    void aPublishedMethodUsesFloatsOnlyWhenAskedAndKeepsItsIterates(Method method) {
        Stream.of(a).forEach(row -> Arrays.setAll(row, j -> (float) row[j]));
        double[] b = moduli(x);
        Solution literal = solve(b, Options.builder().method(method));
        Solution single = solve(b, Options.builder().method(method).precision(Precision.SINGLE));
        assertEquals(
                List.of(0, 32),
                List.of(literal.trace().narrowBits(), single.trace().narrowBits()));
        assertEquals(Status.EXACT, single.status());
        assertEquals(literal.trace().iterations(), single.trace().iterations());
        for (int k = 0; k <= single.trace().iterations(); k++) {
            assertEquals(
                    1,
                    single.trace().history().get(k).residual()
                            / literal.trace().history().get(k).residual(),
                    1e-2);
        }
    }

    @ParameterizedTest
    @CsvSource({"Infinity,1e-9", "30,1e-5"})
    void patternsAndColumnsInFloatsEndWhereDoublesDo(double snr, double distance) {
        Settings narrow = OptionsAccess.settings(Options.defaults());
        Settings exact = OptionsAccess.settings(Options.builder().narrow(false).build());
        Engine masks = new LocalEngine(new Simulation(new Recipe(
                        Family.CDP, Ensemble.GAUSSIAN, new int[] {100, 50}, 25_000, 0, Noise.AMPLITUDE, snr, 0, 1))
                .blocks(Precision.DOUBLE));
        Solution pattern = Solver.solve(masks, narrow, iteration -> true);
        assertEquals(32, pattern.trace().narrowBits());
        assertEquals(
                0, pattern.error(Solver.solve(masks, exact, iteration -> true).x()), distance);

        Simulation simulation = new Simulation(
                new Recipe(Family.COMPLEX, Ensemble.GAUSSIAN, new int[] {37}, 301, 0, Noise.AMPLITUDE, snr, 0, 1));
        RowOperator matrix = simulation.operator(simulation.entries(0, 301), 0, Precision.DOUBLE);
        IntFunction<Readings> readings = k -> Readings.of(
                simulation.measure(matrix, 0, simulation.recipe().signal(k), k)[0], false, Double.POSITIVE_INFINITY);
        Solution[][] batches = {new Solution[90], new Solution[7]};
        for (Solution[] batch : batches) {
            ColumnBatch.run(
                    List.of(matrix),
                    new SharedFacts(),
                    true,
                    batch.length,
                    (k, engines) ->
                            batch[k] = Solver.solve(engines.apply(readings.apply(k)), narrow, iteration -> true));
        }
        for (int k = 0; k < 7; k++) {
            assertEquals(32, batches[0][k].trace().narrowBits());
            assertArrayEquals(batches[0][k].x(), batches[1][k].x());
            Engine alone = new LocalEngine(Block.join(List.of(matrix), readings.apply(k), 0));
            assertEquals(
                    0,
                    batches[0][k].error(
                            Solver.solve(alone, exact, iteration -> true).x()),
                    distance);
        }
    }

    private List<Block> blocks(double[] b, Settings settings) {
        return Block.join(
                Problem.real(a, b).map(settings.get(Key.PRECISION)),
                Readings.of(b, false, Double.POSITIVE_INFINITY),
                0);
    }
}
