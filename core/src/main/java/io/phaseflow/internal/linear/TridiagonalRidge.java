package io.phaseflow.internal.linear;

import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Netlib;

/** G = QTQᵀ by Householder reflections, after which a solve with any shift costs O(n²) and needs no eigenvalues. */
public final class TridiagonalRidge implements Ridge {
    private final double[][] reflectors;
    final Tridiagonal core;

    /** Reduces in place the matrix whose row i holds its first i + 1 entries. Row i is left with a reflector. */
    public TridiagonalRidge(double[][] gram) {
        reflectors = gram;
        core = new Tridiagonal(new double[gram.length], new double[gram.length], gram.length);
        if (Netlib.takes(gram.length)) {
            reduceNatively(gram, core.diagonal(), core.off());
        } else {
            reduce(gram, core.diagonal(), core.off());
        }
    }

    private static void reduceNatively(double[][] gram, double[] diagonal, double[] off) {
        double[] square = Cholesky.square(gram);
        double[] tau = Netlib.tridiagonalise(square, diagonal, off);
        for (int i = 1; i < gram.length; i++) {
            System.arraycopy(square, i * gram.length, gram[i], 0, i - 1);
            gram[i][i - 1] = 1;
            Vectors.scale(gram[i], Math.sqrt(tau[i - 1]));
        }
    }

    private static void reduce(double[][] gram, double[] diagonal, double[] off) {
        Kernel kernel = Kernels.BEST;
        for (int i = gram.length - 1; i > 0; i--) {
            double[] v = gram[i];
            diagonal[i] = v[i];
            double norm = Math.sqrt(kernel.dot(v, 0, v, 0, i));
            if (norm == 0) {
                continue;
            }
            off[i - 1] = -Math.copySign(norm, v[i - 1]);
            double scale = 1 / Math.sqrt(norm * (norm + Math.abs(v[i - 1])));
            v[i - 1] -= off[i - 1];
            Vectors.scale(v, scale);
            // With ‖v‖² = 2 the reflection is I − vvᵀ, and the leading block becomes G − vpᵀ − pvᵀ.
            double[] p = new double[i];
            for (int j = 0; j < i; j++) {
                p[j] += kernel.dot(gram[j], 0, v, 0, j + 1);
                kernel.axpy(v[j], gram[j], 0, p, 0, j);
            }
            kernel.axpy(-kernel.dot(p, 0, v, 0, i) / 2, v, 0, p, 0, i);
            for (int j = 0; j < i; j++) {
                kernel.axpy(-v[j], p, 0, gram[j], 0, j + 1);
                kernel.axpy(-p[j], v, 0, gram[j], 0, j + 1);
            }
        }
        diagonal[0] = gram[0][0];
    }

    @Override
    public double[] solve(double sigma, double[] v) {
        double[] x = v.clone();
        for (int i = x.length - 1; i > 0; i--) {
            reflect(i, x);
        }
        x = core.solve(sigma, x);
        for (int i = 1; i < x.length; i++) {
            reflect(i, x);
        }
        return x;
    }

    private void reflect(int i, double[] x) {
        Kernels.BEST.axpy(-Kernels.BEST.dot(reflectors[i], 0, x, 0, i), reflectors[i], 0, x, 0, i);
    }

    @Override
    public double meanGain(double sigma) {
        return 1 - sigma * core.inverseTrace(sigma) / core.size();
    }
}
