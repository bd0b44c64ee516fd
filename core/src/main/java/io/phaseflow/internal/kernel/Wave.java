package io.phaseflow.internal.kernel;

import java.util.Arrays;

/** A complex picture in single precision: entry (i, j) is at {@code from + i * stride + j} of both arrays. */
public record Wave(float[] re, float[] im, int from, int stride, int rows, int columns) {
    /** Zeros, with no gaps between the rows. */
    public static Wave blank(int rows, int columns) {
        int length = Scratch.FIRST_FLOAT + rows * columns;
        return new Wave(new float[length], new float[length], Scratch.FIRST_FLOAT, columns, rows, columns);
    }

    /** So many numbers as one row. */
    public static Wave line(Planes<float[]> numbers, int count) {
        return new Wave(numbers.re(), numbers.im(), numbers.from(), count, 1, count);
    }

    /** A part of this, in the same arrays. */
    public Wave window(int top, int left, int height, int width) {
        return new Wave(re, im, from + top * stride + left, stride, height, width);
    }

    /** The same entries, which have no gaps, in rows of this length. */
    public Wave inRowsOf(int width) {
        return new Wave(re, im, from, width, size() / width, width);
    }

    public int size() {
        return rows * columns;
    }

    public Planes<float[]> planes() {
        return new Planes<>(re, im, from);
    }

    public void copy(Wave other) {
        for (int i = 0; i < rows; i++) {
            System.arraycopy(other.re, other.from + i * other.stride, re, from + i * stride, columns);
            System.arraycopy(other.im, other.from + i * other.stride, im, from + i * stride, columns);
        }
    }

    /** Only without gaps. */
    public void clear() {
        Arrays.fill(re, from, from + size(), 0);
        Arrays.fill(im, from, from + size(), 0);
    }

    /** Becomes a ⊙ b, or ā ⊙ b. It may be b. */
    public void product(Wave a, boolean conjugate, Wave b) {
        Kernels.waves().product(a, conjugate, b, this);
    }

    /** Gains so much of ā ⊙ b. */
    public void gather(float factor, Wave a, Wave b) {
        Kernels.waves().gather(factor, a, b, this);
    }
}
