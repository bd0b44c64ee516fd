package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PriorTest {
    private final Random random = new Random(21);

    private double[][] sparse(int n, int count, boolean complex, boolean nonnegative) {
        double[][] x = new double[2][n];
        for (int j : random.ints(0, n).distinct().limit(count).toArray()) {
            x[0][j] = nonnegative ? Math.abs(random.nextGaussian()) : random.nextGaussian();
            x[1][j] = complex ? random.nextGaussian() : 0;
        }
        return x;
    }

    private Result solve(double[][] x, int m, boolean complex, double noise, Options.Builder options) {
        double[][][] a = Naive.matrix(random, m, x[0].length, complex);
        return PhaseFlow.solve(
                Naive.problem(
                        a,
                        complex,
                        Arrays.stream(Naive.moduli(Naive.times(a, x)))
                                .map(b -> b + noise * Naive.norm(x) * random.nextGaussian())
                                .toArray()),
                options.build());
    }

    private static void assertRight(Result result, double[][] x, double tolerance) {
        assertTrue(result.status().usable(), result.explanation());
        assertEquals(0, result.signal().errorTo(Naive.signal(x, true)), tolerance);
    }

    @ParameterizedTest
    @CsvSource({"false,0,1e-7", "true,0,1e-7", "false,0.02,0.02"})
    void aSparseSignalComesFromFewerRowsThanEntries(boolean complex, double noise, double tolerance) {
        double[][] x = sparse(256, 5, complex, false);
        assertRight(
                solve(x, complex ? 200 : 128, complex, noise, Options.builder().sparse()), x, tolerance);
    }

    @Test
    void aNonnegativeSignalComesFromASquareMatrix() {
        double[][] x = sparse(128, 43, false, true);
        Result result = solve(x, 128, false, 0, Options.builder().nonnegative(true));
        assertRight(result, x, 1e-7);
        assertTrue(Arrays.stream(result.signal().realParts()).allMatch(v -> v >= 0));
    }

    @Test
    void aSupportCountsOnlyWhatItLeavesFreeAndAFalsePriorIsNoticed() {
        double[][] x = sparse(60, 12, false, false);
        boolean[] inside = new boolean[60];
        IntStream.range(0, 60).forEach(j -> inside[j] = x[0][j] != 0);
        assertRight(solve(x, 50, false, 0, Options.builder().support(inside)), x, 1e-7);
        inside[
                IntStream.range(0, 60)
                        .filter(j -> Math.abs(x[0][j]) > 0.3)
                        .findFirst()
                        .orElseThrow()] = false;
        for (Options.Builder options : List.of(
                Options.builder().support(inside),
                Options.builder().sparse(9),
                Options.builder().nonnegative(true))) {
            Result result = solve(x, 300, false, 0, options);
            assertTrue(
                    result.status() == Status.UNRELIABLE && result.explanation().contains("contradict"),
                    result.explanation());
        }
        assertEquals(
                Status.UNRELIABLE,
                solve(
                                Naive.vector(random, 100, false),
                                70,
                                false,
                                0,
                                Options.builder().sparse())
                        .status());
    }

    @Test
    void aStepOfGerchbergSaxtonIsLeastSquaresOnTheLastSigns() {
        double[][][] a = Naive.matrix(random, 40, 6, true);
        double[] b = Naive.moduli(Naive.times(a, Naive.vector(random, 6, true)));
        double[][] z = Naive.vector(random, 6, true);
        List<Signal> seen = new ArrayList<>();
        PhaseFlow.solve(
                Naive.problem(a, true, b),
                Options.builder()
                        .method(Method.GS)
                        .start(Naive.signal(z, true))
                        .maxIterations(1)
                        .build(),
                iteration -> seen.add(iteration.signal()));
        double[][] u = Naive.times(a, z);
        double[] r = Naive.moduli(u);
        double[][] misfit = Naive.times(
                a, new double[][] {seen.get(1).realParts(), seen.get(1).imaginaryParts()});
        for (int k = 0; k < 80; k++) {
            misfit[k % 2][k / 2] -= b[k / 2] * u[k % 2][k / 2] / r[k / 2];
        }
        assertEquals(0, Naive.norm(Naive.adjointTimes(a, misfit)), 1e-9);
    }

    private Result pattern(int[] shape, IntPredicate inside, double[] x) {
        boolean[] support = new boolean[x.length];
        for (int j = 0; j < x.length; j++) {
            support[j] = inside.test(j);
            x[j] = support[j] ? random.nextDouble() : 0;
        }
        double[] re = x.clone();
        double[] im = new double[x.length];
        Fourier.ofDoubles(shape).forward(new Planes<>(re, im, 0));
        return Scan.singlePattern(
                        shape,
                        IntStream.range(0, x.length)
                                .mapToDouble(j -> re[j] * re[j] + im[j] * im[j])
                                .toArray())
                .solve(Options.builder()
                        .support(support)
                        .nonnegative(true)
                        .starts(6)
                        .build());
    }

    @Test
    void onePatternDoesInTwoAndThreeDimensionsButNotInOneOrWithoutOversampling() {
        double[] x = new double[48 * 48];
        Result flat = pattern(new int[] {48, 48}, j -> j / 48 + j % 48 < 22, x);
        assertEquals(Status.EXACT, flat.status(), flat.explanation());
        assertEquals(0, flat.signal().errorTo(Signal.real(x)), 1e-6);
        double[] volume = new double[4096];
        assertEquals(
                0,
                pattern(new int[] {16, 16, 16}, j -> j / 256 + j / 16 % 16 + j % 16 < 8, volume)
                        .signal()
                        .errorTo(Signal.real(volume)),
                1e-6);
        assertTrue(pattern(new int[] {128}, j -> j < 20, new double[128])
                .explanation()
                .contains("one dimension"));
        assertTrue(pattern(new int[] {16, 16}, j -> j < 200, new double[256])
                .explanation()
                .contains("oversampling"));
    }

    @Test
    void theStepsWithoutThePriorCountToo() {
        Result result = solve(
                sparse(40, 10, false, true), 200, false, 0, Options.builder().nonnegative(true));
        assertTrue(result.iterations() > 5, result.iterations() + " iterations");
    }
}
