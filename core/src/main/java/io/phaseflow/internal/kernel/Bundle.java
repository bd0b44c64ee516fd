package io.phaseflow.internal.kernel;

import java.util.Arrays;

/**
 * Vectors of floats in a working array, cut into runs as long as a register. The first lie in quads, four vectors whose
 * runs take turns, so that one load of a matrix serves all four. Any others lie alone.
 *
 * @param length that of each vector, a multiple of {@link #RUN}; and of {@link #STRIP} for vectors that rows are added to
 * @param grouped how many places the quads have. Those beyond {@code count} hold zeros
 */
public record Bundle(float[] work, int from, int length, int count, int grouped) {
    public static final int QUAD = 4;

    /** The floats of a run. */
    public static final int RUN = Kernels.floats().lanes();

    /** The floats of a row that the kernel takes at once, at most. It may read so many past the end of a row. */
    public static final int STRIP = 64;

    /** Where entry j of a vector in a quad lies, counted from its first. */
    public static int inQuad(int j) {
        return j + (j & -RUN) * (QUAD - 1);
    }

    /** The entry that lies at this place in a quad. */
    static int alone(int place) {
        return ((place & -RUN) >> 2) | (place & (RUN - 1));
    }

    /** The distance from one run of vector v to the next, in runs. */
    int spacing(int v) {
        return v < grouped ? QUAD : 1;
    }

    /** Where vector v has its entry j. */
    public int at(int v, int j) {
        return v < grouped ? inGroup(v) + inQuad(j) : from + v * length + j;
    }

    private int inGroup(int v) {
        return from + (v & -QUAD) * length + (v & (QUAD - 1)) * RUN;
    }

    /** Sets the entries of vector v to 0, from entry j up to the next multiple of 16. */
    public void clearToSixteen(int v, int j) {
        for (int first = j; first % 16 != 0; first = (first + RUN) & -RUN) {
            Arrays.fill(work, at(v, first), at(v, first & -RUN) + RUN, 0);
        }
    }

    public int end() {
        return from + Math.max(count, grouped) * length;
    }

    /** As many vectors of another length, which follow these. */
    public Bundle next(int otherLength) {
        return new Bundle(work, end(), otherLength, count, grouped);
    }
}
