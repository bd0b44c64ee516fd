package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Shape;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** Finds the pixels of a detector that do not measure, by their values alone. */
public final class BadPixels {
    /** An image or pattern that is sampled finely enough falls by less from one pixel to its second brightest neighbour. */
    private static final double SPIKE = 10;

    private BadPixels() {}

    /** Those that stand far above their neighbours, and above the dimmest step of a count. */
    public static BitSet spikes(double[] y, Shape shape) {
        double least = Arrays.stream(y).filter(v -> v > 0).min().orElse(0);
        List<int[]> neighbours = IntStream.range(0, 2 * shape.lengths().length)
                .filter(way -> shape.lengths()[way / 2] > 1)
                .mapToObj(way -> Patterns.rolled(
                        shape.lengths(),
                        IntStream.range(0, shape.lengths().length)
                                .map(axis -> axis == way / 2 ? 1 - 2 * (way % 2) : 0)
                                .toArray()))
                .toList();
        return FrameSets.of(IntStream.range(0, y.length)
                .filter(j -> y[j] > 2 * SPIKE * least
                        && neighbours.stream()
                                        .filter(next -> !(y[j] > SPIKE * y[next[j]]))
                                        .count()
                                <= 1));
    }
}
