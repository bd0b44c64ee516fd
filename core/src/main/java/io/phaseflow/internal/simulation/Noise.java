package io.phaseflow.internal.simulation;

/** Where simulated noise enters. */
public enum Noise {
    /** b = |a·x| + η. */
    AMPLITUDE,
    /** b = |a·x + η|. */
    FIELD,
    /** b² is a photon count, scaled back to the units of |a·x|². */
    POISSON,
    /** b belongs to other rows, so there is no signal to find. */
    SHUFFLED
}
