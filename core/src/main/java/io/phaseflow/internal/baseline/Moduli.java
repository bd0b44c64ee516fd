package io.phaseflow.internal.baseline;

import java.util.function.DoubleBinaryOperator;

/** The projections that change the moduli of a vector of measurements and keep its phases. */
final class Moduli {
    private Moduli() {}

    /** Gives each entry of v, real or complex, the modulus that the rule makes of its own and its b. Zero stays zero. */
    static void change(double[] v, double[] b, DoubleBinaryOperator rule) {
        int m = b.length;
        for (int i = 0; i < m; i++) {
            double r = v.length > m ? Math.sqrt(v[i] * v[i] + v[m + i] * v[m + i]) : Math.abs(v[i]);
            double scale = r > 0 ? rule.applyAsDouble(r, b[i]) / r : 0;
            for (int k = i; k < v.length; k += m) {
                v[k] *= scale;
            }
        }
    }
}
