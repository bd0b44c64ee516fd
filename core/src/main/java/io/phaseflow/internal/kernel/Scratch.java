package io.phaseflow.internal.kernel;

/**
 * A thread's working array, in which vectors begin on cache lines. A vector that straddles two lines takes twice as
 * long to store, and Java promises no alignment; but G1 puts an array of half a region or more at a region's start.
 * Under another collector only the speed differs.
 */
public final class Scratch {
    /** So many bytes after the header of a large array, a cache line begins. */
    public static final int ALIGNMENT_BYTES = 48;

    /** The first index of a double on a cache line. */
    public static final int FIRST = ALIGNMENT_BYTES / Double.BYTES;

    /** Just over half of the 2 MB regions that the launcher asks for. */
    private static final int SMALLEST = 1 << 17;

    /** The same for a float or an int. */
    public static final int FIRST_FLOAT = ALIGNMENT_BYTES / Float.BYTES;

    private static final ThreadLocal<double[]> ARRAY = ThreadLocal.withInitial(() -> new double[0]);
    private static final ThreadLocal<float[]> FLOATS = ThreadLocal.withInitial(() -> new float[0]);

    private Scratch() {}

    /** Room for so many numbers from {@link #FIRST}, with any contents, until this thread asks again. */
    public static double[] take(int count) {
        if (ARRAY.get().length < FIRST + count) {
            ARRAY.set(new double[FIRST + Math.max(SMALLEST, count)]);
        }
        return ARRAY.get();
    }

    /** The same from {@link #FIRST_FLOAT}. */
    public static float[] takeFloats(int count) {
        if (FLOATS.get().length < FIRST_FLOAT + count) {
            FLOATS.set(new float[FIRST_FLOAT + Math.max(2 * SMALLEST, count)]);
        }
        return FLOATS.get();
    }
}
