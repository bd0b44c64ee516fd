package io.phaseflow.internal.pass;

import io.phaseflow.internal.linear.Draws;
import java.io.Serializable;

/**
 * Which rows a pass uses, and in which units. Row i and its measurement are multiplied by a weight, and the
 * measurement by {@code gain} as well.
 *
 * @param unit the weight of every row, or its numerator if rows are balanced
 * @param floor if not NaN, rows are balanced: the weight is unit/max(row norm, floor)
 * @param holdout the probability with which a row is left out of the fit
 * @param heldOut whether the view has just those rows instead
 */
public record RowView(double unit, double floor, double gain, double holdout, long seed, boolean heldOut)
        implements Serializable {
    boolean balanced() {
        return !Double.isNaN(floor);
    }

    public RowView scaled(double newUnit, double newFloor, double newGain) {
        return new RowView(newUnit, newFloor, newGain, holdout, seed, heldOut);
    }

    public boolean includes(long row) {
        return (holdout > 0 && Draws.uniformAt(seed, row) < holdout) == heldOut;
    }
}
