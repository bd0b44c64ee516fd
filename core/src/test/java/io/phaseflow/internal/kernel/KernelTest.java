package io.phaseflow.internal.kernel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Naive;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KernelTest {
    private static final Kernel PLAIN = new PlainKernel("asked for");

    @Test
    void theVectorKernelRuns() {
        assertTrue(Kernels.vectorised(), Kernels.BEST.name());
    }

    @Property(tries = 150, seed = "1")
    void rowGroupsMatchTheirDefinition(
            @ForAll @IntRange(min = 1, max = 140) int n,
            @ForAll @IntRange(min = 1, max = 2) int vectors,
            @ForAll boolean single) {
        Random random = new Random(n);
        int gap = Products.padded(n) + 5;
        double[] a = IntStream.range(-3, 8 * gap)
                .mapToDouble(k -> k % gap < n ? random.nextFloat() : 0)
                .toArray();
        int[] rows = IntStream.range(0, 8).map(k -> 3 + k * 5 % 8 * gap).toArray();
        float[] floats = new float[a.length];
        IntStream.range(0, a.length).forEach(i -> floats[i] = (float) a[i]);
        double[] z = random.doubles((long) vectors * n).toArray();
        for (Kernel kernel : List.of(Kernels.BEST, PLAIN)) {
            Products state = new Products(n, z.length / n, 16);
            state.load(0, z, state.vectors);
            Arrays.setAll(state.coefficients, k -> k - 2.5);
            if (single) {
                kernel.multiply(floats, rows, state, 8 * vectors);
                kernel.accumulate(floats, rows, state, 8 * vectors);
            } else {
                kernel.multiply(a, rows, state, 8 * vectors);
                kernel.accumulate(a, rows, state, 8 * vectors);
            }
            double[] gradient = z.clone();
            double[] total = z.clone();
            state.addTo(total, 0, state.vectors);
            for (int k = 0; k < 8 * vectors; k++) {
                double product = 0;
                for (int j = 0; j < n; j++) {
                    product += a[rows[k / vectors] + j] * z[k % vectors * n + j];
                    gradient[k % vectors * n + j] += a[rows[k / vectors] + j] * state.coefficients[8 * vectors + k];
                }
                assertEquals(product, state.products[8 * vectors + k], 1e-11);
            }
            assertArrayEquals(gradient, total, 1e-11);
        }
    }

    @Property(tries = 60, seed = "2")
    void vectorAndPlainLoopsAgree(
            @ForAll @IntRange(min = 1, max = 13) int rows,
            @ForAll @IntRange(min = 1, max = 70) int columns,
            @ForAll @IntRange(min = 1, max = 300) int depth) {
        Random random = new Random(depth);
        Panel<double[]> a = Panel.rowMajor(random.doubles((long) rows * depth).toArray(), 0, rows)
                .transposed();
        Panel<double[]> b =
                Panel.rowMajor(random.doubles((long) columns * depth + 1).toArray(), 1, columns);
        double[][] c = new double[2][rows * columns];
        Kernels.BEST.multiplyAdd(rows, columns, depth, a, b, Panel.rowMajor(c[0], 0, columns));
        PLAIN.multiplyAdd(rows, columns, depth, a, b, Panel.rowMajor(c[1], 0, columns));
        assertArrayEquals(c[1], c[0], 1e-11);
        assertEquals(
                PLAIN.dot(a.data(), 0, b.data(), 1, depth), Kernels.BEST.dot(a.data(), 0, b.data(), 1, depth), 1e-11);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "128", "187", "250", "1", "17", "360", "8x8", "12x30", "109x8", "5x49", "3x503", "503x4", "2x3",
                "6x5x4", "3x1x37", "64x9"
            })
    void fourierMatchesANaiveDft(String text) {
        int[] shape = Arrays.stream(text.split("x")).mapToInt(Integer::parseInt).toArray();
        double[][][] f = Naive.dft(shape);
        double[][] z = Naive.vector(new Random(3), f[0].length, true);
        double[][] forward = Naive.times(f, z);
        double[][] back = Naive.adjointTimes(f, forward);
        Fourier.ofDoubles(shape).forward(new Planes<>(z[0], z[1], 0));
        assertArrayEquals(Naive.flat(forward, true), Naive.flat(z, true), 1e-10);
        Fourier.ofDoubles(shape).adjoint(new Planes<>(z[0], z[1], 0));
        assertArrayEquals(Naive.flat(back, true), Naive.flat(z, true), 1e-8);
    }

    @ParameterizedTest
    @ValueSource(strings = {"64x64", "100x100", "128x96", "512x20", "19x600", "109x8", "5x49", "6x5x4", "4x35x21"})
    void theFloatFourierMatchesTheDoubleOne(String text) {
        int[] shape = Arrays.stream(text.split("x")).mapToInt(Integer::parseInt).toArray();
        int n = Arrays.stream(shape).reduce(1, Math::multiplyExact);
        double[][] z = Naive.vector(new Random(3), n, true);
        double[][] expected = {Vectors.times(z[0], n), Vectors.times(z[1], n)};
        Planes<float[]> floats = new Planes<>(new float[n + 5], new float[n + 5], 5);
        Kernels.floats().narrow(z[0], 0, 1, floats.re(), 5, n);
        Kernels.floats().narrow(z[1], 0, 1, floats.im(), 5, n);
        Fourier.ofDoubles(shape).forward(new Planes<>(z[0], z[1], 0));
        assertTrue(Fourier.suitsFloats(shape));
        Fourier.ofFloats(shape)
                .filter(
                        floats,
                        (from, count) -> {
                            for (int j = from; j < from + count; j++) {
                                assertEquals(
                                        0,
                                        Math.hypot(floats.re()[5 + j] - z[0][j], floats.im()[5 + j] - z[1][j]),
                                        2e-6 * Math.sqrt(n));
                            }
                        },
                        true);
        for (int j = 0; j < n; j++) {
            assertEquals(
                    0, Math.hypot(floats.re()[5 + j] - expected[0][j], floats.im()[5 + j] - expected[1][j]), 2e-6 * n);
        }
    }

    @Test
    void aColumnOfAProductHasTheSameBitsWhereverItStands() {
        Random random = new Random(1);
        Panel<double[]> a = Panel.rowMajor(random.doubles(130 * 257).toArray(), 0, 257);
        double[] column = random.doubles(257).toArray();
        Panel<double[]> b = Panel.rowMajor(
                IntStream.range(0, 257 * 96).mapToDouble(k -> column[k / 96]).toArray(), 0, 96);
        for (Kernel kernel : List.of(Kernels.BEST, PLAIN)) {
            double[][] c = new double[2][130 * 96];
            kernel.multiplyAdd(130, kernel.columnsTogether(), 257, a, b, Panel.rowMajor(c[0], 0, 96));
            kernel.multiplyAdd(130, 96, 257, a, b, Panel.rowMajor(c[1], 0, 96));
            for (int k = 0; k < c[1].length; k++) {
                assertEquals(c[0][k / 96 * 96], c[1][k]);
            }
        }
    }
}
