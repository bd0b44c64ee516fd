package io.phaseflow;

/** What a real instrument adds to |Ax|, in b = √(gain·Σ|Ax + reference|² + background). The sum is over modes. */
public enum Term {
    /** Dark level and stray light: one intensity for each column. */
    BACKGROUND,
    /** Light that the modulator did not touch: one field for each column. */
    REFERENCE,
    /** The power of the source in each frame, with mean 1. It needs several columns, or patterns. */
    GAIN,
    /** The true phases over the given ones. It needs phases or masks. */
    STROKE
}
