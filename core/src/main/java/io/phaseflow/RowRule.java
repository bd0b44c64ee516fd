package io.phaseflow;

import java.io.Serializable;

/**
 * A gradient method given by its coefficient for one row. With u = Az, it steps by z ← z − (μ/m)·Aᴴc, where
 * c = u·factor(|u|, b). The entries of A have mean square 1, and so has b.
 *
 * <p>A rule may be called from several threads and on Spark's executors, so it must keep no state.
 */
@FunctionalInterface
public interface RowRule extends Serializable {
    /** The factor for r = |u| and the measured amplitude b. Where u is 0, so is c, and the rule is not asked. */
    double factor(double r, double b);

    /** The step μ, unless {@link Parameter#STEP} is given. {@code complex} says whether u is. */
    default double step(boolean complex) {
        return 1;
    }

    /** The start, unless one is given or this class is a {@link Start} too. */
    default Init init() {
        return Init.WEIGHTED;
    }

    /** The most steps, unless a limit is given. */
    default int maxIterations() {
        return 1000;
    }
}
