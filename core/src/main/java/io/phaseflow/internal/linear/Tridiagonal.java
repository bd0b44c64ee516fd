package io.phaseflow.internal.linear;

/** A symmetric tridiagonal matrix T of the given size; {@code off[i]} joins rows i and i + 1. */
record Tridiagonal(double[] diagonal, double[] off, int size) {
    /** The pivots of T + shift·I = LDLᵀ. */
    private double[] pivots(double shift) {
        double[] d = new double[size];
        for (int i = 0; i < size; i++) {
            d[i] = pivot(i, shift, i > 0 ? d[i - 1] : 1);
        }
        return d;
    }

    private double pivot(int i, double shift, double before) {
        double pivot = diagonal[i] + shift - (i > 0 ? off[i - 1] * off[i - 1] / before : 0);
        return pivot == 0 ? Double.MIN_NORMAL : pivot;
    }

    /** (T + shift·I)⁻¹v, for a shift that makes the matrix definite. */
    double[] solve(double shift, double[] v) {
        double[] d = pivots(shift);
        double[] x = v.clone();
        for (int i = 1; i < size; i++) {
            x[i] -= off[i - 1] / d[i - 1] * x[i - 1];
        }
        for (int i = size - 1; i >= 0; i--) {
            x[i] = (x[i] - (i + 1 < size ? off[i] * x[i + 1] : 0)) / d[i];
        }
        return x;
    }

    /** The trace of (T + shift·I)⁻¹, as the derivative of the logarithm of the determinant. */
    double inverseTrace(double shift) {
        double[] d = pivots(shift);
        double slope = 1;
        double trace = 1 / d[0];
        for (int i = 1; i < size; i++) {
            double ratio = off[i - 1] / d[i - 1];
            slope = 1 + ratio * ratio * slope;
            trace += slope / d[i];
        }
        return trace;
    }

    private double bound() {
        double bound = Double.MIN_NORMAL;
        for (int i = 0; i < size; i++) {
            bound = Math.max(bound, Math.abs(diagonal[i]) + (i + 1 < size ? 2 * Math.abs(off[i]) : 0));
        }
        return 2 * bound;
    }

    /** The eigenvalue with {@code rank} others above it, by bisection on the number of positive pivots. */
    double eigenvalue(int rank) {
        double high = bound();
        double low = -high;
        for (int i = 0; i < 50; i++) {
            double middle = (low + high) / 2;
            int above = 0;
            double pivot = 1;
            for (int k = 0; k < size; k++) {
                pivot = pivot(k, -middle, pivot);
                above += pivot > 0 ? 1 : 0;
            }
            if (above > rank) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return high;
    }

    /** The unit eigenvector of the largest eigenvalue, by inverse iteration from just above it. */
    double[] topVector(double largest) {
        double[] v = new double[size];
        v[0] = 1;
        for (int i = 0; i < 4 && size > 1; i++) {
            v = Vectors.resize(solve(-largest - 1e-10 * bound(), v), -1);
        }
        return v;
    }
}
