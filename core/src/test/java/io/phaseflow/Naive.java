package io.phaseflow;

import io.phaseflow.internal.linear.Signals;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Complex arithmetic written out the slow way, as the oracle for the tuned code. Vectors are {re, im}. */
public final class Naive {
    private Naive() {}

    public static double[][] gaussian(Random random, int rows, int columns, double scale) {
        double[][] a = new double[rows][columns];
        for (double[] row : a) {
            Arrays.setAll(row, j -> scale * random.nextGaussian());
        }
        return a;
    }

    /** A random matrix as {re, im}, with mean square entry exactly 1. */
    public static double[][][] matrix(Random random, int m, int n, boolean complex) {
        double[][][] a = {gaussian(random, m, n, 1), gaussian(random, m, n, complex ? 1 : 0)};
        double squares = Stream.of(a)
                .flatMap(Stream::of)
                .flatMapToDouble(Arrays::stream)
                .map(v -> v * v)
                .sum();
        Stream.of(a).flatMap(Stream::of).forEach(row -> Arrays.setAll(row, j -> row[j] / Math.sqrt(squares / m / n)));
        return a;
    }

    public static double[][] vector(Random random, int n, boolean complex) {
        return new double[][] {gaussian(random, 1, n, 1)[0], gaussian(random, 1, n, complex ? 1 : 0)[0]};
    }

    public static double[][] times(double[][][] a, double[][] z) {
        double[][] u = new double[2][a[0].length];
        for (int i = 0; i < u[0].length; i++) {
            for (int j = 0; j < z[0].length; j++) {
                u[0][i] += a[0][i][j] * z[0][j] - a[1][i][j] * z[1][j];
                u[1][i] += a[0][i][j] * z[1][j] + a[1][i][j] * z[0][j];
            }
        }
        return u;
    }

    public static double[][] adjointTimes(double[][][] a, double[][] c) {
        double[][] g = new double[2][a[0][0].length];
        for (int i = 0; i < c[0].length; i++) {
            for (int j = 0; j < g[0].length; j++) {
                g[0][j] += a[0][i][j] * c[0][i] + a[1][i][j] * c[1][i];
                g[1][j] += a[0][i][j] * c[1][i] - a[1][i][j] * c[0][i];
            }
        }
        return g;
    }

    public static double[] moduli(double[][] u) {
        return IntStream.range(0, u[0].length)
                .mapToDouble(i -> Math.hypot(u[0][i], u[1][i]))
                .toArray();
    }

    public static double norm(double[][] z) {
        return Math.sqrt(Arrays.stream(moduli(z)).map(v -> v * v).sum());
    }

    /** The matrix of the DFT over all axes of this shape. */
    public static double[][][] dft(int[] shape) {
        int n = Arrays.stream(shape).reduce(1, Math::multiplyExact);
        double[][][] f = new double[2][n][n];
        for (int k = 0; k < n; k++) {
            for (int j = 0; j < n; j++) {
                double turns = 0;
                for (int axis = shape.length - 1, p = k, q = j; axis >= 0; p /= shape[axis], q /= shape[axis--]) {
                    turns += (double) (p % shape[axis] * (q % shape[axis]) % shape[axis]) / shape[axis];
                }
                f[0][k][j] = Math.cos(2 * Math.PI * turns);
                f[1][k][j] = -Math.sin(2 * Math.PI * turns);
            }
        }
        return f;
    }

    public static Signal signal(double[][] z, boolean complex) {
        return complex ? Signal.complex(z[0], z[1]) : Signal.real(z[0]);
    }

    public static double[] flat(double[][] z, boolean complex) {
        return Signals.values(signal(z, complex));
    }

    public static Problem problem(double[][][] a, boolean complex, double[] b) {
        return complex ? Problem.complex(a[0], a[1], b) : Problem.real(a[0], b);
    }
}
