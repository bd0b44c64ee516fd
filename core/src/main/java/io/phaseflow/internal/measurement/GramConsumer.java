package io.phaseflow.internal.measurement;

import io.phaseflow.internal.pass.RowOperator;
import org.jspecify.annotations.Nullable;

/** A calculation on the Gram matrix G whose products ride on passes that are made anyway. */
public interface GramConsumer {
    /** The vector whose product it needs next, which must not change later; null when it is done. */
    double @Nullable [] wanted();

    /** Whether that product must be one of the exact rows. */
    boolean wantsExact();

    /** Takes G times the vector, with the {@link RowOperator#roughness} of the rows that gave it. */
    void take(double[] image, double roughness);
}
