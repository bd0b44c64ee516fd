package io.phaseflow.internal.pass;

import io.phaseflow.internal.kernel.Kernels;
import java.io.Serializable;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Some of the unknowns, as runs: all that the blocks of one partition read and change. A plain class, for Kryo. */
public final class Slice implements Serializable {
    private static final long serialVersionUID = 1;

    /** Where each run begins and ends, in turn. */
    private final int[] bounds;

    private final int size;

    public Slice(BitSet marks) {
        IntStream.Builder found = IntStream.builder();
        for (int from = marks.nextSetBit(0); from >= 0; from = marks.nextSetBit(marks.nextClearBit(from))) {
            found.add(from).add(marks.nextClearBit(from));
        }
        bounds = found.build().toArray();
        size = marks.cardinality();
    }

    public double[] gather(double[] whole) {
        double[] piece = new double[size];
        for (int k = 0, at = 0; k < bounds.length; at += bounds[k + 1] - bounds[k], k += 2) {
            System.arraycopy(whole, bounds[k], piece, at, bounds[k + 1] - bounds[k]);
        }
        return piece;
    }

    /** Adds a piece to the whole vector, and returns that. */
    public double[] scatter(double[] piece, double[] whole) {
        for (int k = 0, at = 0; k < bounds.length; at += bounds[k + 1] - bounds[k], k += 2) {
            Kernels.BEST.axpy(1, piece, at, whole, bounds[k], bounds[k + 1] - bounds[k]);
        }
        return whole;
    }
}
