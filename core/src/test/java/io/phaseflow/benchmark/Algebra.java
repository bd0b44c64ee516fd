package io.phaseflow.benchmark;

import dev.ludovic.netlib.blas.BLAS;
import dev.ludovic.netlib.blas.JavaBLAS;
import dev.ludovic.netlib.blas.NativeBLAS;
import dev.ludovic.netlib.lapack.JavaLAPACK;
import dev.ludovic.netlib.lapack.LAPACK;
import dev.ludovic.netlib.lapack.NativeLAPACK;
import io.phaseflow.Precision;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Panel;
import io.phaseflow.internal.linear.Cholesky;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.TridiagonalRidge;
import io.phaseflow.internal.model.dense.DenseRows;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.netlib.util.intW;

/**
 * Prints the least milliseconds of the dense algebra on one thread, for {@code ours}, {@code java} or {@code native}.
 * Each needs a JVM of its own, since netlib's vector loops spoil the compilation of ours. The side is just below that
 * from which the product hands over to a native library.
 */
public final class Algebra {
    private static final int N = 992;
    private static final int M = 2048;
    private static final double[] A = new Draws(1, "matrix", 0).normals(M * N);

    private Algebra() {}

    public static void main(String[] args) {
        DenseRows rows = new DenseRows(M, N, false, Precision.DOUBLE);
        IntStream.range(0, M).forEach(i -> rows.set(i, A, null, i * N, String::new));
        double[] ones = DoubleStream.generate(() -> 1).limit(M).toArray();
        double[] gram = new double[N * N];
        double[] out = new double[N * N];
        if (args[0].equals("ours")) {
            rows.addGram(ones, gram);
            Supplier<double[][]> lower = () -> IntStream.range(0, N)
                    .mapToObj(i -> Arrays.copyOfRange(gram, i * N, i * N + i + 1))
                    .toArray(double[][]::new);
            time("pass", () -> rows.sweep(Arrays.copyOf(A, N), (from, count, re, im, offset) -> {}, out));
            time(
                    "product",
                    () -> Kernels.BEST.multiplyAdd(
                            M, 48, N, Panel.rowMajor(A, 0, N), Panel.rowMajor(A, 0, 48), Panel.rowMajor(out, 0, 48)));
            time("gram", () -> rows.addGram(ones, out));
            time("cholesky", () -> new Cholesky(lower.get()));
            time("tridiagonal", () -> new TridiagonalRidge(lower.get()));
            return;
        }
        BLAS blas = args[0].equals("java") ? JavaBLAS.getInstance() : NativeBLAS.getInstance();
        LAPACK lapack = args[0].equals("java") ? JavaLAPACK.getInstance() : NativeLAPACK.getInstance();
        blas.dsyrk("U", "N", N, M, 1, A, N, 0, gram, N);
        time("pass", () -> {
            for (int i = 0; i < M; i += 16) {
                blas.dgemv("T", N, 16, 1, A, i * N, N, A, 0, 1, 0, ones, 0, 1);
                blas.dgemv("N", N, 16, 1, A, i * N, N, ones, 0, 1, 1, out, 0, 1);
            }
        });
        time("product", () -> blas.dgemm("N", "N", 48, M, N, 1, A, 48, A, N, 1, out, 48));
        time("gram", () -> blas.dsyrk("U", "N", N, M, 1, A, N, 1, out, N));
        time("cholesky", () -> lapack.dpotrf("U", N, gram.clone(), N, new intW(0)));
        time(
                "tridiagonal",
                () -> lapack.dsytrd(
                        "U",
                        N,
                        gram.clone(),
                        N,
                        new double[N],
                        new double[N],
                        new double[N],
                        out,
                        out.length,
                        new intW(0)));
    }

    private static void time(String name, Runnable work) {
        double least = Double.POSITIVE_INFINITY;
        for (long first = System.nanoTime(), began = first; began - first < 1_500_000_000L; began = System.nanoTime()) {
            work.run();
            least = Math.min(least, (System.nanoTime() - began) * 1e-6);
        }
        System.out.println(name + " " + least);
    }
}
