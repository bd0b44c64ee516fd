package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LibraryTest {
    private final Random random = new Random(1);
    private final double[][][] a = Naive.matrix(random, 200, 20, false);
    private final double[][] x = Naive.vector(random, 20, false);

    private double[] b() {
        return Naive.moduli(Naive.times(a, x));
    }

    private void assertUnreliable(Result result, String cause) {
        assertEquals(Status.UNRELIABLE, result.status(), result.explanation());
        assertTrue(result.explanation().contains(cause), result.explanation());
    }

    private static void assertRefused(String cause, Runnable action) {
        String message = assertThrows(InputException.class, action::run).getMessage();
        assertTrue(message.contains(cause), message);
    }

    @Test
    void skipsMissingAndClampsNegativeReadings() {
        Arrays.fill(a[0][5], 0);
        a[0][5][0] = 1;
        x[0][0] = 0;
        double[] y = Arrays.stream(b()).map(v -> v * v).toArray();
        y[3] = Double.NaN;
        y[5] = -0.25;
        Result result = PhaseFlow.solve(Problem.real(a[0], y).withIntensities());
        assertEquals(0, result.signal().errorTo(Signal.real(x[0])), 1e-8);
        assertEquals(
                List.of("missing (NaN) measurements skipped: 1", "negative measurements counted as zero: 1"),
                result.warnings());
    }

    @Test
    void saturatedReadingsAreLowerBounds() {
        double level = Naive.norm(x) * 1.3;
        Problem clipped = Problem.real(
                a[0], Arrays.stream(b()).map(v -> Math.min(v, level)).toArray());
        assertTrue(PhaseFlow.solve(clipped, Options.builder().fit().build())
                        .signal()
                        .errorTo(Signal.real(x[0]))
                > 0.05);
        assertEquals(
                0,
                PhaseFlow.solve(clipped, Options.builder().saturation(level).build())
                        .signal()
                        .errorTo(Signal.real(x[0])),
                1e-8);
    }

    @Test
    void heldOutRowsDoNotEnterTheFit() {
        double[] noisy =
                Arrays.stream(b()).map(v -> v + 0.2 * random.nextGaussian()).toArray();
        Result result = PhaseFlow.solve(
                Problem.real(a[0], noisy), Options.builder().holdout(0.7).build());
        assertTrue(result.holdoutResidual().orElseThrow() > 1.1 * result.residual());
        assertTrue(PhaseFlow.solve(Problem.real(a[0], noisy)).holdoutResidual().isEmpty());
    }

    @ParameterizedTest
    @EnumSource(names = {"AUTO", "TAF"})
    void namesWhyAPerfectFitProvesNothing(Method method) {
        Options options =
                Options.builder().method(method).start(Signal.real(x[0])).build();
        assertUnreliable(
                PhaseFlow.solve(Problem.real(Arrays.copyOf(a[0], 19), Arrays.copyOf(b(), 19)), options), "too few");
        double[][] original = Stream.of(a[0]).map(double[]::clone).toArray(double[][]::new);
        Arrays.setAll(a[0], i -> Vectors.times(original[i % 20], 1 + i));
        assertUnreliable(PhaseFlow.solve(Problem.real(a[0], b()), options), "distinct");
        Arrays.setAll(
                a[0],
                i -> IntStream.range(0, 20)
                        .mapToDouble(j -> original[i][j == 4 ? 9 : j])
                        .toArray());
        assertUnreliable(PhaseFlow.solve(Problem.real(a[0], b()), options), "rank 19");
        Arrays.setAll(
                a[0],
                i -> IntStream.range(0, 20)
                        .mapToDouble(j -> i % 2 == j % 2 ? original[i][j] : 0)
                        .toArray());
        assertUnreliable(PhaseFlow.solve(Problem.real(a[0], b()), options), "its own unknown phase");
    }

    @Test
    void findsRankDeficiencyWithoutAFactorisation() {
        double[][] wide = Naive.gaussian(random, 4400, 1100, 1);
        Stream.of(wide).forEach(row -> row[17] = row[900]);
        double[] signal = Naive.vector(random, 1100, false)[0];
        assertUnreliable(
                PhaseFlow.solve(Problem.real(
                        wide,
                        Stream.of(wide)
                                .mapToDouble(row -> Math.abs(Vectors.dot(row, signal)))
                                .toArray())),
                "rank 1099");
    }

    @Test
    void namesTheConjugateUnderARealMatrix() {
        double[][] z = Naive.vector(random, 20, true);
        Result result = PhaseFlow.solve(
                Problem.real(a[0], Naive.moduli(Naive.times(a, z))),
                Options.builder().signal(Field.COMPLEX).build());
        assertTrue(result.ambiguities().get(1).contains("conjugate"));
        assertEquals(
                0,
                Math.min(
                        result.signal().errorTo(Signal.complex(z[0], z[1])),
                        result.signal().errorTo(Signal.complex(z[0], Vectors.times(z[1], -1)))),
                1e-8);
    }

    @Test
    void theListenerMayStopTheRun() {
        Result result =
                PhaseFlow.solve(Problem.real(a[0], b()), Options.defaults(), iteration -> iteration.index() < 2);
        assertEquals(Status.BUDGET, result.status());
        assertEquals(2, result.iterations());
    }

    @ParameterizedTest
    @EnumSource(names = {"AUTO", "RAF"})
    void toleranceZeroNeverStopsEarly(Method method) {
        Result result = PhaseFlow.solve(
                Problem.real(a[0], b()),
                Options.builder().method(method).tolerance(0).maxIterations(700).build());
        assertEquals(700, result.iterations());
        assertEquals(Status.EXACT, result.status());
    }

    private record MatrixOperator(double[][][] a, double adjointSign) implements Operator {
        @Override
        public int rows() {
            return a[0].length;
        }

        @Override
        public int columns() {
            return a[0][0].length;
        }

        @Override
        public boolean isComplex() {
            return true;
        }

        @Override
        public Signal apply(Signal z) {
            return Naive.signal(Naive.times(a, new double[][] {z.realParts(), z.imaginaryParts()}), true);
        }

        @Override
        public Signal adjoint(Signal y) {
            return Naive.signal(
                    Naive.adjointTimes(
                            a, new double[][] {y.realParts(), Vectors.times(y.imaginaryParts(), adjointSign)}),
                    true);
        }
    }

    @Test
    void takesAnOperatorAndChecksItsAdjoint() {
        double[][][] c = Naive.matrix(random, 160, 20, true);
        Stream.of(c).flatMap(Stream::of).forEach(row -> row[0] *= 100);
        double[][] z = Naive.vector(random, 20, true);
        double[] b = Naive.moduli(Naive.times(c, z));
        assertEquals(
                0,
                PhaseFlow.solve(Problem.of(new MatrixOperator(c, 1), b))
                        .signal()
                        .errorTo(Naive.signal(z, true)),
                1e-6);
        assertRefused("adjoint", () -> PhaseFlow.solve(Problem.of(new MatrixOperator(c, -1), b)));
    }

    @Test
    void refusesBadInputWithItsCause() {
        assertRefused("199 measurements for 200 rows", () -> PhaseFlow.solve(Problem.real(a[0], new double[199])));
        assertRefused(
                "not a parameter of method taf",
                () -> Options.builder()
                        .method(Method.TAF)
                        .parameter(Parameter.BETA, 1)
                        .build());
        assertRefused("tolerance", () -> Options.builder().tolerance(Double.NaN).build());
        assertRefused(
                "start is zero",
                () -> PhaseFlow.solve(
                        Problem.real(a[0], b()),
                        Options.builder().start(Signal.real(new double[20])).build()));
        assertUnreliable(PhaseFlow.solve(Problem.real(a[0], new double[200])), "zero");
        a[0][7][3] = Double.NaN;
        assertRefused("row 7, entry 3 is NaN", () -> PhaseFlow.solve(Problem.real(a[0], new double[200])));
    }

    @Property(tries = 300, seed = "1")
    void tinyDegenerateProblemsGetAFiniteAnswerOrOneClearError(
            @ForAll @IntRange(min = 1, max = 9) int m,
            @ForAll @IntRange(min = 1, max = 4) int n,
            @ForAll Method method,
            @ForAll Field field,
            @ForAll long seed) {
        Random small = new Random(seed);
        double[][] rows = Stream.generate(
                        () -> small.ints(n, -1, 2).asDoubleStream().toArray())
                .limit(m)
                .toArray(double[][]::new);
        try {
            Result result = PhaseFlow.solve(
                    Problem.real(rows, small.ints(m, 0, 3).asDoubleStream().toArray()),
                    Options.builder().method(method).signal(field).threads(1).build());
            assertTrue(Double.isFinite(result.residual()) && result.signal().size() == n);
            assertFalse(result.explanation().contains("NaN"), result.explanation());
        } catch (InputException e) {
            assertTrue(e.getMessage().startsWith("no row can be used"), e.getMessage());
        }
    }
}
