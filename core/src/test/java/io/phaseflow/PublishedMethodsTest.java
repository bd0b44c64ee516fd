package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The published methods and starts against transcriptions of their formulas. */
class PublishedMethodsTest {
    private static final int N = 12;
    private static final int M = 131;

    private record Case(double[][][] a, double[][] x, double[] b, boolean complex) {
        static Case of(boolean complex) {
            Random random = new Random(7);
            double[][][] a = Naive.matrix(random, M, N, complex);
            double[][] x = Naive.vector(random, N, complex);
            return new Case(a, x, Naive.moduli(Naive.times(a, x)), complex);
        }

        Problem problem() {
            return Naive.problem(a, complex, b);
        }
    }

    static Stream<Object[]> methods() {
        return Stream.of(Method.values())
                .filter(method -> method != Method.GS)
                .skip(1)
                .flatMap(method -> Stream.of(new Object[] {method, false}, new Object[] {method, true}));
    }

    @ParameterizedTest
    @MethodSource("methods")
    void iteratesFollowTheFormula(Method method, boolean complex) {
        Case c = Case.of(complex);
        double[][] z = Naive.vector(new Random(8), N, complex);
        double startNorm = Naive.norm(z);
        List<Signal> iterates = new ArrayList<>();
        PhaseFlow.solve(
                c.problem(),
                Options.builder()
                        .method(method)
                        .start(Naive.signal(z, complex))
                        .maxIterations(6)
                        .build(),
                iteration -> iterates.add(iteration.signal()));
        assertEquals(7, iterates.size());
        for (int t = 1; t <= 6; t++) {
            double[][] u = Naive.times(c.a, z);
            double[] r = Naive.moduli(u);
            double k = IntStream.range(0, M)
                    .mapToDouble(i -> Math.abs(c.b[i] * c.b[i] - r[i] * r[i]))
                    .average()
                    .orElseThrow();
            for (int i = 0; i < M; i++) {
                double b = c.b[i];
                double e = r[i] * r[i] - b * b;
                double q = r[i] / Naive.norm(z);
                double factor = switch (method) {
                    case RAF -> (complex ? 6 : 2) * (r[i] - b) / (r[i] + (complex ? 5 : 10) * b);
                    case TAF -> r[i] >= b / 1.7 ? (complex ? 1 : 0.6) * (1 - b / r[i]) : 0;
                    case AF -> (complex ? 1 : 0.6) * (1 - b / r[i]);
                    case RWF -> (complex ? 1.2 : 0.8) * (1 - b / r[i]);
                    case TWF -> q >= 0.3 && q <= 5 && Math.abs(e) <= 5 * k * q ? 0.2 * 2 * e / (r[i] * r[i]) : 0;
                    default -> Math.min(1 - Math.exp(-t / 330.0), 0.2) * e / (startNorm * startNorm);
                };
                u[0][i] *= factor / M;
                u[1][i] *= factor / M;
            }
            double[][] step = Naive.adjointTimes(c.a, u);
            Vectors.add(z[0], -1, step[0]);
            Vectors.add(z[1], -1, step[1]);
            assertArrayEquals(Naive.flat(z, complex), Signals.values(iterates.get(t)), 1e-11);
        }
    }

    static Stream<Object[]> starts() {
        return Stream.of(Init.values())
                .filter(init -> init != Init.RANDOM)
                .flatMap(init -> Stream.of(Eigensolver.values())
                        .flatMap(solver ->
                                Stream.of(new Object[] {init, solver, false}, new Object[] {init, solver, true})));
    }

