package io.phaseflow;

/** How the start is refined. Every method but {@link #AUTO} is the published algorithm, step for step. */
public enum Method {
    /** L-BFGS on RAF's potential, with whitening, message passing and restarts where they help. */
    AUTO,
    /** Reweighted amplitude flow. */
    RAF,
    /** Truncated amplitude flow. */
    TAF,
    /** Amplitude flow: TAF without truncation. */
    AF,
    /** Reshaped Wirtinger flow. */
    RWF,
    /** Truncated Wirtinger flow. */
    TWF,
    /** Wirtinger flow; on a quadratic system, its full-rank form. */
    WF,
    /** Gerchberg and Saxton's alternating projections. */
    GS
}
