package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Wave;

/** Hands out a thread's waves, which begin on cache lines. They last until that thread opens the next shelf. */
final class Shelf {
    /** Large enough to begin a region of the heap; see {@link Scratch}. */
    private static final ThreadLocal<Wave> ROOM = ThreadLocal.withInitial(() -> Wave.blank(1, 500_000));

    private final Wave room = ROOM.get();
    private final int frameRows;
    private final int frameColumns;
    private int used;

    Shelf(int rows, int columns) {
        frameRows = rows;
        frameColumns = columns;
    }

    /** Zeros, in the shape of a frame. */
    Wave take() {
        return take(frameRows, frameColumns);
    }

    Wave take(int rows, int columns) {
        int size = rows * columns;
        if (size > room.size() - used) {
            return Wave.blank(rows, columns);
        }
        Wave wave = new Wave(room.re(), room.im(), room.from() + used, columns, rows, columns);
        // Some lines apart, so that the same entries of several waves do not share a cache set.
        used += (size + 15) / 16 * 16 + 80;
        wave.clear();
        return wave;
    }
}
