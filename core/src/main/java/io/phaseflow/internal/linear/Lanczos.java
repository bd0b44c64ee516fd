package io.phaseflow.internal.linear;

import java.util.ArrayList;
import java.util.List;

/**
 * The Lanczos method for the algebraically largest eigenvalue of a symmetric operator, one product at a time.
 * Orthogonality is lost only after that eigenvector has converged, so it is not restored.
 */
public final class Lanczos {
    /** Within the bulk the estimate stays below the first. It must fall to the second, and to the third of its peak. */
    private static final double BULK = 0.7, SEPARATED = 0.9, FALLEN = 0.8;

    private final List<double[]> basis = new ArrayList<>();
    private final double[] alpha;
    private final double[] beta;
    private int steps;
    private double peak;

    /** With room for so many products. */
    public Lanczos(double[] start, int most) {
        basis.add(Vectors.resize(start.clone(), 1));
        alpha = new double[most + 1];
        beta = new double[most + 1];
    }

    /** The vector whose product it needs next. */
    public double[] wanted() {
        return basis.get(steps);
    }

    public int steps() {
        return steps;
    }

    /** Takes that product, and keeps the array. */
    public void take(double[] image) {
        if (steps > 0) {
            Vectors.add(image, -beta[steps - 1], basis.get(steps - 1));
        }
        alpha[steps] = Vectors.dot(image, wanted());
        beta[steps] = Vectors.norm(Vectors.add(image, -alpha[steps], wanted()));
        steps++;
        basis.add(exhausted() ? image : Vectors.scale(image, 1 / beta[steps - 1]));
    }

    /** Whether the products have stayed within the basis, so that no further step can be taken. */
    public boolean exhausted() {
        return steps > 0 && !(beta[steps - 1] > 1e-12 * Math.abs(alpha[steps - 1]));
    }

    /** The angle to the eigenvector, as the residual over the gap estimates it. */
    double angle() {
        if (steps < 4) {
            return Double.POSITIVE_INFINITY;
        }
        Tridiagonal t = new Tridiagonal(alpha, beta, steps);
        double top = t.eigenvalue(0);
        return beta[steps - 1] * Math.abs(t.topVector(top)[steps - 1]) / (top - t.eigenvalue(1));
    }

    /** Whether the angle is below this. */
    public boolean within(double angle) {
        return angle() < angle;
    }

    /**
     * To be asked after each step. The estimate of the angle rises while an eigenvalue leaves the bulk of the spectrum.
     * Once it falls again, the {@link #extrapolated} vector is about as good as the eigenvector.
     */
    public boolean separated() {
        double angle = angle();
        peak = Double.isFinite(angle) ? Math.max(peak, angle) : peak;
        return angle < Math.min(SEPARATED, FALLEN * peak) && peak > BULK;
    }

    /** The Ritz vector, of length 1. */
    public double[] vector() {
        return ritz(Math.max(1, steps));
    }

    /**
     * The same with the next vector of the basis too, whose diagonal entry is taken to be the mean of the others. In the
     * bulk of a random matrix's spectrum that is about right, and gains most of a step without its product.
     */
    public double[] extrapolated() {
        if (steps == 0 || exhausted()) {
            return vector();
        }
        alpha[steps] = 0;
        for (int k = 0; k < steps; k++) {
            alpha[steps] += alpha[k] / steps;
        }
        return ritz(steps + 1);
    }

    private double[] ritz(int size) {
        Tridiagonal t = new Tridiagonal(alpha, beta, size);
        return Vectors.resize(Vectors.combine(t.topVector(t.eigenvalue(0)), basis, new double[basis.get(0).length]), 1);
    }
}
