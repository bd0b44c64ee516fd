package io.phaseflow.internal.linear;

import java.util.Arrays;

/** The global phase, which no phaseless measurement sees. A vector has n entries: n numbers if real, 2n if complex. */
public final class Phase {
    /** Between so many tabulated arctangents, four terms of the series reach double precision. */
    private static final int STEPS = 64;

    private static final double[] ARCTANGENTS = new double[STEPS + 1];

    static {
        for (int k = 0; k <= STEPS; k++) {
            ARCTANGENTS[k] = Math.atan((double) k / STEPS);
        }
    }

    private Phase() {}

    /** The vector with its imaginary parts spelt out. */
    public static double[] complex(double[] z, int n) {
        return z.length == 2 * n ? z : Arrays.copyOf(z, 2 * n);
    }

    public static double[] conjugate(double[] z, int n) {
        double[] result = z.clone();
        for (int i = n; i < z.length; i++) {
            result[i] = -z[i];
        }
        return result;
    }

    /** z times the unit complex number in the direction of re + i·im. For real z, im must be 0. */
    public static double[] rotate(double[] z, int n, double re, double im) {
        double size = Math.hypot(re, im);
        double cos = size > 0 ? re / size : 1;
        double sin = size > 0 ? im / size : 0;
        double[] result = Vectors.times(z, cos);
        for (int i = 0; n + i < z.length; i++) {
            result[i] -= sin * z[n + i];
            result[n + i] += sin * z[i];
        }
        return result;
    }

    /** min over φ of ‖z·e^{iφ} − x‖/‖x‖, by aligning and subtracting: the expanded form loses all below 1e-8. */
    public static double error(double[] z, double[] x, int n) {
        if (z.length != x.length) {
            return error(complex(z, n), complex(x, n), n);
        }
        double im = 0;
        for (int i = 0; n + i < z.length; i++) {
            im += z[i] * x[n + i] - z[n + i] * x[i];
        }
        double difference = Vectors.norm(Vectors.add(rotate(z, n, Vectors.dot(z, x), im), -1, x));
        double size = Vectors.norm(x);
        return size > 0 ? difference / size : Math.signum(difference);
    }

    /** The error, also up to conjugation where the measurements cannot see that either. */
    public static double error(double[] z, double[] x, int n, boolean conjugateToo) {
        double error = error(z, x, n);
        return conjugateToo ? Math.min(error, error(conjugate(z, n), x, n)) : error;
    }

    /**
     * Makes the sum of the entries real and positive, which gives a picture its colours. If that sum is below 10⁻⁶ of
     * the sum of moduli, the first entry with over 0.6 of the largest modulus takes its place.
     */
    public static double[] fixed(double[] z, int n) {
        boolean complex = z.length > n;
        double re = 0, im = 0, total = 0, largest = 0;
        for (int i = 0; i < n; i++) {
            double modulus = modulus(z, n, i);
            re += z[i];
            im += complex ? z[n + i] : 0;
            total += modulus;
            largest = Math.max(largest, modulus);
        }
        for (int i = 0; i < n && Math.hypot(re, im) < 1e-6 * total; i++) {
            if (modulus(z, n, i) > 0.6 * largest) {
                return rotate(z, n, z[i], complex ? -z[n + i] : 0);
            }
        }
        return rotate(z, n, re, -im);
    }

    /** As {@code Math.atan2(im, re)}, to a few units in the last place. That is a native call, and ten times slower. */
    public static double angle(double re, double im) {
        double x = Math.abs(re);
        double y = Math.abs(im);
        double t = y > x ? x / y : x > 0 ? y / x : 0;
        int k = (int) (t * STEPS + 0.5);
        double d = (t * STEPS - k) / (STEPS + t * k);
        double d2 = d * d;
        double octant = ARCTANGENTS[k] + d * (1 - d2 * (1.0 / 3 - d2 * (1.0 / 5 - d2 * (1.0 / 7))));
        double quadrant = y > x ? Math.PI / 2 - octant : octant;
        return Math.copySign(re < 0 ? Math.PI - quadrant : quadrant, im);
    }

    public static double modulus(double[] z, int n, int i) {
        return z.length > n ? Math.sqrt(z[i] * z[i] + z[n + i] * z[n + i]) : Math.abs(z[i]);
    }
}
