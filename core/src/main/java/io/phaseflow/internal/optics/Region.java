package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Shape;

/**
 * Where a complex picture lies in a vector of doubles, and how it is held as a wave.
 *
 * @param imaginary how far after each real part its imaginary part comes
 * @param swapped whether the wave is its transpose
 */
record Region(int at, int imaginary, int stride, int height, int width, boolean swapped) {

    /** A whole frame. */
    static Region of(Shape frame, int at, boolean swapped) {
        return new Region(at, frame.size(), frame.width(), frame.height(), frame.width(), swapped);
    }

    /** Zeros. Its rows are an odd number of cache lines apart, so that a column does not crowd one set of the cache. */
    Wave blank(Workspace work) {
        int rows = swapped ? width : height;
        int columns = swapped ? height : width;
        return work.take(rows, (columns + 15) / 16 * 16 | 16).window(0, 0, rows, columns);
    }

    /** Fills a wave, and returns it. */
    Wave load(double[] z, Wave wave) {
        copy(z, at, wave.re(), wave.from(), wave.stride(), false);
        copy(z, at + imaginary, wave.im(), wave.from(), wave.stride(), false);
        return wave;
    }

    void add(Wave wave, double[] z) {
        copy(z, at, wave.re(), wave.from(), wave.stride(), true);
        copy(z, at + imaginary, wave.im(), wave.from(), wave.stride(), true);
    }

    private void copy(double[] z, int first, float[] plane, int from, int gap, boolean adds) {
        int down = swapped ? 1 : gap;
        int across = swapped ? gap : 1;
        for (int i = 0; i < height; i++) {
            if (adds) {
                addRow(plane, from + i * down, across, z, first + i * stride);
            } else {
                loadRow(z, first + i * stride, plane, from + i * down, across);
            }
        }
    }

    private void addRow(float[] plane, int own, int step, double[] z, int there) {
        for (int j = 0; j < width; j++) {
            z[there + j] += plane[own + j * step];
        }
    }

    private void loadRow(double[] z, int there, float[] plane, int own, int step) {
        for (int j = 0; j < width; j++) {
            plane[own + j * step] = (float) z[there + j];
        }
    }
}
