package io.phaseflow.internal.kernel;

/** Complex numbers as two arrays of doubles or floats, from the same index in both. */
public record Planes<T>(T re, T im, int from) {
    /** The numbers from so many further on. */
    public Planes<T> skip(int count) {
        return new Planes<>(re, im, from + count);
    }

    /** The real parts as imaginary ones, and the other way round. */
    Planes<T> exchanged() {
        T real = im;
        T imaginary = re;
        return new Planes<>(real, imaginary, from);
    }
}
