package io.phaseflow;

import java.io.Serializable;

/** An initialisation of your own: the point from which a method begins. */
@FunctionalInterface
public interface Start extends Serializable {
    /** The weight of a row in a spectral start, from its amplitude. The amplitudes have mean square 1. */
    @FunctionalInterface
    interface Weight extends Serializable {
        double at(double b);
    }

    /** The first iterate, in the units of the equations, where the signal has a norm of about 1. */
    double[] start(Equations equations);
}
