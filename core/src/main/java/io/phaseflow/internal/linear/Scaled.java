package io.phaseflow.internal.linear;

import io.phaseflow.internal.kernel.Kernels;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/** The same change of variables for each of the pieces of this length, times a factor for each. */
public record Scaled(Whitening each, int length, double[] factors) implements Whitening {
    /** One factor for all. */
    public static Scaled by(double factor, int length) {
        return new Scaled(Whitening.NONE, length, new double[] {factor});
    }

    @Override
    public double[] apply(double[] w) {
        return map(w, each::apply, 1);
    }

    @Override
    public double[] applyTransposed(double[] g) {
        return map(g, each::applyTransposed, 1);
    }

    @Override
    public double[] invert(double[] z) {
        return map(z, each::invert, -1);
    }

    private double[] map(double[] v, UnaryOperator<double[]> change, int power) {
        double[] out = new double[v.length];
        for (int k = 0; k < factors.length; k++) {
            Kernels.BEST.axpy(
                    Math.pow(factors[k], power),
                    change.apply(Arrays.copyOfRange(v, k * length, (k + 1) * length)),
                    0,
                    out,
                    k * length,
                    length);
        }
        return out;
    }
}
