package io.phaseflow.internal.linear;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The singular values of a small complex matrix, for display: those below 1e-7 of the largest are rounding. */
public final class SingularValues {
    private SingularValues() {}

    /** Of these rows, each with its real and then its imaginary parts; the largest first. */
    public static double[] of(List<double[]> rows) {
        int n = rows.get(0).length / 2;
        List<double[]> fewer = rows.size() <= n
                ? rows
                : IntStream.range(0, n)
                        .mapToObj(j -> IntStream.range(0, 2 * rows.size())
                                .mapToDouble(k -> rows.get(k % rows.size())[k / rows.size() * n + j])
                                .toArray())
                        .toList();
        // With i times each vector beside it, the real Gram matrix has every eigenvalue of the complex one twice.
        List<double[]> both = fewer.stream()
                .flatMap(v -> Stream.of(v, Phase.rotate(v, v.length / 2, 0, 1)))
                .toList();
        double[][] gram = IntStream.range(0, both.size())
                .mapToObj(i -> Vectors.dots(both.get(i), both.subList(0, i + 1)))
                .toArray(double[][]::new);
        Tridiagonal core = new TridiagonalRidge(gram).core;
        return IntStream.range(0, fewer.size())
                .mapToDouble(k -> Math.sqrt(Math.max(0, core.eigenvalue(2 * k))))
                .toArray();
    }
}
