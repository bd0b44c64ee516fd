package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.detector.DetectedRows;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.dense.DenseModel;
import io.phaseflow.internal.pass.RowOperator;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Data from the literal formula b² = g·Σ|Ax + r|² + d, solved through the library. */
class InstrumentTest {
    private static final int N = 24, M = 12 * N, COLUMNS = 6;

    private final Random random = new Random(11);
    private final double[][] phases = Stream.generate(
                    () -> random.doubles(N, 0, 2 * Math.PI).toArray())
            .limit(M)
            .toArray(double[][]::new);
    private final List<double[][]> signals =
            Stream.generate(() -> Naive.vector(random, N, true)).limit(COLUMNS).toList();
    private final double[] gain = new double[M];

    private double[][][] matrix(double stroke) {
        return Stream.<DoubleUnaryOperator>of(Math::cos, Math::sin)
                .map(part -> Stream.of(phases)
                        .map(row -> Arrays.stream(row)
                                .map(p -> part.applyAsDouble(stroke * p))
                                .toArray())
                        .toArray(double[][]::new))
                .toArray(double[][][]::new);
    }

    /** The mean intensity is about 2N. A second mode is orthogonal to the first. */
    private List<double[]> intensities(
            double background, double reference, double jitter, double stroke, double second, double noise) {
        Arrays.setAll(gain, i -> Math.exp(jitter * random.nextGaussian()));
        Vectors.scale(gain, M / Arrays.stream(gain).sum());
        return signals.stream()
                .map(x -> {
                    double[] first = Naive.flat(x, true);
                    double[] other = Naive.flat(Naive.vector(random, N, true), true);
                    for (double[] along : List.of(first, Phase.rotate(first, N, 0, 1))) {
                        Vectors.add(other, -Vectors.dot(other, along) / Vectors.dot(first, first), along);
                    }
                    double[][] u = Naive.times(matrix(stroke), x);
                    double[] v = Naive.moduli(Naive.times(
                            matrix(stroke),
                            new double[][] {Arrays.copyOf(other, N), Arrays.copyOfRange(other, N, 2 * N)}));
                    return IntStream.range(0, M)
                            .mapToDouble(i -> Math.pow(
                                    Math.sqrt(gain[i]
                                                            * (Math.pow(u[0][i] + reference, 2)
                                                                    + u[1][i] * u[1][i]
                                                                    + second * v[i] * v[i])
                                                    + background)
                                            + noise * random.nextGaussian(),
                                    2))
                            .toArray();
                })
                .toList();
    }

    private List<double[]> clean() {
        return intensities(0, 0, 0, 1, 0, 0);
    }

    private Problem problem(List<double[]> y) {
        return Problem.phases(phases, y.get(0)).withColumns(y.subList(1, y.size()));
    }

    private List<Result> solve(List<double[]> y, Options.Builder options) {
        return PhaseFlow.solveAll(problem(y).withIntensities(), options.build());
    }

    private double error(List<Result> results) {
        return IntStream.range(0, results.size())
                .mapToDouble(k -> results.get(k).signal().errorTo(Naive.signal(signals.get(k), true)))
                .average()
                .orElseThrow();
    }

    private void assertRight(List<Result> results, String said) {
        results.forEach(result ->
                assertTrue(result.status().usable() && result.explanation().contains(said), result.explanation()));
        assertEquals(0, error(results), 1e-5);
    }

    @ParameterizedTest
    @CsvSource({
        "48,0,0,1,0,background",
        "-10,0,0,1,0,background",
        "0,2,0,1,0,reference",
        "0,0,0.3,1,0,gain",
        "0,0,0,0.7,0,stroke",
        "0,0,0,1.45,0,stroke",
        "0,0,0,1,0.3,modes"
    })
    void fitsJustTheTermThatIsThere(
            double background, double reference, double jitter, double stroke, double second, String name) {
        List<double[]> y = intensities(Math.max(0, background), reference, jitter, stroke, second, 0);
        y.forEach(column -> Arrays.setAll(column, i -> column[i] + Math.min(0, background)));
        List<Result> results = solve(y, Options.builder());
        assertRight(results, name);
        Map<String, Signal> fitted = results.get(3).fitted();
        assertEquals(Set.of(name), fitted.keySet());
        Signal part = fitted.get(name);
        switch (name) {
            case "gain" -> assertArrayEquals(gain, part.realParts(), 1e-6);
            case "modes" -> assertEquals(2 * N, part.size());
            case "reference" ->
                assertEquals(reference, Math.hypot(part.realParts()[0], part.imaginaryParts()[0]), 1e-6);
            default -> assertEquals(name.equals("stroke") ? stroke : background, part.realParts()[0], 1e-5);
        }
    }

