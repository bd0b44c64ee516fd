package io.phaseflow.internal.linear;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.phaseflow.Naive;
import io.phaseflow.internal.settings.Names;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class FactorisationTest {
    private static double[][] gram(double[][] a) {
        double[][] g = new double[a.length][];
        for (int i = 0; i < a.length; i++) {
            double[] row = a[i];
            g[i] = Arrays.stream(a, 0, i + 1)
                    .mapToDouble(other -> Vectors.dot(row, other))
                    .toArray();
        }
        return g;
    }

    private static double[] times(double[][] lower, double[] v) {
        return IntStream.range(0, v.length)
                .mapToDouble(i -> IntStream.range(0, v.length)
                        .mapToDouble(j -> lower[Math.max(i, j)][Math.min(i, j)] * v[j])
                        .sum())
                .toArray();
    }

    @Property(tries = 25, seed = "1")
    void choleskyWhitensAndTheRidgeSolves(@ForAll @IntRange(min = 1, max = 45) int n) {
        Random random = new Random(n);
        double[][] a = Naive.gaussian(random, n, 2 * n + 3, 1);
        double[] v = Naive.vector(random, n, false)[0];
        Cholesky factor = new Cholesky(gram(a));
        assertEquals(n, factor.rank());
        assertArrayEquals(v, factor.applyTransposed(times(gram(a), factor.apply(v))), 1e-10);
        assertArrayEquals(v, factor.invert(factor.apply(v)), 1e-10);

        Ridge ridge = new TridiagonalRidge(gram(a));
        double[] z = ridge.solve(3, v);
        assertArrayEquals(v, Vectors.add(times(gram(a), z), 3, z), 1e-10);
        double trace = IntStream.range(0, n)
                .mapToDouble(i -> ridge.solve(3, gramColumn(a, i))[i])
                .sum();
        assertEquals(trace / n, ridge.meanGain(3), 1e-10);
    }

    /** Large enough for a native library, where there is one. */
    @Test
    void largeMatricesAreFactoredAlike() {
        Random random = new Random(1);
        double[][] a = Naive.gaussian(random, 1003, 1500, 1);
        double[] v = Naive.vector(random, 1003, false)[0];
        double[][] gram = gram(a);
        Cholesky factor = new Cholesky(gram(a));
        assertArrayEquals(v, factor.applyTransposed(times(gram, factor.apply(v))), 1e-9);
        double[] z = new TridiagonalRidge(gram(a)).solve(3, v);
        assertArrayEquals(v, Vectors.add(times(gram, z), 3, z), 1e-9);
        a[700] = Vectors.sum(a[2], -3, a[30]);
        assertEquals(1002, new Cholesky(gram(a)).rank());
    }

    private static double[] gramColumn(double[][] a, int i) {
        return Arrays.stream(a).mapToDouble(row -> Vectors.dot(row, a[i])).toArray();
    }

    @Test
    void choleskyCountsDependentColumns() {
        double[][] a = Naive.gaussian(new Random(1), 40, 90, 1);
        a[7] = Vectors.sum(a[2], -3, a[30]);
        a[20] = new double[90];
        assertEquals(38, new Cholesky(gram(a)).rank());
    }

    @Test
    void lanczosTakesTheAlgebraicallyLargestAndPowerTheLargestModulus() {
        double[] eigenvalues = IntStream.range(0, 50)
                .mapToDouble(i -> i == 0 ? -9 : i == 1 ? 2 : i / 50.0)
                .toArray();
        UnaryOperator<double[]> matrix = v ->
                IntStream.range(0, 50).mapToDouble(i -> eigenvalues[i] * v[i]).toArray();
        double[] start = new Draws(1, "test", 0).direction(50);
        assertEquals(
                1,
                Math.abs(Eigenvectors.lanczos(matrix, start, 50, 1e-8, () -> false)
                        .vector()[1]),
                1e-12);
        assertEquals(1, Math.abs(Eigenvectors.power(matrix, start, 50, () -> false)[0]), 1e-12);
    }

    @Test
    void anglesSelectionAndShortNumbersMatchTheLibrarys() {
        Draws draws = new Draws(4, "test", 0);
        for (int k = 1; k < 2000; k++) {
            double re = k % 7 == 0 ? 0 : draws.normal();
            double im = k % 5 == 0 ? 0 : draws.normal() * Math.pow(10, k % 30 - 20);
            assertEquals(Math.atan2(im, re), Phase.angle(re, im), 1e-15);
            double size = Math.abs(im);
            assertEquals(
                    String.format(Locale.ROOT, size == 0 || size >= 10 ? "%.0f" : size >= 0.01 ? "%.2g" : "%.1e", im),
                    Names.brief(im));
            double[] values = Arrays.stream(draws.normals(1 + k % 40))
                    .map(v -> Math.rint(3 * v) + 0.0)
                    .toArray();
            int place = k / 40 % values.length;
            assertEquals(Arrays.stream(values).sorted().toArray()[place], Vectors.select(values, place));
        }
    }

    @Test
    void errorAndPhaseRuleIgnoreTheGlobalPhase() {
        double[] x = new Draws(2, "test", 0).direction(40);
        double[] turned = Phase.rotate(x, 20, -0.3, 0.8);
        assertEquals(0, Phase.error(turned, x, 20), 1e-15);
        assertEquals(1e-12, Phase.error(Vectors.times(turned, 1 + 1e-12), x, 20), 1e-15);
        assertArrayEquals(Phase.fixed(x, 20), Phase.fixed(turned, 20), 1e-14);
        assertArrayEquals(new double[] {0.1, 1, -1.1}, Phase.fixed(new double[] {-0.1, -1, 1.1}, 3), 0);
    }

    @Test
    void singularValuesAreTheLengthsOfOrthogonalRowsOrColumns() {
        List<double[]> wide = List.of(new double[] {3, 0, 0, 0, 3, 0}, new double[] {1, 0, 0, 0, -1, 0});
        List<double[]> tall = List.of(new double[] {3, 1, 0, 0}, new double[] {0, 0, 3, -1}, new double[4]);
        for (List<double[]> rows : List.of(wide, tall)) {
            assertArrayEquals(new double[] {Math.sqrt(18), Math.sqrt(2)}, SingularValues.of(rows), 1e-9);
        }
    }
}