    @ParameterizedTest
    @MethodSource("starts")
    void startsAreTheEigenvectorsOfTheirWeights(Init init, Eigensolver solver, boolean complex) {
        Case c = Case.of(complex);
        double lambda = Math.sqrt(Vectors.dot(c.b, c.b) / M);
        double lambda1 = Arrays.stream(c.b).average().orElseThrow() * Math.sqrt(complex ? 4 / Math.PI : Math.PI / 2);
        double[] norms = IntStream.range(0, M)
                .mapToDouble(i -> Naive.norm(new double[][] {c.a[0][i], c.a[1][i]}))
                .toArray();
        double largest = Arrays.stream(c.b).sorted().toArray()[M - 3 * M / 13];
        double aligned = IntStream.range(0, M)
                .mapToDouble(i -> c.b[i] / norms[i])
                .sorted()
                .toArray()[M - (init == Init.ORTHOGONAL ? (M + 5) / 6 : (M + 1) / 2)];
        double[] w = IntStream.range(0, M)
                .mapToDouble(i -> {
                    double b = c.b[i];
                    double y = b * b / (lambda * lambda);
                    return switch (init) {
                        case WEIGHTED -> b >= largest ? Math.sqrt(b) : 0;
                        case MAX_CORRELATION -> b >= largest ? 1 : 0;
                        case ORTHOGONAL -> b / norms[i] >= aligned ? 1 / (norms[i] * norms[i]) : 0;
                        case ORTHOGONAL_SMALLEST -> b / norms[i] < aligned ? -1 / (norms[i] * norms[i]) : 0;
                        case RESHAPED -> lambda1 < b && b < 5 * lambda1 ? b : 0;
                        case TRUNCATED -> y <= 9 ? y : 0;
                        case OPTIMAL -> (y - 1) / (y + Math.sqrt((complex ? 1.0 : 2.0) * M / N) - 1);
                        default -> y;
                    };
                })
                .toArray();
        double lift = 3 * Arrays.stream(w).map(Math::abs).sum();
        double[][] v = Naive.vector(new Random(9), N, complex);
        for (int step = 0; step < 1500; step++) {
            double[][] u = Naive.times(c.a, v);
            Arrays.setAll(u[0], i -> u[0][i] * w[i]);
            Arrays.setAll(u[1], i -> u[1][i] * w[i]);
            double[][] next = Naive.adjointTimes(c.a, u);
            Vectors.add(next[0], lift, v[0]);
            Vectors.add(next[1], lift, v[1]);
            double scale = (init == Init.RESHAPED ? lambda1 : lambda) / Naive.norm(next);
            v = new double[][] {Vectors.scale(next[0], scale), Vectors.scale(next[1], scale)};
        }
        Options options = Options.builder()
                .method(Method.AF)
                .init(init)
                .eigensolver(solver)
                .parameter(Parameter.START_ITERATIONS, 1000)
                .maxIterations(0)
                .build();
        assertEquals(0, PhaseFlow.solve(c.problem(), options).signal().errorTo(Naive.signal(v, complex)), 1e-6);
    }

    @ParameterizedTest
    @EnumSource(Method.class)
    void unitsDoNotMatter(Method method) {
        Case c = Case.of(true);
        Options options = Options.builder().method(method).maxIterations(5).build();
        double[] plain = Signals.values(PhaseFlow.solve(c.problem(), options).signal());
        Stream.of(c.a).flatMap(Stream::of).forEach(row -> Vectors.scale(row, 3e-40));
        Vectors.scale(c.b, 6e30);
        assertArrayEquals(
                plain,
                Vectors.scale(
                        Signals.values(PhaseFlow.solve(c.problem(), options).signal()), 0.5e-70),
                1e-9);
    }

    @Test
    void aStepTooLongDivergesWithAFiniteAnswerAndBacktrackingRescuesIt() {
        Case c = Case.of(false);
        Options.Builder options = Options.builder().method(Method.RAF).parameter(Parameter.STEP, 200);
        Result blown = PhaseFlow.solve(c.problem(), options.build());
        assertEquals(Status.DIVERGED, blown.status());
        assertTrue(blown.residual() < 1);
        assertEquals(
                Status.EXACT,
                PhaseFlow.solve(c.problem(), options.backtracking(true).build()).status());
    }

    @Test
    void fullRankWirtingerFlowTakesThePapersStep() {
        Random random = new Random(3);
        double[][][][] a = Stream.generate(() -> Naive.matrix(random, 5, 5, true))
                .limit(30)
                .toArray(double[][][][]::new);
        Stream.of(a).flatMap(Stream::of).flatMap(Stream::of).forEach(row -> Vectors.scale(row, Math.sqrt(2)));
        double[][] y = Naive.vector(random, 30, true);
        double[][] z = Naive.vector(random, 5, true);
        double[][] expected = {z[0].clone(), z[1].clone()};
        double step = 0.1 / Math.sqrt(Math.pow(Naive.norm(y), 2) / 30 / 2) / 30;
        for (int i = 0; i < 30; i++) {
            double[][] f = Naive.times(a[i], z);
            double[][] h = Naive.adjointTimes(a[i], z);
            double re = Vectors.dot(z[0], f[0]) + Vectors.dot(z[1], f[1]) - y[0][i];
            double im = Vectors.dot(z[0], f[1]) - Vectors.dot(z[1], f[0]) - y[1][i];
            for (int j = 0; j < 5; j++) {
                expected[0][j] -= step * (re * f[0][j] + im * f[1][j] + re * h[0][j] - im * h[1][j]);
                expected[1][j] -= step * (re * f[1][j] - im * f[0][j] + re * h[1][j] + im * h[0][j]);
            }
        }
        Problem problem = Problem.quadratic(
                Stream.of(a).map(m -> m[0]).toArray(double[][][]::new),
                Stream.of(a).map(m -> m[1]).toArray(double[][][]::new),
                y[0],
                y[1]);
        List<Signal> iterates = new ArrayList<>();
        PhaseFlow.solve(
                problem,
                Options.builder()
                        .method(Method.WF)
                        .start(Naive.signal(z, true))
                        .maxIterations(1)
                        .build(),
                iteration -> iterates.add(iteration.signal()));
        assertArrayEquals(Naive.flat(expected, true), Signals.values(iterates.get(1)), 1e-11);
    }
}
