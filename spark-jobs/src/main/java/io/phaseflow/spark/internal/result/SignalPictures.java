package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.format.picture.Pictures;
import java.io.IOException;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A picture of a signal with two axes, or of the middle slice of one with three; in colour for three bands. */
final class SignalPictures {
    /** The share of energy off the positive real axis from which an object counts as complex. */
    private static final double COMPLEX = 0.02;

    private SignalPictures() {}

    /** PNG files by name; none for a vector. */
    static Map<String, byte[]> of(int[] shape, List<Solution> bands) throws IOException {
        Map<String, byte[]> files = new LinkedHashMap<>();
        if (shape.length < 2 || shape.length > 3) {
            return files;
        }
        int height = shape[shape.length - 2];
        int width = shape[shape.length - 1];
        int n = bands.get(0).n();
        int from = n / (height * width) / 2 * height * width;
        boolean real = bands.stream().allMatch(band -> band.x().length == n);
        Function<Pixel, List<double[]>> planes = pixel -> bands.stream()
                .map(band -> IntStream.range(from, from + height * width)
                        .mapToDouble(i -> pixel.at(band.x(), i))
                        .toArray())
                .toList();
        List<double[]> shown = planes.apply((x, i) -> real ? x[i] : Phase.modulus(x, n, i));
        DoubleSummaryStatistics range =
                shown.stream().flatMapToDouble(Arrays::stream).summaryStatistics();
        // Noise takes the black of a photograph just below zero, which must not turn it grey.
        double black = range.getMin() < -0.25 * range.getMax() ? range.getMin() : 0;
        double span = Math.max(Double.MIN_NORMAL, range.getMax() - black);
        shown.forEach(plane -> Arrays.setAll(plane, i -> (plane[i] - black) / span));
        files.put("x.png", Pictures.png(height, width, shown));
        double energy = bands.stream()
                .mapToDouble(band -> Vectors.dot(band.x(), band.x()))
                .sum();
        double positive = bands.stream()
                .mapToDouble(band -> Arrays.stream(band.x(), 0, n)
                        .filter(v -> v > 0)
                        .map(v -> v * v)
                        .sum())
                .sum();
        if (!real && positive < (1 - COMPLEX) * energy) {
            files.put(
                    "x-phase.png",
                    Pictures.png(
                            height,
                            width,
                            planes.apply((x, i) ->
                                    Math.atan2(x.length > n ? x[n + i] : 0, x[i]) / (2 * Math.PI) + 0.5)));
        }
        return files;
    }

    @FunctionalInterface
    private interface Pixel {
        double at(double[] x, int index);
    }
}
