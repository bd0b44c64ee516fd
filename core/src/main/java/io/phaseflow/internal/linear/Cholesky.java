package io.phaseflow.internal.linear;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Netlib;
import java.util.Arrays;

/** G = LLᵀ, as the whitening W = L⁻ᵀ. A column that depends on earlier ones is counted and left unscaled. */
public final class Cholesky implements Whitening {
    private static final double DEPENDENT = 1e-11;

    /** Rows factored together, so that each earlier row is fetched from memory once for all of them. */
    private static final int BAND = 16;

    private final double[][] lower;
    private final int rank;

    /** Factors in place the matrix whose row i holds its first i + 1 entries. */
    public Cholesky(double[][] gram) {
        lower = gram;
        rank = Netlib.takes(gram.length) && factorNatively(gram) ? gram.length : factor(gram);
        // Rows that end in zeros at a whole number of vectors spare the solves their scalar tails.
        Arrays.setAll(lower, i -> Arrays.copyOf(lower[i], padded(i + 1)));
    }

    /** The rows of a triangle in a row-major square. */
    static double[] square(double[][] lower) {
        double[] square = new double[lower.length * lower.length];
        for (int i = 0; i < lower.length; i++) {
            System.arraycopy(lower[i], 0, square, i * lower.length, i + 1);
        }
        return square;
    }

    /** LAPACK cannot pass over a dependent column, so if there is one the matrix is left as it was. */
    private static boolean factorNatively(double[][] gram) {
        int side = gram.length;
        double[] square = square(gram);
        boolean definite = Netlib.factor(square, side);
        for (int i = 0; definite && i < side; i++) {
            definite = square[i * side + i] * square[i * side + i] > DEPENDENT * gram[i][i];
        }
        for (int i = 0; definite && i < side; i++) {
            System.arraycopy(square, i * side, gram[i], 0, i + 1);
        }
        return definite;
    }

    /** Returns the rank. */
    private static int factor(double[][] gram) {
        boolean[] dependent = new boolean[gram.length];
        int found = 0;
        for (int band = 0; band < gram.length; band += BAND) {
            int end = Math.min(gram.length, band + BAND);
            for (int j = 0; j < end; j++) {
                double[] pivotRow = gram[j];
                if (j >= band) {
                    double square = pivotRow[j];
                    double pivot = square - Kernels.BEST.dot(pivotRow, 0, pivotRow, 0, j);
                    dependent[j] = !(pivot > DEPENDENT * square);
                    found += dependent[j] ? 0 : 1;
                    pivotRow[j] = Math.sqrt(!dependent[j] ? pivot : square > 0 ? square : 1);
                }
                for (int i = Math.max(band, j + 1); i < end; i++) {
                    double rest = gram[i][j] - Kernels.BEST.dot(gram[i], 0, pivotRow, 0, j);
                    gram[i][j] = dependent[j] ? 0 : rest / pivotRow[j];
                }
            }
        }
        return found;
    }

    private static int padded(int length) {
        return (length + 15) / 16 * 16;
    }

    public int rank() {
        return rank;
    }

    @Override
    public double[] apply(double[] w) {
        double[] rest = Arrays.copyOf(w, padded(w.length));
        double[] z = new double[w.length];
        for (int i = z.length - 1; i >= 0; i--) {
            z[i] = rest[i] / lower[i][i];
            Kernels.BEST.axpy(-z[i], lower[i], 0, rest, 0, lower[i].length);
        }
        return z;
    }

    @Override
    public double[] applyTransposed(double[] g) {
        double[] w = new double[padded(g.length)];
        double[] known = new double[BAND];
        for (int band = 0; band < g.length; band += BAND) {
            int end = Math.min(g.length, band + BAND);
            // These products do not wait for one another, as they would row by row.
            for (int i = band; i < end; i++) {
                known[i - band] = Kernels.BEST.dot(lower[i], 0, w, 0, band);
            }
            for (int i = band; i < end; i++) {
                w[i] = (g[i] - known[i - band] - Kernels.BEST.dot(lower[i], band, w, band, i - band)) / lower[i][i];
            }
        }
        return Arrays.copyOf(w, g.length);
    }

    @Override
    public double[] invert(double[] z) {
        double[] w = new double[z.length];
        for (int i = 0; i < w.length; i++) {
            Kernels.BEST.axpy(z[i], lower[i], 0, w, 0, i + 1);
        }
        return w;
    }
}
