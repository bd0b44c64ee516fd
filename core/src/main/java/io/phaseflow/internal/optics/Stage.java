package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Unknowns;
import java.io.Serializable;
import java.util.BitSet;

/** One step of the light on its way to the detector. */
public interface Stage extends Serializable {
    /** The stage at the point of a pass, for the frames of one block. */
    Running open(Workspace work);

    /** Whether it ends in the other Fourier domain, by a DFT that is not normalised. */
    default boolean transforms() {
        return false;
    }

    /** Clears the unknowns that are its own, but which these frames do not read. */
    default void unmark(int[] frames, Unknowns unknowns, BitSet marks) {}

    /** All modes of a frame go forward in order, and then all go back in order. */
    interface Running {
        /** A stage writes only to its own waves, and to the mode's {@link Workspace#field}. */
        Wave forward(int frame, int mode, Wave in);

        /** Turns the gradient by its output into that by its input, in place, and keeps so much of that by its own blocks. */
        void back(int frame, int mode, Wave gradient, float weight);

        /** Adds what it has kept to the gradient of the pass. */
        default void drainInto(double[] gradient) {}
    }
}
