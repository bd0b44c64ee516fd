package io.phaseflow.internal.kernel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Naive;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WavesTest {
    private final Random random = new Random(5);

    /** A window of a larger wave, so that its rows have gaps. */
    private Wave drawn(int rows, int columns, int gap) {
        Wave whole = Wave.blank(rows, columns + gap);
        for (int j = 0; j < whole.re().length; j++) {
            whole.re()[j] = (float) random.nextGaussian();
            whole.im()[j] = (float) random.nextGaussian();
        }
        return whole.window(0, gap, rows, columns);
    }

    private static double[][] values(Wave wave) {
        return Stream.of(wave.re(), wave.im())
                .map(plane -> IntStream.range(0, wave.size())
                        .mapToDouble(j -> plane[wave.from() + j / wave.columns() * wave.stride() + j % wave.columns()])
                        .toArray())
                .toArray(double[][]::new);
    }

    @ParameterizedTest
    @CsvSource({"16,16", "32,48", "80,16", "16,112"})
    void aTurnIsTheTransposeOfANaiveDft(int rows, int columns) {
        Wave wave = drawn(rows, columns, 0);
        double[][] before = values(wave);
        double[][] expected = Naive.times(Naive.dft(new int[] {rows, columns}), before);
        assertTrue(Turn.suits(new int[] {rows, columns}));
        new Turn(rows, columns).apply(wave.planes(), false);
        double[][] turned = values(wave);
        new Turn(columns, rows).apply(wave.planes(), true);
        double[][] back = values(wave);
        for (int part = 0; part < 2; part++) {
            for (int j = 0; j < wave.size(); j++) {
                assertEquals(expected[part][j], turned[part][j % columns * rows + j / columns], 1e-4);
                assertEquals(before[part][j], back[part][j] / wave.size(), 1e-5);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 16, 37})
    void productsMatchTheirDefinition(int columns) {
        for (WaveKernel kernel : List.of(Kernels.waves(), new PlainWaves())) {
            Wave a = drawn(5, columns, 2),
                    b = drawn(5, columns, 0),
                    sum = drawn(5, columns, 7),
                    product = drawn(5, columns, 1);
            double[][] p = values(a), q = values(b), before = values(sum);
            kernel.gather(0.5f, a, b, sum);
            kernel.product(a, false, b, product);
            for (int j = 0; j < a.size(); j++) {
                assertEquals(before[0][j] + 0.5 * (p[0][j] * q[0][j] + p[1][j] * q[1][j]), values(sum)[0][j], 1e-5);
                assertEquals(before[1][j] + 0.5 * (p[0][j] * q[1][j] - p[1][j] * q[0][j]), values(sum)[1][j], 1e-5);
                assertEquals(p[0][j] * q[0][j] - p[1][j] * q[1][j], values(product)[0][j], 1e-5);
                assertEquals(p[0][j] * q[1][j] + p[1][j] * q[0][j], values(product)[1][j], 1e-5);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aReadingMatchesItsDefinition(boolean counts) {
        for (WaveKernel kernel : List.of(Kernels.waves(), new PlainWaves())) {
            Wave field = drawn(33, 37, 0);
            double[][] u = values(field);
            float[] b = new float[field.size()], floor = new float[b.length], pull = new float[b.length];
            for (int j = 0; j < b.length; j++) {
                b[j] = j % 11 == 0 ? -1 : 3 * random.nextFloat();
                floor[j] = 0.1f + random.nextFloat();
            }
            double[] sums = new double[2], expected = new double[2];
            kernel.read(field, new WaveKernel.Detector(2, floor, counts ? 1 : 0, 0, 1, pull), b, sums);
            double[][] scaled = values(field);
            for (int j = 0; j < b.length; j++) {
                double power = u[0][j] * u[0][j] + u[1][j] * u[1][j];
                double a = Math.sqrt(2 * power + floor[j]);
                double wanted = b[j] < 0 ? 0 : counts ? (a * a - b[j] * b[j]) / (2 * a * a + 0.2) : 1 - b[j] / a;
                assertEquals(wanted, pull[j], 1e-5);
                assertEquals(2 * wanted * u[1][j], scaled[1][j], 1e-4);
                expected[0] += b[j] < 0 ? 0 : Math.pow(a - b[j], 2);
                expected[1] += wanted * power;
            }
            assertArrayEquals(expected, sums, 1e-2);
        }
    }
}
