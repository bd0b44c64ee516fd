package io.phaseflow.internal.verdict;

import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;

/**
 * What one pass adds up of the fitted amplitudes r, the measured ones b and their differences d = r − b.
 *
 * @param limit rows whose |d| exceeds this are left out
 */
public record ResidualSums(double limit) implements RowFunction {
    static final int ROWS = 0, MISFIT = 1, B = 2, R = 3, B_B = 4, R_R = 5, R_B = 6;

    /** So many ranges of r, each a third wide. */
    private static final int RANGES = 6;

    /** Where the sums of the ranges begin. Each has its count, and the sum and the sum of squares of d and of r² − b². */
    private static final int BINS = 7, EACH = 5;

    static final int COUNT = BINS + EACH * RANGES;

    @Override
    public int statistics() {
        return COUNT;
    }

    @Override
    public void apply(Tile tile, double[] sums) {
        add(tile.moduli(), tile.b, tile.weight, tile.count, sums);
    }

    /** Adds the rows whose weight is not 0. */
    public void add(double[] moduli, double[] measured, double[] weight, int count, double[] sums) {
        double rows = 0, misfit = 0, sumB = 0, sumR = 0, bb = 0, rr = 0, rb = 0;
        for (int i = 0; i < count; i++) {
            double r = moduli[i];
            double b = measured[i];
            double d = r - b;
            if (weight[i] > 0 && Math.abs(d) <= limit) {
                rows++;
                misfit += d * d;
                sumB += b;
                sumR += r;
                bb += b * b;
                rr += r * r;
                rb += r * b;
                int bin = BINS + EACH * Math.min(RANGES - 1, (int) (3 * r));
                double e = d * (r + b);
                sums[bin]++;
                sums[bin + 1] += d;
                sums[bin + 2] += d * d;
                sums[bin + 3] += e;
                sums[bin + 4] += e * e;
            }
        }
        sums[ROWS] += rows;
        sums[MISFIT] += misfit;
        sums[B] += sumB;
        sums[R] += sumR;
        sums[B_B] += bb;
        sums[R_R] += rr;
        sums[R_B] += rb;
    }

    /**
     * The part of the residual that depends on the fitted value. Noise that is added to amplitudes leaves their means
     * alone, and photon noise those of the intensities, so only what shows in both counts.
     */
    static double structure(double[] s) {
        double amplitudes = 0;
        double intensities = 0;
        for (int range = 0, at = BINS; range < RANGES; range++, at += EACH) {
            double slope = 2 * (range + 0.5) / 3;
            amplitudes += beyondNoise(s[at], s[at + 1], s[at + 2]);
            intensities += beyondNoise(s[at], s[at + 3], s[at + 4]) / (slope * slope);
        }
        return s[B_B] > 0 ? Math.sqrt(Math.max(0, Math.min(amplitudes, intensities)) / s[B_B]) : 0;
    }

    /** The count times the squared mean, less three times what noise gives that. */
    private static double beyondNoise(double count, double sum, double squares) {
        return (sum * sum - 3 * (squares - sum * sum / Math.max(1, count))) / Math.max(1, count);
    }
}
