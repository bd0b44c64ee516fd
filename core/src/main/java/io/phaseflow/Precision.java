package io.phaseflow;

/** How a dense matrix is held in memory. The residual is that of the matrix so held, in double precision. */
public enum Precision {
    DOUBLE,
    SINGLE
}
