package io.phaseflow.internal.kernel;

/**
 * The products of rows of floats with a bundle of vectors, U = AZ and G = AᵀC, and the row rule between them. Every loop
 * adds the terms of an entry in the same order, so a vector gets the same bits alone and in any company.
 */
public interface RowKernel {
    /** The floats from {@link Scratch#FIRST_FLOAT} of the working array that the kernel keeps for itself. */
    int RESERVED = 2048;

    /**
     * So many rows of a matrix. Both lists are filled up to whole groups of {@link Kernel#ROWS}.
     *
     * @param starts where each row begins
     * @param places where a vector has the row's coefficient, as {@link Bundle#inQuad} gives it
     */
    record Rows(float[] a, int[] starts, int[] places, int count) {}

    /** Rounds so many doubles into vector v, from its entry j, which begins a run. */
    void narrow(double[] from, int at, int count, Bundle to, int v, int j);

    /** Adds so many entries of vector v, from its entry j, to doubles. */
    void widen(Bundle from, int v, int j, int count, double[] to, int at);

    /**
     * Writes the products of rows of n numbers with each vector of z. The rows of a complex matrix have two parts in
     * turn, whose products go to the two halves of a vector of u. What follows them in their last run is undefined.
     */
    void multiply(Rows rows, int n, int parts, Bundle z, Bundle u);

    /** Adds the rows of n numbers, times their coefficients in c, to each vector of the sum from its entry j. */
    void accumulate(Rows rows, int n, Bundle c, Bundle sum, int j);

    /** Sets so many entries at {@code out} to x·p + y·q. All three are places in vectors that lie like vector v. */
    void combine(Bundle u, int v, int count, int out, float x, int p, float y, int q);

    /** Multiplies so many entries of vector v, from its entry j, by the factors from the index {@code from}. */
    void scale(Bundle u, int v, int j, int count, float[] factors, int from);

    /**
     * Turns so many products into the coefficients of a descent, in place, and adds their (|u| − b)² to the run at
     * {@code squares}. Products and coefficients are both multiplied by the weight.
     *
     * @param v the vector that begins with the real parts
     * @param im the place of the imaginary parts; negative if there are none
     * @param b the amplitudes, from the index {@code from}
     */
    void pull(Pull rule, float weight, Bundle u, int v, int im, int count, float[] b, int from, int squares);
}
