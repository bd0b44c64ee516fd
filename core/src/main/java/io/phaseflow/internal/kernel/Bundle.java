package io.phaseflow.internal.kernel;

import java.util.Arrays;

/**
 * Vectors of floats in a working array. The kernels take them in quads, four at a time, so that one load of a matrix
 * serves all four. A kernel is quickest if the four entries that it needs next lie at constant distances, so the vectors
 * of a quad take turns in blocks. Those that are left over lie alone.
 *
 * @param length that of each vector, a multiple of {@link #STRIP}
 * @param block {@link #RUN} for the points of {@link RowKernel#multiply}, and else {@link #STRIP}
 */
public record Bundle(float[] work, int from, int length, int count, int block) {
    public static final int QUAD = 4;

    /** The floats of a run, which is what a register holds. */
    public static final int RUN = Kernels.floats().lanes();

    /** The floats of a row that a kernel adds to a lone vector at once. */
    public static final int PANEL = 8 * RUN;

    /** The most that a panel may be. A kernel may read so many floats past the end of a row. */
    public static final int STRIP = 128;

    /** Where the products with the rows' imaginary parts begin in a vector. */
    public static final int HALF = STRIP / 2;

    /** How many of so many vectors go into quads. Three that are left over get one, but one or two are quicker alone. */
    public static int grouped(int count) {
        return (count + 1) & -QUAD;
    }

    /** The places in this bundle's quads. One beyond {@code count} holds zeros. */
    int grouped() {
        return grouped(count);
    }

    /** The distance from one run of vector v to the next within a strip, in runs. */
    int spacing(int v) {
        return block == RUN && v < grouped() ? QUAD : 1;
    }

    /** Where vector v has its entry j. */
    public int at(int v, int j) {
        return v < grouped()
                ? from + (v & -QUAD) * length + (v & (QUAD - 1)) * block + j + (j & -block) * (QUAD - 1)
                : from + v * length + j;
    }

    /** Sets the entries of vector v to 0, from entry j up to the next multiple of 16. Its blocks must be strips. */
    public void clearToSixteen(int v, int j) {
        Arrays.fill(work, at(v, j), at(v, j) + (-j & 15), 0);
    }

    /** Copies the first so many entries of vector v. */
    public void copy(int v, int entries, float[] to, int at) {
        for (int j = 0; j < entries; j += block) {
            System.arraycopy(work, at(v, j), to, at + j, Math.min(block, entries - j));
        }
    }

    public int end() {
        return from + Math.max(count, grouped()) * length;
    }
}
