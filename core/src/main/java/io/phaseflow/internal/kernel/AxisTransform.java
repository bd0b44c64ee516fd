package io.phaseflow.internal.kernel;

/** The forward DFT along one axis of an array in C order. */
interface AxisTransform<T> {
    /** Transforms in place the {@code outer × inner} lines of an array of shape outer × length × inner. */
    void apply(Planes<T> data, int outer, int inner);
}
