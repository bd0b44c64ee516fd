package io.phaseflow.internal.solver;

import io.phaseflow.internal.kernel.Pull;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** A method's coefficient, c = u·factor(r, b) with r = |u| &gt; 0. */
interface RowRule extends Serializable {
    double factor(double r, double b);

    /** Replaces each modulus by its factor; by any finite number where it is 0, since sgn 0 = 0. */
    default void toFactors(double[] r, double[] b, int count) {
        for (int i = 0; i < count; i++) {
            r[i] = r[i] > 0 ? factor(r[i], b[i]) : 0;
        }
    }

    default @Nullable Pull inFloats() {
        return null;
    }

    /** A rule that is the gradient of a row loss. Only the backtracking step asks for that. */
    interface Potential extends RowRule {
        double loss(double r, double b);
    }
}
