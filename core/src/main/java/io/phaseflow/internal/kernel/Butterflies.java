package io.phaseflow.internal.kernel;

/**
 * What an FFT does to a strip of doubles or of floats: several lines that are transformed together, one to a vector
 * lane. A point of a strip is a vector of real parts, and one of imaginary parts right after.
 */
interface Butterflies<T> {
    /** The most points that {@link #copyRuns} takes. */
    int LONGEST_RUN = 64;

    int lanes();

    /** This thread's {@link Scratch}, with room for so many numbers from {@link #first}. */
    T scratch(int count);

    int first();

    /** Constants in this precision. */
    T table(double[] values);

    /**
     * One decimation-in-frequency step of a transform of radix × span points.
     *
     * @param twiddles cosine and sine for each j below the span and each q from 1
     * @param roots cosine and sine of 2πk/radix
     */
    record Step<T>(int radix, int span, T twiddles, T roots) {}

    /**
     * Combines points {@code j + q * span} for q below the radix, for each j below the span, in place. It does so for
     * several transforms that lie end to end, and may use {@code radix} points from {@link #first}.
     */
    void apply(Step<T> step, T work, int from, int transforms);

    /** Some points of a strip: the k-th begins at {@code base + places[from + k]}. */
    record Points<T>(T work, int base, int[] places, int from, int count) {
        Points<T> inLane(int lane) {
            return new Points<>(work, base + lane, places, from, count);
        }
    }

    /** Fills each point with adjacent entries of an array, the k-th from {@code index + k * step}, or copies it there. */
    void copy(Planes<T> data, int index, int step, Points<T> points, boolean out);

    /** The same with one entry for each point, which is its first lane. */
    void copyLane(Planes<T> data, int index, int step, Points<T> points, boolean out);

    /**
     * The same with a run of adjacent entries for each lane. Entry k of the run of lane j is {@code lines[j] + k} from
     * the index, and {@code lines[j + lanes]} is {@code lines[j] + lanes}.
     */
    default void copyRuns(Planes<T> data, int index, int[] lines, Points<T> points, boolean out) {
        for (int lane = 0; lane < lanes(); lane++) {
            copyLane(data, index + lines[lane], 1, points.inLane(lane), out);
        }
    }
}
