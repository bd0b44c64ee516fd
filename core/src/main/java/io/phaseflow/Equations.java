package io.phaseflow;

import java.util.random.RandomGenerator;

/**
 * The system |Ax| = b as an {@link Algorithm} or a {@link Start} sees it. Only phaseflow implements this; it may gain methods.
 *
 * <p>A is scaled so that its entries have mean square 1, and b likewise, so x has a norm of about 1. A row that is missing or
 * held out is zero throughout. A real vector is an array of its entries. A complex one has all its real parts, and then all its
 * imaginary parts. Every array that is returned is yours to change, and none that you give is kept. Call it from one thread.
 */
public interface Equations {
    /** The number of measurements, m. */
    int rows();

    /** The number of entries of x, n. */
    int columns();

    /** Whether x is complex, so that an iterate has 2n numbers. */
    boolean isSignalComplex();

    /** Whether A or x is complex, so that Az has 2m numbers and a row 2n. */
    boolean isComplex();

    /** The measured amplitudes b. */
    double[] amplitudes();

    /** Az, by one pass. */
    double[] apply(double[] z);

    /** Aᴴv, by one pass. For a real signal it is the real part of that. */
    double[] adjoint(double[] v);

    /** (1/m)·Aᴴc for the rule's coefficients c at z. It is one pass, and moves no vector of length m between machines. */
    double[] gradient(double[] z, RowRule rule);

    /** (AᴴA)⁻¹g. The first call factorises AᴴA; if that does not fit, each call takes the passes of conjugate gradients. */
    double[] inverseGram(double[] g);

    /** A row of A. The first call gathers all rows, which must fit in 1 GB. Each m calls count as one pass. */
    double[] row(int index);

    /** The start that the user chose, or else the algorithm's own. */
    double[] start();

    /** The leading eigenvector of Aᴴ diag(w) A, with norm 1. */
    double[] eigenvector(Start.Weight weight);

    /** Random numbers that depend only on the solve's seed. */
    RandomGenerator random();

    /**
     * Enters an iterate in the history, and tells whether to go on. It is false once the residual is within the tolerance, or
     * the iterations or the seconds are used up. It takes a pass, unless z has just been given to {@link #apply} or {@link #gradient}.
     * A {@link Start} has no history: for it, this takes no pass, and is true for the {@code start-iterations}, 50 by default.
     */
    boolean proceed(double[] z);
}
