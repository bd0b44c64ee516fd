package io.phaseflow.internal.model;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.InputException;
import io.phaseflow.Method;
import io.phaseflow.Naive;
import io.phaseflow.Options;
import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.dense.ColumnBatch;
import io.phaseflow.internal.model.dense.DenseModel;
import io.phaseflow.internal.model.diffraction.DiffractionRows;
import io.phaseflow.internal.model.quadratic.QuadraticModel;
import io.phaseflow.internal.model.sparse.SparseRows;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.OptionsAccess;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class BlocksTest {
    /** Sides of whole vectors that differ, with odd factors; by the rule in floats, and by a visitor. */
    @ParameterizedTest
    @CsvSource({"16,48,true", "80,32,false"})
    void masksInStripsGiveThePassOfDoubles(int height, int width, boolean complex) {
        Draws draws = new Draws(1, "test", 0);
        int n = height * width;
        List<Block> exact = Block.join(
                Stream.generate(() ->
                                new DiffractionRows(new int[] {height, width}, draws.normals(n), draws.normals(n), ""))
                        .limit(3)
                        .toList(),
                Readings.of(
                        Arrays.stream(draws.normals(3 * n)).map(Math::abs).toArray(), false, Double.POSITIVE_INFINITY),
                0);
        double[] z = draws.direction(complex ? 2 * n : n);
        for (Objective objective : List.of(Objective.AMPLITUDES, Objective.POISSON)) {
            RowPass pass = new RowPass(new RowView(0.7, Double.NaN, 1.3, 0, 0, false), z, objective.function(), true);
            Sums wanted = pass.over(exact.iterator());
            Sums found = pass.over(
                    exact.stream().map(block -> block.narrowed(Float.SIZE)).iterator());
            assertEquals(
                    0, Vectors.norm(Vectors.sum(found.vector, -1, wanted.vector)) / Vectors.norm(wanted.vector), 1e-4);
            assertArrayEquals(wanted.statistics, found.statistics, 1e-5 * wanted.statistics[1]);
        }
    }

    /** Checks both products of an operator against those of its matrix, with c = (i + 1)·u in row i. */
    private static void assertProducts(double[][][] a, RowOperator operator, boolean complexSignal, double tolerance) {
        double[][] z = Naive.vector(new Random(5), a[0][0].length, complexSignal);
        double[][] u = Naive.times(a, z);
        double[] gradient = new double[(complexSignal ? 2 : 1) * z[0].length];
        AtomicInteger seen = new AtomicInteger();
        operator.sweep(
                Naive.flat(z, complexSignal),
                (from, count, re, im, offset) -> {
                    for (int i = 0; i < count; i++) {
                        assertEquals(seen.getAndIncrement(), from + i);
                        assertEquals(u[0][from + i], re[offset + i], tolerance);
                        assertEquals(u[1][from + i], im[offset + i], tolerance);
                        re[offset + i] = u[0][from + i] *= 1 + (from + i) % 3;
                        im[offset + i] = u[1][from + i] *= 1 + (from + i) % 3;
                    }
                },
                gradient);
        assertEquals(u[0].length, seen.get());
        assertArrayEquals(Naive.flat(Naive.adjointTimes(a, u), complexSignal), gradient, 300 * tolerance);
    }

    private static SparseRows sparse(double[][][] a, boolean complex) {
        int m = a[0].length;
        int n = a[0][0].length;
        int[] kept =
                IntStream.range(0, m * n).filter(k -> a[0][k / n][k % n] != 0).toArray();
        int[] starts = IntStream.rangeClosed(0, m)
                .map(i -> (int) Arrays.stream(kept).filter(k -> k < i * n).count())
                .toArray();
        IntFunction<double[]> part =
                p -> Arrays.stream(kept).mapToDouble(k -> a[p][k / n][k % n]).toArray();
        return new SparseRows(
                n,
                starts,
                Arrays.stream(kept).map(k -> k % n).toArray(),
                part.apply(0),
                complex ? part.apply(1) : null,
                row -> "row");
    }

    @Property(tries = 120, seed = "1")
    void denseAndSparseRowsMatchTheirMatrix(
            @ForAll @IntRange(min = 1, max = 150) int m,
            @ForAll @IntRange(min = 1, max = 70) int n,
            @ForAll boolean complex,
            @ForAll boolean complexSignal) {
        Random random = new Random(m);
        double[][][] a = Naive.matrix(random, m, n, complex);
        for (int k = 1; k < m * n; k += 1 + random.nextInt(3)) {
            a[0][k / n][k % n] = 0;
            a[1][k / n][k % n] = 0;
        }
        RowOperator dense = new DenseModel()
                .operators(a[0], complex ? a[1] : null, Precision.DOUBLE)
                .get(0);
        assertProducts(
                a,
                new DenseModel()
                        .operators(a[0], complex ? a[1] : null, Precision.SINGLE)
                        .get(0),
                complexSignal,
                1e-4);
        for (RowOperator operator : List.of(dense, sparse(a, complex))) {
            assertProducts(a, operator, complexSignal, 1e-12);
            Readings ones =
                    Readings.of(DoubleStream.generate(() -> 1).limit(m).toArray(), false, Double.POSITIVE_INFINITY);
            MeasurementSystem system = MeasurementSystem.of(
                            new LocalEngine(Block.join(List.of(operator), ones, 0)), complexSignal, 0, 0)
                    .balanced(0);
            double[][] gram = Gram.of(system);
            int column = random.nextInt(gram.length);
            double[] unit = new double[gram.length];
            unit[column] = 1;
            double[] expected = Gram.times(system, unit);
            for (int i = 0; i < gram.length; i++) {
                assertEquals(expected[i], gram[Math.max(i, column)][Math.min(i, column)], 1e-12);
            }
            assertEquals(expected[column], Gram.diagonal(system)[column % n], 1e-12);
        }
    }

    @Property(tries = 60, seed = "2")
    void narrowRowsErrByWhatTheyClaim(
            @ForAll @IntRange(min = 1, max = 150) int m,
            @ForAll @IntRange(min = 128, max = 300) int n,
            @ForAll boolean complex,
            @ForAll boolean complexSignal,
            @ForAll Precision precision) {
        double[][][] a = Naive.matrix(new Random(m), m, n, complex);
        RowOperator dense = new DenseModel()
                .operators(a[0], complex ? a[1] : null, precision)
                .get(0);
        for (int bits : precision == Precision.SINGLE ? new int[] {8, 16, 32} : new int[] {8, 16}) {
            RowOperator narrow = dense.narrowed(bits);
            assertTrue(narrow.roughness() > 0 && narrow.roughness() < Math.max(1e-6, Math.scalb(10.0, -bits)));
            assertProducts(a, narrow, complexSignal, 10 * narrow.roughness() * Math.sqrt(n));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void diffractionRowsAreTheDftOfTheMaskedSignal(boolean complexSignal) {
        int[] shape = {6, 10};
        double[][] mask = Naive.vector(new Random(1), 60, true);
        double[][][] a = Naive.dft(shape);
        for (int k = 0; k < 3600; k++) {
            double re = a[0][k / 60][k % 60];
            double im = a[1][k / 60][k % 60];
            a[0][k / 60][k % 60] = re * mask[0][k % 60] - im * mask[1][k % 60];
            a[1][k / 60][k % 60] = re * mask[1][k % 60] + im * mask[0][k % 60];
        }
        assertProducts(a, new DiffractionRows(shape, mask[0], mask[1], "mask"), complexSignal, 1e-11);
        RowOperator floats = new DiffractionRows(shape, mask[0], mask[1], "mask").narrowed(32);
        assertTrue(floats.roughness() > 0);
        assertProducts(a, floats, complexSignal, 1e-5);
    }

    @ParameterizedTest
    @CsvSource({"false,false", "false,true", "true,false", "true,true"})
    void theQuadraticGradientIsTheDerivativeOfItsLoss(boolean complex, boolean complexSignal) {
        Random random = new Random(4);
        double[][][] a = Naive.matrix(random, 37, 37, complex);
        RowOperator operator = new QuadraticModel()
                .operators(new double[][][] {a[0]}, complex ? new double[][][] {a[1]} : null, Precision.DOUBLE)
                .get(0);
        double[] z = Naive.flat(Naive.vector(random, 37, complexSignal), complexSignal);
        ToDoubleFunction<double[]> loss = point -> {
            double[][] x = {Arrays.copyOf(point, 37), Arrays.copyOfRange(point, 37, 74)};
            double[][] u = Naive.times(a, x);
            double re = Vectors.dot(x[0], u[0]) + Vectors.dot(x[1], u[1]) - 2;
            double im = Vectors.dot(x[0], u[1]) - Vectors.dot(x[1], u[0]) - 3;
            return (re * re + im * im) / 2;
        };
        double[] gradient = new double[z.length];
        operator.sweep(
                z,
                (from, count, re, im, offset) -> {
                    re[0] -= 2;
                    im[0] -= 3;
                },
                gradient);
        double[] d = new Draws(1, "test", 0).direction(z.length);
        double difference =
                (loss.applyAsDouble(Vectors.sum(z, 1e-5, d)) - loss.applyAsDouble(Vectors.sum(z, -1e-5, d))) / 2e-5;
        assertEquals(difference, Vectors.dot(gradient, d), 1e-5);
    }

    @ParameterizedTest
    @EnumSource(names = {"REAL", "COMPLEX"})
    void aBatchGivesEachColumnWhatItGetsAlone(Family model) {
        Simulation simulation = new Simulation(Recipe.of(model, 21, 170, 1));
        RowOperator matrix = simulation.operator(simulation.entries(0, 170), 0, Precision.DOUBLE);
        Settings settings = OptionsAccess.settings(
                Options.builder().method(Method.TAF).maxIterations(30).build());
        IntFunction<Readings> readings = k -> Readings.of(
                simulation.measure(matrix, 0, simulation.recipe().signal(k), k)[0], false, Double.POSITIVE_INFINITY);
        Solution[] batch = new Solution[61];
        ColumnBatch.run(
                List.of(matrix),
                new SharedFacts(),
                model == Family.COMPLEX,
                61,
                (k, engines) -> batch[k] = Solver.solve(engines.apply(readings.apply(k)), settings, i -> true));
        for (int k = 0; k < 61; k++) {
            Solution alone = Solver.solve(
                    new LocalEngine(Block.join(List.of(matrix), readings.apply(k), 0)), settings, i -> true);
            assertArrayEquals(alone.x(), batch[k].x(), 1e-9);
        }
        assertThrows(
                InputException.class,
                () -> ColumnBatch.run(List.of(matrix), new SharedFacts(), model == Family.COMPLEX, 61, (k, engines) -> {
                    Solver.solve(
                            engines.apply(k == 55 ? Readings.of(new double[3], false, 1) : readings.apply(k)),
                            settings,
                            i -> true);
                }));
    }
}
