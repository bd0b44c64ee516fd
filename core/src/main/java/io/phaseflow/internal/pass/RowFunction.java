package io.phaseflow.internal.pass;

import java.io.Serializable;

/** What a pass does in each row: it turns the product u into a coefficient c, and adds to some statistics. */
public interface RowFunction extends Serializable {
    /** How many sums {@link #apply} adds to. */
    int statistics();

    void apply(Tile tile, double[] sums);

    /** Whether c is u times a real factor that is 0 in many rows, with no statistics: those rows need not be read. */
    default boolean selective() {
        return false;
    }
}
