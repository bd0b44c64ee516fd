package io.phaseflow.internal.baseline;

import io.phaseflow.Algorithm;
import io.phaseflow.Equations;
import io.phaseflow.InputException;
import java.util.random.RandomGenerator;

/**
 * Randomised Kaczmarz (Wei, 2015, arXiv:1502.01822). For a row a that is drawn uniformly, with u = a·z, it projects z onto
 * the nearest solution of that one equation: z ← z + (b·sgn u − u)·ā/‖a‖². An iteration is m such steps.
 */
public final class Kaczmarz implements Algorithm {
    private static final long serialVersionUID = 1;

    /** It holds all rows in one place, where this many complex entries take the 1 GB that {@link Equations#row} allows. */
    private static final long MOST_ENTRIES = 1 << 26;

    @Override
    public void check(long rows, int columns) {
        if ((double) rows * columns > MOST_ENTRIES) {
            throw new InputException("kaczmarz holds A as a dense matrix, of up to " + MOST_ENTRIES
                    + " entries; here n = " + columns + " and m = " + rows);
        }
    }

    @Override
    public double[] solve(Equations equations) {
        double[] b = equations.amplitudes();
        double[] z = equations.start();
        RandomGenerator random = equations.random();
        while (equations.proceed(z)) {
            for (int step = 0; step < b.length; step++) {
                int i = random.nextInt(b.length);
                project(z, equations.row(i), b[i], equations.columns());
            }
        }
        return z;
    }

    /** A real signal takes the real part of the step. */
    private static void project(double[] z, double[] a, double b, int n) {
        double square = dot(a, 0, a, 0, a.length);
        double re = dot(a, 0, z, 0, n) - (z.length > n ? dot(a, n, z, n, n) : 0);
        double im = (a.length > n ? dot(a, n, z, 0, n) : 0) + (z.length > n ? dot(a, 0, z, n, n) : 0);
        double r = Math.sqrt(re * re + im * im);
        if (r == 0) {
            return;
        }
        double scale = (b / r - 1) / square;
        for (int j = 0; j < n; j++) {
            z[j] += scale * (re * a[j] + (a.length > n ? im * a[n + j] : 0));
        }
        for (int j = 0; n + j < z.length; j++) {
            z[n + j] += scale * (im * a[j] - re * a[n + j]);
        }
    }

    private static double dot(double[] x, int from, double[] y, int at, int count) {
        double sum = 0;
        for (int j = 0; j < count; j++) {
            sum += x[from + j] * y[at + j];
        }
        return sum;
    }
}
