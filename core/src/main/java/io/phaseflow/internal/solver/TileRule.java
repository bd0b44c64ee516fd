package io.phaseflow.internal.solver;

import io.phaseflow.RowRule;
import io.phaseflow.internal.kernel.Pull;
import org.jspecify.annotations.Nullable;

/** A row rule as the passes apply it: to a tile of rows at a time, and perhaps in floats. */
interface TileRule extends RowRule {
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
    interface Potential extends TileRule {
        double loss(double r, double b);
    }
}
