package io.phaseflow.internal.kernel;

/** A matrix inside an array of doubles or floats: entry (i, j) is {@code data[from + i * down + j * across]}. */
public record Panel<T>(T data, int from, int down, int across) {
    public static <T> Panel<T> rowMajor(T data, int from, int stride) {
        return new Panel<>(data, from, stride, 1);
    }

    public Panel<T> transposed() {
        return new Panel<>(data, from, across, down);
    }

    public int at(int row, int column) {
        return from + row * down + column * across;
    }
}
