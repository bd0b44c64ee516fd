package io.phaseflow.internal.linear;

import java.util.Arrays;

/** A factor for each entry of each plane. One that is 0 holds its entry at 0. */
public record Diagonal(double[] factors) implements Whitening {
    @Override
    public double[] apply(double[] w) {
        double[] z = new double[w.length];
        for (int at = 0; at < z.length; at += factors.length) {
            for (int j = 0; j < factors.length; j++) {
                z[at + j] = w[at + j] * factors[j];
            }
        }
        return z;
    }

    @Override
    public double[] applyTransposed(double[] g) {
        return apply(g);
    }

    @Override
    public double[] invert(double[] z) {
        return new Diagonal(Arrays.stream(factors)
                        .map(factor -> factor > 0 ? 1 / factor : 0)
                        .toArray())
                .apply(z);
    }
}
