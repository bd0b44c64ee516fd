package io.phaseflow.internal.linear;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** The axes of an array in C order, and the coordinates of its entries. */
public record Shape(int... lengths) implements Serializable {
    /** From lengths that were stored as numbers. */
    public static Shape of(double[] lengths) {
        return new Shape(Arrays.stream(lengths).mapToInt(length -> (int) length).toArray());
    }

    public double[] numbers() {
        return Arrays.stream(lengths).asDoubleStream().toArray();
    }

    public int size() {
        int size = 1;
        for (int length : lengths) {
            size *= length;
        }
        return size;
    }

    public int height() {
        return lengths.length > 1 ? lengths[lengths.length - 2] : 1;
    }

    public int width() {
        return lengths[lengths.length - 1];
    }

    /** The coordinate of an entry along an axis. */
    public int at(int entry, int axis) {
        int rest = entry;
        for (int later = lengths.length - 1; later > axis; later--) {
            rest /= lengths[later];
        }
        return rest % lengths[axis];
    }

    /** That of an entry of the DFT in cycles for each pixel, from −½ up to ½. */
    public double frequency(int entry, int axis) {
        int at = at(entry, axis);
        return (double) (2 * at < lengths[axis] ? at : at - lengths[axis]) / lengths[axis];
    }

    public double squaredFrequency(int entry) {
        double sum = 0;
        for (int axis = 0; axis < lengths.length; axis++) {
            sum += frequency(entry, axis) * frequency(entry, axis);
        }
        return sum;
    }

    /** How far an entry is from the middle, as a share of the axis. In a centred spectrum that is its frequency. */
    public double fromMiddle(int entry, int axis) {
        return (double) (at(entry, axis) - lengths[axis] / 2) / lengths[axis];
    }

    /** The square of that distance in two dimensions. */
    public double squaredRadius(int entry) {
        return fromMiddle(entry, 0) * fromMiddle(entry, 0) + fromMiddle(entry, 1) * fromMiddle(entry, 1);
    }

    /** A number for each entry. */
    public double[] map(IntToDoubleFunction value) {
        return Vectors.of(size(), value);
    }

    /** A box of each plane of this shape, with zeros where it reaches beyond them. */
    public double[] crop(double[] planes, int top, int left, Shape box) {
        double[] out = new double[planes.length / size() * box.size()];
        int from = Math.max(0, left);
        int count = Math.min(width(), left + box.width()) - from;
        for (int line = 0; count > 0 && line < out.length / box.width(); line++) {
            int row = top + line % box.height();
            if (row >= 0 && row < height()) {
                System.arraycopy(
                        planes,
                        line / box.height() * size() + row * width() + from,
                        out,
                        line * box.width() + from - left,
                        count);
            }
        }
        return out;
    }

    /** Where these weights are centred along an axis that goes round its ends, as a share of it from −½ to ½. */
    public double centroid(double[] weights, int axis) {
        double[] profile = new double[2 * lengths[axis]];
        for (int j = 0; j < weights.length; j++) {
            profile[at(j, axis)] += weights[j];
        }
        return lengths[axis] < 2
                ? 0
                : -new Image(profile, new Shape(lengths[axis])).dft().phase(1) / (2 * Math.PI);
    }
}
