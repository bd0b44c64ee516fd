package io.phaseflow.internal.pass;

import io.phaseflow.InputException;
import io.phaseflow.internal.kernel.Kernels;
import java.util.function.Supplier;

/** The check that every entry of a measurement map passes on its way into a block. */
public final class Entries {
    private Entries() {}

    /** Refuses NaN, infinity, and sizes whose squares, or whose single-precision copies, would be lost. */
    public static double sumOfSquares(double[] values, int from, int count, boolean single, Supplier<String> place) {
        double squares = Kernels.BEST.dot(values, from, values, from, count);
        double limit = single ? 1e60 : 1e240;
        if (squares < limit && squares > 1 / limit) {
            return squares;
        }
        double largest = 0;
        boolean floats = true;
        for (int j = 0; j < count; j++) {
            if (!Double.isFinite(values[from + j])) {
                throw new InputException(place.get() + ", entry " + j + " is " + values[from + j]
                        + " (counting from 0); only measurements may be missing, so mend or remove that row");
            }
            largest = Math.max(largest, Math.abs(values[from + j]));
            floats &= (float) values[from + j] == values[from + j];
        }
        if (!floats) {
            throw new InputException(place.get() + " has entries of size " + largest
                    + ", too far from 1 to compute with; rescale them" + (single ? " or use double precision" : ""));
        }
        return squares;
    }
}
