package io.phaseflow.internal.kernel;

/**
 * The loops in single precision, which exist only on the Vector API. Like a {@link Kernel}'s, they add in a fixed order.
 *
 * <p>A packed row holds entries of 8 or 16 bits in words of 32. Its entries come in runs of 16, and consecutive runs
 * share 16 words, the first in their top bits. An entry is read by shifting it to the top and taking the whole word as
 * an integer; what lies below it was allowed for when it was rounded.
 */
public interface FloatKernel {
    /** The length of a run. */
    int RUN = 16;

    /** The integer that stands for the largest entry of a packed row. It leaves room to round up. */
    double PEAK = 126 * 0x1p24;

    /**
     * As {@link Kernel#multiply} and {@link Kernel#accumulate}, with a state made by {@link Products#inFloats}, on packed
     * rows. Their entries count as the integers that they are read as.
     */
    void multiply(int[] words, int bits, int[] rows, Products state, int slot);

    void accumulate(int[] words, int bits, int[] rows, Products state, int slot);

    /** Packs a row that fills whole words, and returns its largest modulus, which {@link #PEAK} stands for. */
    float pack(float[] row, int bits, int[] words, int at);

    /** Rounds doubles, times a factor, to floats. */
    void narrow(double[] from, int at, double factor, float[] to, int toAt, int count);

    void widen(float[] from, int at, double[] to, int toAt, int count);

    /** The floats of a vector. */
    int lanes();

    /** Rounds a square of doubles, in rows so far apart, to every other vector of floats; or adds those back to it. */
    void convertSquare(double[] plane, int from, int stride, float[] strips, int at, boolean back);

    /** Copies the first and the second of up to so many pairs to two places, and returns how many it did. */
    int split(float[] pairs, float[] to, int first, int second, int count);

    /** Turns products into coefficients in place, for a multiple of {@link Pull#LANES} entries. */
    void pull(Pull rule, float scale, Pull.Products u, int count, Pull.Rows rows);

    /** Rows of a packed matrix that lie interleaved: entry p of row r is at {@code p * PACKED + r}. */
    int PACKED = 4;

    /**
     * C ← C + AB, where A has so many groups of {@link #PACKED} rows end to end, and an even depth. B and C are in one array, and have
     * {@link Pull#LANES} columns. An entry of C gets the same bits wherever its column stands.
     */
    void multiplyPacked(float[] a, int aFrom, int groups, int depth, float[] work, int bFrom, int cFrom);

    /** out ← x + sign·y, within one array and for a multiple of {@link #RUN} entries. */
    void add(float[] work, int x, float sign, int y, int out, int count);
}
