package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A user's formulas, rules, starts and algorithms through the library. */
class OwnMethodTest {
    static final String RAF = "u*(r - b)/(r + beta*b)";

    /** A problem whose entries and amplitudes have mean square 1, so that its units are those of {@link Equations}. */
    record Case(double[][][] a, double[][] x, double[] b, boolean complex, Problem problem) {
        static Case dense(int m, int n, boolean complex, long seed) {
            Random random = new Random(seed);
            double[][][] a = Naive.matrix(random, m, n, complex);
            double[][] x = Naive.vector(random, n, complex);
            double[] b = scaled(a, x);
            return new Case(a, x, b, complex, Naive.problem(a, complex, b));
        }

        static Case masks(int count, int n) {
            Random random = new Random(3);
            double[][][] f = Naive.dft(new int[] {n});
            double[][][] a = new double[2][count * n][n];
            List<Signal> masks = new ArrayList<>();
            for (int k = 0; k < count; k++) {
                double[] angles = random.doubles(n, 0, 7).toArray();
                double[] re = Vectors.of(n, j -> Math.cos(angles[j]));
                double[] im = Vectors.of(n, j -> Math.sin(angles[j]));
                masks.add(Signal.complex(re, im));
                for (int i = 0; i < n * n; i++) {
                    a[0][k * n + i / n][i % n] = f[0][i / n][i % n] * re[i % n] - f[1][i / n][i % n] * im[i % n];
                    a[1][k * n + i / n][i % n] = f[0][i / n][i % n] * im[i % n] + f[1][i / n][i % n] * re[i % n];
                }
            }
            double[][] x = Naive.vector(random, n, true);
            double[] b = scaled(a, x);
            return new Case(a, x, b, true, Problem.diffraction(new int[] {n}, masks, b));
        }

        private static double[] scaled(double[][][] a, double[][] x) {
            double scale = Math.sqrt(a[0].length) / Naive.norm(Naive.times(a, x));
            Arrays.stream(x).forEach(part -> Vectors.scale(part, scale));
            return Naive.moduli(Naive.times(a, x));
        }

        static Case of(String kind) {
            return kind.equals("masks") ? masks(8, 12) : dense(300, 12, kind.equals("complex"), 5);
        }

        List<double[]> iterates(Options.Builder options) {
            List<double[]> iterates = new ArrayList<>();
            PhaseFlow.solve(problem, options.build(), iteration -> iterates.add(Signals.values(iteration.signal())));
            return iterates;
        }
    }

    private static void assertSame(List<double[]> expected, List<double[]> found, double within) {
        assertTrue(expected.size() > 20);
        assertEquals(expected.size(), found.size());
        IntStream.range(0, found.size()).forEach(t -> assertArrayEquals(expected.get(t), found.get(t), within));
    }

    @ParameterizedTest
    @ValueSource(strings = {"real", "complex", "masks"})
    void rafAsAFormulaOrAClassHasTheBitsOfRafAtEveryStep(String kind) {
        Case c = Case.of(kind);
        double beta = c.complex ? 5 : 10;
        double step = c.complex ? 6 : 2;
        List<double[]> raf = c.iterates(Options.builder().method(Method.RAF));
        assertSame(
                raf,
                c.iterates(Options.builder()
                        .coefficient(RAF)
                        .parameter("beta", beta)
                        .parameter("step", step)),
                0);
        assertSame(
                raf,
                c.iterates(Options.builder()
                        .rule((r, b) -> (r - b) / (r + beta * b))
                        .parameter(Parameter.STEP, step)),
                0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"real", "complex", "masks"})
    void tafAndTheWeightedStartCanBeWrittenAsFormulas(String kind) {
        Case c = Case.of(kind);
        assertSame(
                c.iterates(Options.builder()
                        .method(Method.TAF)
                        .parameter(Parameter.STEP, 0.6)
                        .maxIterations(25)),
                c.iterates(Options.builder()
                        .coefficient("(r >= b/1.7)*(u - b*sgn(u))")
                        .init(Init.ORTHOGONAL)
                        .parameter(Parameter.STEP, 0.6)
                        .maxIterations(25)),
                1e-12);
        assertSame(
                c.iterates(Options.builder().method(Method.RAF).eigensolver(Eigensolver.POWER)),
                c.iterates(Options.builder()
                        .method(Method.RAF)
                        .startWeight("sqrt(b)")
                        .eigensolver(Eigensolver.POWER)
                        .parameter(Parameter.START_ITERATIONS, 200)
                        .parameter(Parameter.START_FRACTION, 3.0 / 13)),
                0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"real", "complex", "masks"})
    void theEquationsGiveTheProductsOfTheMatrixAndKeepNoArray(String kind) {
        Case c = Case.of(kind);
        int m = c.b.length;
        double[][] z = Naive.vector(new Random(1), 12, c.complex);
        double[][] v = Naive.vector(new Random(2), m, c.complex);
        double[] point = Naive.flat(z, c.complex);
        Algorithm checks = equations -> {
            assertEquals(
                    List.of(m, 12, c.complex), List.of(equations.rows(), equations.columns(), equations.isComplex()));
            double[][] u = Naive.times(c.a, z);
            double[] gram = Naive.flat(Naive.adjointTimes(c.a, u), c.complex);
            for (int round = 0; round < 2; round++) {
                Map.of(
                                equations.amplitudes(),
                                c.b,
                                equations.apply(point),
                                Naive.flat(u, c.complex),
                                equations.adjoint(Naive.flat(v, c.complex)),
                                Naive.flat(Naive.adjointTimes(c.a, v), c.complex),
                                equations.gradient(point, (r, b) -> m),
                                gram,
                                equations.inverseGram(gram),
                                point,
                                equations.row(m - 2),
                                Naive.flat(new double[][] {c.a[0][m - 2], c.a[1][m - 2]}, c.complex))
                        .forEach((found, expected) -> {
                            assertArrayEquals(expected, found, 1e-9);
                            Arrays.fill(found, 7);
                        });
            }
            return Naive.flat(c.x, c.complex);
        };
        assertEquals(
                Status.EXACT,
                PhaseFlow.solve(c.problem, Options.builder().algorithm(checks).build())
                        .status());
    }