    @Test
    void fitsFourTermsTogether() {
        assertRight(
                solve(intensities(15, 2, 0.2, 0.85, 0, 0), Options.builder()),
                "a background, a reference field, the gain of each frame and a phase stroke");
    }

    @Test
    void underNoiseFindingATermCostsLittleAndIgnoringItIsOwnedUp() {
        List<double[]> y = intensities(30, 0, 0, 1, 0, 0.2);
        assertTrue(error(solve(y, Options.builder()))
                < 1.1 * error(solve(y, Options.builder().fit(Term.BACKGROUND))));
        List<Result> plain = solve(y, Options.builder().fit());
        assertTrue(plain.stream()
                .allMatch(result -> result.fitted().isEmpty()
                        && (!result.status().usable() || result.expectedError().orElseThrow() > error(plain) / 2)));
    }

    @ParameterizedTest
    @CsvSource({"0,1", "0.2,1.5"})
    void goodDataCostLittleMore(double noise, double most) {
        List<double[]> y = intensities(0, 0, 0, 1, 0, noise);
        Result auto = solve(y, Options.builder()).get(0);
        assertEquals(Map.of(), auto.fitted());
        assertTrue(
                auto.passes() <= most * solve(y, Options.builder().fit()).get(0).passes());
    }

    @Test
    void aPublishedMethodFitsOnlyWhatItIsAsked() {
        List<double[]> y = intensities(5, 0, 0, 1, 0, 0);
        assertEquals(
                Map.of(), solve(y, Options.builder().method(Method.TAF)).get(0).fitted());
        assertRight(solve(y, Options.builder().method(Method.TAF).fit(Term.BACKGROUND)), "background");
        assertThrows(
                InputException.class,
                () -> solve(y.subList(0, 1), Options.builder().fit(Term.GAIN)));
    }

    @Test
    void putsRightWhatTheDataSettle() {
        assertRight(PhaseFlow.solveAll(problem(clean()), Options.defaults()), "pass --intensities");
        List<double[]> amplitudes = clean().stream()
                .map(y -> Arrays.stream(y).map(Math::sqrt).toArray())
                .toList();
        assertRight(solve(amplitudes, Options.builder()), "pass --amplitudes");
        List<double[]> clipped = clean().stream()
                .map(y -> Arrays.stream(y).map(v -> Math.min(v, 100)).toArray())
                .toList();
        assertRight(solve(clipped, Options.builder().saturation(101)), "--saturation 100.");
        for (double factor : new double[] {0, 30}) {
            List<double[]> y = clean();
            y.forEach(column -> IntStream.of(3, 50, 51, 200).forEach(i -> column[i] *= factor));
            assertRight(solve(y, Options.builder()), factor == 0 ? "4 blank" : "4 over-bright");
            assertRight(solve(y.subList(0, 1), Options.builder()), "outliers");
        }
        List<double[]> y = clean();
        Stream.of(phases).forEach(row -> Vectors.scale(row, 180 / Math.PI));
        assertRight(solve(y, Options.builder()), "--phase-period 360");
    }

