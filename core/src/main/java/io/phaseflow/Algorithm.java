package io.phaseflow;

import java.io.Serializable;

/** A whole solver of your own. It runs on the driver or in one task, and the passes that it asks for run on the engine. */
@FunctionalInterface
public interface Algorithm extends Serializable {
    /** Returns its estimate of the signal. It should show each iterate to {@link Equations#proceed}, beginning with the start. */
    double[] solve(Equations equations);

    /** Throws an {@link InputException} for sizes that it cannot take, so that a sweep is refused before any trial runs. */
    default void check(long rows, int columns) {}

    /** What {@link Equations#start} gives, unless a start is given or this class is a {@link Start} too. */
    default Init init() {
        return Init.WEIGHTED;
    }

    /** The most iterations, unless a limit is given. */
    default int maxIterations() {
        return 1000;
    }
}
