package io.phaseflow.internal.imaging;

/** The frames of a scan or stack. Threads may share one. */
public interface Camera {
    int count();

    /** Height and width. */
    int[] shape();

    /** The intensities of a box {top, left, height, width} of a frame, in C order. NaN is missing. */
    double[] read(int frame, int[] box);

    default double[] read(int frame) {
        return read(frame, new int[] {0, 0, shape()[0], shape()[1]});
    }
}