    @Test
    void mirrorsAreTriedWithAComplexSignal() {
        double[][][] a = {
            Stream.of(phases)
                    .map(row -> Arrays.stream(row).map(p -> p < Math.PI ? 0 : 1).toArray())
                    .toArray(double[][]::new),
            new double[M][N]
        };
        double[][] x = signals.get(0);
        Problem problem = Problem.real(a[0], Naive.moduli(Naive.times(a, x)));
        Result result = PhaseFlow.solve(problem);
        assertEquals(Status.EXACT, result.status());
        assertTrue(result.ambiguities().toString().contains("conjugate"));
        assertEquals(0, Phase.error(Signals.values(result.signal()), Naive.flat(x, true), N, true), 1e-6);
        assertFalse(
                PhaseFlow.solve(problem, Options.builder().signal(Field.REAL).build())
                        .signal()
                        .isComplex());
    }

    @Test
    void unknownsThatNothingMeasuresAreZeroAndNoPartOfTheVerdict() {
        double[][][] a = matrix(1);
        double[][] x = signals.get(0);
        for (int part = 0; part < 2; part++) {
            x[part][5] = 0;
            Stream.of(a[part]).forEach(row -> row[5] = 0);
        }
        for (Method method : List.of(Method.AUTO, Method.TAF)) {
            assertRight(
                    List.of(PhaseFlow.solve(
                            Problem.complex(a[0], a[1], Naive.moduli(Naive.times(a, x))),
                            Options.builder().method(method).build())),
                    "1 unknowns are measured by nothing");
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.02})
    void aMapWithManySolutionsIsNeverVouchedFor(double noise) {
        double[][][] a = Naive.dft(new int[] {M});
        for (double[][] part : a) {
            Arrays.setAll(part, i -> Arrays.copyOf(part[i], N));
        }
        for (double[][] x : signals) {
            double[] b = Arrays.stream(Naive.moduli(Naive.times(a, x)))
                    .map(v -> v + noise * random.nextGaussian())
                    .toArray();
            Result result = PhaseFlow.solve(Problem.complex(a[0], a[1], b));
            assertEquals(Status.UNRELIABLE, result.status(), result.explanation());
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {3, -3})
    void theDetectorsGradientIsTheDerivativeOfItsLoss(double background) {
        Form form = new Form(2, 2, 2 * N, true, 2, M, Set.of(Term.values()));
        RowOperator rows = new DetectedRows(
                new DenseModel(true).operators(phases, null, Precision.DOUBLE).get(0), form, 0);
        double[] z = random.doubles(form.unknowns().size(), 0.5, 1).toArray();
        form.unknowns().put(z, Form.BACKGROUND, new double[] {background, 1});
        ToDoubleFunction<double[]> loss = point -> {
            double[] sum = {0};
            rows.sweep(
                    point,
                    (from, count, re, im, offset) -> sum[0] += Arrays.stream(re, offset, offset + count)
                            .map(a -> (a - 2) * (a - 2) / 2)
                            .sum(),
                    null);
            return sum[0];
        };
        double[] gradient = new double[z.length];
        rows.sweep(
                z,
                (from, count, re, im, offset) ->
                        IntStream.range(offset, offset + count).forEach(i -> re[i] -= 2),
                gradient);
        for (String part : form.unknowns().names()) {
            double[] d = new double[z.length];
            form.unknowns()
                    .put(
                            d,
                            part,
                            new Draws(1, part, 0).direction(form.unknowns().size(part)));
            assertEquals(
                    (loss.applyAsDouble(Vectors.sum(z, 1e-6, d)) - loss.applyAsDouble(Vectors.sum(z, -1e-6, d))) / 2e-6,
                    Vectors.dot(gradient, d),
                    1e-3,
                    part);
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.05})
    void aBackgroundDoesNotMakeARealSignalComplex(double noise) {
        double[][][] a = Naive.matrix(random, 300, 20, false);
        double[][] x = {random.doubles(20, -2, 2).toArray(), new double[20]};
        Result result = PhaseFlow.solve(Naive.problem(
                a,
                false,
                Arrays.stream(Naive.moduli(Naive.times(a, x)))
                        .map(b -> Math.sqrt(b * b + 3) + noise * random.nextGaussian())
                        .toArray()));
        assertFalse(result.signal().isComplex(), result.explanation());
        assertEquals(0, result.signal().errorTo(Naive.signal(x, false)), 1e-7 + 0.2 * noise);
    }
}
