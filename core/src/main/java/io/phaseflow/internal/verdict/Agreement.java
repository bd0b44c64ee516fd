package io.phaseflow.internal.verdict;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;

/**
 * How a point agrees with the readings of the rows that are no outliers.
 *
 * @param misfit the sum of squares, and {@code noise} its root relative to the readings
 * @param explained the share of the readings' variance that the fit explains
 * @param spread how much they vary, where Gaussian ones count as 1; flatter ones are easier to fit
 * @param phases whether the readings hide phases, and not just signs
 * @param structure the part of the noise that depends on the fitted value
 * @param sensitivity the change of a reading for a relative change of the signal
 */
public record Agreement(
        long rows,
        double misfit,
        double noise,
        double explained,
        double spread,
        boolean phases,
        double sensitivity,
        double structure) {
    /** The length of a point's signal in the system's units. */
    public static double length(MeasurementSystem system, double[] z) {
        return Vectors.norm(system.whitened(Whitening.NONE).fromSignal(system.toSignal(z)));
    }

    /** One pass. */
    public static Agreement ofAmplitudes(MeasurementSystem system, double[] z, double limit) {
        return of(system.measure(z, new Moments(limit)), system, length(system, z));
    }

    /** The same where a detector stands between the readings and the products of the plain system. */
    public static Agreement behind(MeasurementSystem detected, double[] z, MeasurementSystem plain) {
        return of(detected.measure(z, new Moments(Double.POSITIVE_INFINITY)), plain, 1);
    }

    /** The squares of the mean misfits of the bins, beyond three times what noise gives them. */
    private static double structure(double[] s) {
        double sum = 0;
        for (int at = Moments.BINS; at < s.length; at += 3) {
            sum += (s[at + 1] * s[at + 1] - 3 * (s[at + 2] - s[at + 1] * s[at + 1] / Math.max(1, s[at])))
                    / Math.max(1, s[at]);
        }
        return s[Moments.B_B] > 0 ? Math.sqrt(Math.max(0, sum) / s[Moments.B_B]) : 0;
    }

    private static Agreement of(double[] s, MeasurementSystem system, double length) {
        double rows = Math.max(1, s[Moments.ROWS]);
        double varianceB = Math.max(0, s[Moments.B_B] - s[Moments.B] * s[Moments.B] / rows);
        double varianceR = s[Moments.R_R] - s[Moments.R] * s[Moments.R] / rows;
        double covariance = s[Moments.R_B] - s[Moments.R] * s[Moments.B] / rows;
        return new Agreement(
                (long) s[Moments.ROWS],
                s[Moments.MISFIT],
                s[Moments.B_B] > 0 ? Math.sqrt(s[Moments.MISFIT] / s[Moments.B_B]) : 1,
                covariance * Math.abs(covariance) / (varianceB * varianceR),
                Math.min(1, Math.sqrt(varianceB / s[Moments.B_B]) / (system.complexProducts() ? 0.46 : 0.6)),
                system.complexSignal(),
                length / (system.complexProducts() ? Math.sqrt(2) : 1),
                structure(s));
    }

    private record Moments(double limit) implements RowFunction {
        static final int ROWS = 0, MISFIT = 1, B = 2, R = 3, B_B = 4, R_R = 5, R_B = 6;

        /** Where the count, sum and sum of squares of the misfits begin, for six ranges of the fitted value. */
        static final int BINS = 7;

        @Override
        public int statistics() {
            return BINS + 3 * 6;
        }

        @Override
        public void apply(Tile tile, double[] sums) {
            double[] moduli = tile.moduli();
            for (int i = 0; i < tile.count; i++) {
                double r = moduli[i];
                double b = tile.b[i];
                double d = r - b;
                if (tile.weight[i] > 0 && Math.abs(d) <= limit) {
                    sums[ROWS]++;
                    sums[MISFIT] += d * d;
                    sums[B] += b;
                    sums[R] += r;
                    sums[B_B] += b * b;
                    sums[R_R] += r * r;
                    sums[R_B] += r * b;
                    int bin = BINS + 3 * (int) Math.min(5, 3 * r);
                    sums[bin]++;
                    sums[bin + 1] += d;
                    sums[bin + 2] += d * d;
                }
            }
        }
    }
}