    @Test
    void aMissingRowIsZeroAndOtherUnitsGiveTheSameSignal() {
        Case c = Case.of("real");
        double[] b = Vectors.times(c.b, 1e3);
        b[4] = Double.NaN;
        double[][] a =
                Arrays.stream(c.a[0]).map(row -> Vectors.times(row, 1e-2)).toArray(double[][]::new);
        for (String method : List.of("kaczmarz", "fienup", "phasemax", "phaselift")) {
            Result result = PhaseFlow.solve(
                    Problem.real(a, b), Options.builder().method(method).build());
            assertEquals(Status.EXACT, result.status(), method);
            assertEquals(0, result.signal().errorTo(Signal.real(Vectors.times(c.x[0], 1e5))), 1e-8, method);
        }
    }

    @Test
    void anAnswerIsTrustedOnlyAtAMinimum() {
        Case c = Case.of("real");
        Random random = new Random(9);
        Problem noisy = Problem.real(c.a[0], Vectors.of(300, i -> c.b[i] + 0.01 * random.nextGaussian()));
        Algorithm descent = equations -> {
            double[] z = equations.start();
            while (equations.proceed(z)) {
                Vectors.add(z, -0.6, equations.gradient(z, (r, b) -> 1 - b / r));
            }
            return z;
        };
        Result fitted = PhaseFlow.solve(
                noisy, Options.builder().algorithm(descent).maxIterations(90).build());
        assertEquals(List.of(Status.FITTED, 90), List.of(fitted.status(), fitted.iterations()));
        Algorithm rough = equations -> Vectors.add(descent.solve(equations), 0.01, Vectors.of(12, j -> 1));
        assertFalse(PhaseFlow.solve(noisy, Options.builder().algorithm(rough).build())
                .status()
                .usable());
    }

    @Test
    void whatGoesWrongInAUsersCodeIsOneErrorThatSaysSo() {
        Problem problem = Case.of("complex").problem;
        Map.of(
                        "threw java.lang.ArithmeticException: / by zero at OwnMethodTest.java:",
                        Options.builder().rule((r, b) -> 1 / (int) (b * 1e-9)),
                        "threw java.lang.StackOverflowError",
                        Options.builder().algorithm(OwnMethodTest::endless),
                        "is NaN at r = ",
                        Options.builder().coefficient("u*sqrt(r - b)"),
                        "is Infinity at b = ",
                        Options.builder().startWeight("1/(b - b)"),
                        "returned 12 numbers where 24 are needed",
                        Options.builder().algorithm(equations -> new double[equations.columns()]),
                        "has NaN",
                        Options.builder().algorithm(equations -> Vectors.of(24, j -> Double.NaN)),
                        "gave adjoint 3 numbers",
                        Options.builder().algorithm(equations -> equations.adjoint(new double[3])),
                        "the start zero",
                        Options.builder().ownStart(equations -> new double[24]),
                        "'beta' has no value",
                        Options.builder().coefficient(RAF))
                .forEach((cause, options) -> {
                    String message = assertThrows(InputException.class, () -> PhaseFlow.solve(problem, options.build()))
                            .getMessage();
                    assertTrue(message.contains(cause), message);
                });
    }

    private static double[] endless(Equations equations) {
        return Vectors.times(endless(equations), 2);
    }
}
