package io.phaseflow.internal.baseline;

import io.phaseflow.Algorithm;
import io.phaseflow.Equations;
import io.phaseflow.Init;
import io.phaseflow.InputException;
import java.util.Arrays;
import org.apache.commons.math3.linear.CholeskyDecomposition;
import org.apache.commons.math3.linear.DecompositionSolver;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;

/**
 * PhaseLift (Candès, Strohmer and Voroninski, 2013, arXiv:1109.4499): the positive semidefinite X of least trace with
 * aᵢXaᵢᴴ = bᵢ², and then its leading eigenvector. Douglas-Rachford splitting solves it:
 * X ← the positive part of V − τI; V ← V − X + the projection of 2X − V onto the equations.
 *
 * <p>All is in real numbers. A complex signal is its two parts, so that the real and the imaginary part of aᵢ·x are products
 * with two real rows p and q, and the equation reads pXpᵀ + qXqᵀ = bᵢ². The lift of x is then the mean of those of x and ix,
 * with two equal eigenvalues.
 */
public final class PhaseLift implements Algorithm {
    /** An iteration takes an eigendecomposition of side n or 2n, and the set-up a factorisation of side m. */
    private static final int MOST_COLUMNS = 128, MOST_ROWS = 2048;

    /** Keeps the equations solvable when they outnumber the entries of X, as a share of their Gram matrix's diagonal for each row. */
    private static final double RIDGE = 1e-14;

    /** The share by which rounding may make the two halves of that matrix differ. */
    private static final double SYMMETRY = 1e-9;

    private static final long serialVersionUID = 1;

    /** The step τ. It changes how fast the iterates converge, and not their limit. */
    public double tau = 0.01;

    @Override
    public void check(long rows, int columns) {
        if (columns > MOST_COLUMNS || rows > MOST_ROWS) {
            throw new InputException("phaselift solves for an n x n matrix, so it takes n up to " + MOST_COLUMNS
                    + " and m up to " + MOST_ROWS + "; here n = " + columns + " and m = " + rows);
        }
        if (!(tau >= 0)) {
            throw new InputException("tau must be at least 0, not " + tau);
        }
    }

    @Override
    public double[] solve(Equations equations) {
        double[] b = equations.amplitudes();
        RealMatrix rows = realRows(equations);
        DecompositionSolver gram = gram(rows, b.length);
        double[] z = equations.start();
        RealMatrix x = MatrixUtils.createRealMatrix(z.length, z.length);
        RealMatrix v = x;
        while (equations.proceed(z)) {
            v = v.subtract(x).add(projected(x.scalarMultiply(2).subtract(v), rows, b, gram));
            EigenDecomposition eigen =
                    new EigenDecomposition(v.add(v.transpose()).scalarMultiply(0.5));
            double[] kept = Arrays.stream(eigen.getRealEigenvalues())
                    .map(value -> Math.max(0, value - tau))
                    .toArray();
            x = weighted(eigen.getVT(), kept);
            z = eigen.getEigenvector(0)
                    .mapMultiply(Math.sqrt(kept[0] * z.length / equations.columns()))
                    .toArray();
        }
        return z;
    }

    /** The rows p of all equations, and then any rows q. */
    private static RealMatrix realRows(Equations equations) {
        int m = equations.rows();
        int n = equations.columns();
        double[][] rows = new double[equations.isComplex() ? 2 * m : m][equations.isSignalComplex() ? 2 * n : n];
        for (int k = 0; k < rows.length; k++) {
            double[] a = equations.row(k % m);
            for (int j = 0; j < rows[k].length; j++) {
                rows[k][j] = k < m ? (j < n ? a[j] : -a[j]) : a[(j + n) % (2 * n)];
            }
        }
        return MatrixUtils.createRealMatrix(rows);
    }

    /** Factorises the inner products of the equations' matrices pᵀp + qᵀq. */
    private static DecompositionSolver gram(RealMatrix rows, int m) {
        double[][] gram = new double[m][m];
        for (int k = 0; k < rows.getRowDimension(); k++) {
            double[] products = rows.operate(rows.getRow(k));
            for (int l = 0; l < products.length; l++) {
                gram[k % m][l % m] += products[l] * products[l];
            }
        }
        for (int i = 0; i < m; i++) {
            gram[i][i] = gram[i][i] > 0 ? gram[i][i] * (1 + RIDGE * m) : 1;
        }
        return new CholeskyDecomposition(MatrixUtils.createRealMatrix(gram), SYMMETRY, 0).getSolver();
    }

    /** The nearest matrix that satisfies the equations. */
    private static RealMatrix projected(RealMatrix x, RealMatrix rows, double[] b, DecompositionSolver gram) {
        RealMatrix images = rows.multiply(x);
        double[] misfit =
                Arrays.stream(b).map(amplitude -> amplitude * amplitude).toArray();
        for (int k = 0; k < rows.getRowDimension(); k++) {
            misfit[k % b.length] -= images.getRowVector(k).dotProduct(rows.getRowVector(k));
        }
        return x.add(
                weighted(rows, gram.solve(MatrixUtils.createRealVector(misfit)).toArray()));
    }

    /** Σ wₖ·rₖᵀrₖ over the rows r. The weights repeat if the rows are more. */
    private static RealMatrix weighted(RealMatrix rows, double[] weights) {
        RealMatrix scaled = rows.copy();
        for (int k = 0; k < rows.getRowDimension(); k++) {
            scaled.setRowVector(k, rows.getRowVector(k).mapMultiply(weights[k % weights.length]));
        }
        return rows.transpose().multiply(scaled);
    }

    @Override
    public int maxIterations() {
        return 3000;
    }

    /** The start is only the first entry of the history, so it need cost nothing. */
    @Override
    public Init init() {
        return Init.RANDOM;
    }
}
