package io.phaseflow.internal.kernel;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;

/**
 * The unnormalised DFT over all axes of an array of doubles or floats in C order, as {@code numpy.fft.fftn}. Threads
 * may share one.
 */
public final class Fourier<T> {
    /** Whole strips at any width of vector. */
    private static final int LINES = 16;

    private final int[] shape;
    private final int size;
    private final List<AxisTransform<T>> axes = new ArrayList<>();

    private Fourier(int[] shape, IntFunction<AxisTransform<T>> axis) {
        this.shape = Arrays.stream(shape).filter(length -> length > 1).toArray();
        size = size(shape);
        for (int length : this.shape) {
            axes.add(axis.apply(length));
        }
    }

    private static int size(int[] shape) {
        return Arrays.stream(shape).reduce(1, Math::multiplyExact);
    }

    public static Fourier<double[]> ofDoubles(int[] shape) {
        return new Fourier<>(shape, n -> axisOfDoubles(n, size(shape) / n));
    }

    private static AxisTransform<double[]> axisOfDoubles(int length, int lines) {
        if (!Kernels.vectorised()) {
            return new LineTransform(length);
        }
        Butterflies<double[]> butterflies = butterflies("SimdButterflies");
        if (StripTransform.suits(length, lines)) {
            return new StripTransform<>(length, butterflies);
        }
        SplitTransform split = lines == 1 ? SplitTransform.of(length, butterflies) : null;
        return split != null ? split : new LineTransform(length);
    }

    /** Only for a shape that {@link #suitsFloats}. */
    public static Fourier<float[]> ofFloats(int[] shape) {
        return new Fourier<>(shape, n -> new StripTransform<>(n, Fourier.<float[]>butterflies("SimdFloatButterflies")));
    }

    /** Whether every axis runs on vectors, without which floats gain nothing. */
    public static boolean suitsFloats(int[] shape) {
        return Arrays.stream(shape).allMatch(n -> n == 1 || StripTransform.suits(n, size(shape) / n));
    }

    @SuppressWarnings("unchecked")
    private static <T> Butterflies<T> butterflies(String name) {
        return (Butterflies<T>) Kernels.simd(name, Butterflies.class);
    }

    public void forward(Planes<T> data) {
        firstAxes(data, shape.length);
    }

    /** Something done to a range of the entries. */
    @FunctionalInterface
    public interface Filter {
        void apply(int from, int count);
    }

    /** F, the filter, and if asked Fᴴ. The last axis goes a few lines at a time, which stay in cache for all three. */
    public void filter(Planes<T> data, Filter filter, boolean back) {
        int last = shape.length - 1;
        if (last < 0) {
            filter.apply(0, size);
            return;
        }
        firstAxes(data, last);
        for (int line = 0, lines = size / shape[last]; line < lines; line += LINES) {
            int count = Math.min(LINES, lines - line);
            Planes<T> part = data.skip(line * shape[last]);
            axes.get(last).apply(part, count, 1);
            filter.apply(line * shape[last], count * shape[last]);
            if (back) {
                axes.get(last).apply(part.exchanged(), count, 1);
            }
        }
        if (back) {
            firstAxes(data.exchanged(), last);
        }
    }

    private void firstAxes(Planes<T> data, int count) {
        for (int axis = 0, outer = 1; axis < count; axis++) {
            axes.get(axis).apply(data, outer, size / outer / shape[axis]);
            outer *= shape[axis];
        }
    }

    /** Applies Fᴴ: exchanging the real and imaginary parts turns the forward transform into its adjoint. */
    public void adjoint(Planes<T> data) {
        forward(data.exchanged());
    }
}
