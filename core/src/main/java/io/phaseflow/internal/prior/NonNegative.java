package io.phaseflow.internal.prior;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.solver.Denoiser;
import java.util.Arrays;

/** The belief that each entry is 0 or one of some positive levels, whose shares are learnt as the messages pass. */
final class NonNegative implements Denoiser {
    private static final int LEVELS = 33;

    /** The highest, in root mean square entries. */
    private static final double HIGHEST = 6;

    private final double[] shares = new double[LEVELS];

    /** With this share of zeros to begin with. */
    NonNegative(double zeros) {
        Arrays.setAll(shares, k -> k == 0 ? 0 : Math.exp(-Math.pow(level(k), 2) * (1 - zeros) / 2));
        Vectors.scale(shares, (1 - zeros) / Arrays.stream(shares).sum());
        shares[0] = zeros;
    }

    private static double level(int k) {
        return HIGHEST * k / (LEVELS - 1);
    }

    /** Each positive level stands for a bell as wide as the step between them. */
    @Override
    public double denoise(double[] seen, double noise) {
        double root = Math.sqrt(seen.length);
        double width = Math.pow(level(1), 2) / 3;
        double gain = width / (width + noise);
        double[] weights = new double[LEVELS];
        double zeros = 0;
        double variance = 0;
        for (int j = 0; j < seen.length; j++) {
            double r = Math.min(HIGHEST, seen[j] * root);
            double top = Double.NEGATIVE_INFINITY;
            for (int k = 0; k < LEVELS; k++) {
                double spread = k == 0 ? noise : noise + width;
                weights[k] = -Math.pow(r - level(k), 2) / (2 * spread);
                top = Math.max(top, weights[k]);
            }
            double total = 0;
            double mean = 0;
            double square = 0;
            for (int k = 0; k < LEVELS; k++) {
                weights[k] = (shares[k] + 1e-9) * Math.exp(weights[k] - top) * (k == 0 ? 1 : Math.sqrt(1 - gain));
                double value = k == 0 ? 0 : level(k) + gain * (r - level(k));
                total += weights[k];
                mean += weights[k] * value;
                square += weights[k] * (value * value + (k == 0 ? 0 : gain * noise));
            }
            zeros += weights[0] / total;
            variance += square / total - Math.pow(mean / total, 2);
            seen[j] = mean / total / root + Math.max(0, seen[j] - HIGHEST / root);
        }
        double learnt = Math.min(0.98, zeros / seen.length);
        Vectors.scale(shares, (1 - learnt) / (1 - shares[0]));
        shares[0] = learnt;
        return Math.max(1e-12, variance / seen.length);
    }
}
