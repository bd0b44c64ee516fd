package io.phaseflow.internal.kernel;

/**
 * The products of rows of floats with a bundle of vectors, U = AZ and G = AᵀC, and the row rule between them. Every loop
 * adds the terms of an entry in the same order, so a vector gets the same bits alone and in any company. The vectors of
 * products u and of coefficients c are one {@link Bundle#STRIP} long.
 */
public interface RowKernel {
    /** The kernel keeps the working array for itself up to so many floats after {@link Scratch#FIRST_FLOAT}. */
    int RESERVED = 2048;

    /** No array that a kernel is given may be longer. */
    int LONGEST = 1 << 30;

    /**
     * So many rows of a matrix, or a panel of them, each with one part or with a real and an imaginary one. Both lists
     * are filled up to whole groups of {@link Kernel#ROWS}.
     *
     * @param starts where each part of each row begins
     * @param byPart the same, with all real parts before the imaginary ones
     */
    record Rows(float[] a, int[] starts, int[] byPart, int count, int parts, int width) {
        public static Rows of(float[] a, int[] starts, int count, int parts, int width) {
            int[] byPart = parts == 1 ? starts : starts.clone();
            for (int r = 0; parts == 2 && r < 2 * count; r++) {
                byPart[r % 2 * count + r / 2] = starts[r];
            }
            return new Rows(a, starts, byPart, count, parts, width);
        }
    }

    /** Rounds so many doubles into vector v, from its entry j, which begins a run. */
    void narrow(double[] from, int at, int count, Bundle to, int v, int j);

    /** Adds so many entries of vector v, from its entry j, to doubles. */
    void widen(Bundle from, int v, int j, int count, double[] to, int at);

    /**
     * Writes the products of the rows with each vector of z, whose blocks are runs. Those of the real and the imaginary parts go
     * to the two halves of a vector of u. What follows them in their last run is undefined.
     */
    void multiply(Rows rows, Bundle z, Bundle u);

    /**
     * Adds the rows, times their coefficients in c, to each vector of the sum from its entry j. The blocks of both
     * are strips. What follows the rows' width in the sum, from the next multiple of 16, becomes undefined.
     */
    void accumulate(Rows rows, Bundle c, Bundle sum, int j);

    /** Sets so many entries at {@code out} to x·p + y·q. All three are places in u. */
    void combine(Bundle u, int count, int out, float x, int p, float y, int q);

    /** Sets so many entries of vector v of z to keep·z + length·g. The blocks of g are strips. */
    void step(Bundle z, int v, int count, float keep, float length, Bundle g);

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
