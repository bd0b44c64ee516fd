package io.phaseflow.internal.simulation;

/** How a simulated matrix is drawn. The last two belong to quadratic systems. */
public enum Ensemble {
    GAUSSIAN,
    /** Entries 0 or 1, as a micromirror array makes. */
    BINARY,
    /** Gaussian, times a fixed matrix with condition number 10⁴. */
    ILL_CONDITIONED,
    /** Gaussian rows with norms over six decades. */
    UNEVEN_ROWS,
    /** Student's t with three degrees of freedom. */
    HEAVY_TAILED,
    /** Gaussian, with a tenth of the rows zero. */
    ZERO_ROWS,
    /** Phases that are uniform over one turn, as a modulator sets them. */
    PHASES,
    /** Real entries 0 or 1 under a complex signal. */
    MIRRORS,
    /** The oversampled Fourier transform. */
    FOURIER,
    /** Hadamard matrices, each after the first under a mask of random signs. */
    HADAMARD,
    /** Gaussian rows that one entry dominates. */
    WEAK_MIXING,
    /** The first rows of the user's own matrix, or those that the user's class draws. */
    GIVEN,
    HERMITIAN,
    /** Real matrices, and a real signal. */
    REAL
}
