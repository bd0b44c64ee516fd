package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Shape;
import java.util.function.IntFunction;

/** The frames of a scan or stack. Threads may share one. */
public interface Camera {
    int count();

    /** Height and width. */
    int[] shape();

    /** The intensities of a box {top, left, height, width} of a frame, in C order. NaN is missing. */
    double[] read(int frame, int[] box);

    default double[] read(int frame) {
        return read(frame, whole());
    }

    /** Frames that a function makes whole. */
    record Made(int count, int[] shape, IntFunction<double[]> frames) implements Camera {
        @Override
        public double[] read(int frame, int[] box) {
            return new Shape(shape).crop(frames.apply(frame), box[0], box[1], new Shape(box[2], box[3]));
        }
    }

    default int[] whole() {
        return new int[] {0, 0, shape()[0], shape()[1]};
    }
}
