package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Guesses at a probe from the patterns alone. */
final class ProbeStarts {
    /** Light within this share of an axis of its first pixel, or of its middle, is taken to be centred there. */
    private static final double NEAR = 0.06;

    private ProbeStarts() {}

    /** Where the light of a few far-field patterns is centred. */
    static int[] centre(Camera camera) {
        Shape shape = new Shape(camera.shape());
        double[] sum = new double[shape.size()];
        for (int k = 0, count = Math.min(8, camera.count()); k < count; k++) {
            double[] y = camera.read((int) ((long) k * camera.count() / count));
            Vectors.add(sum, 1, shape.map(j -> y[j] > 0 ? y[j] : 0));
        }
        return IntStream.range(0, 2)
                .map(axis -> {
                    double turns = shape.centroid(sum, axis);
                    int length = shape.lengths()[axis];
                    return Math.abs(turns) < NEAR
                            ? 0
                            : Math.abs(turns) > 0.5 - NEAR
                                    ? length / 2
                                    : Math.floorMod(Math.round(turns * length), length);
                })
                .toArray();
    }

    /** That of the mean pattern at several distances from its focus, and discs. Each has that pattern's energy. */
    static List<Image> farField(Image amplitudes) {
        Shape shape = amplitudes.shape();
        // The frequency within which half the light lies is sent to the radius that holds half of a disc.
        int[] outward = IntStream.range(0, shape.size())
                .boxed()
                .sorted(Comparator.comparingDouble(shape::squaredFrequency))
                .mapToInt(Integer::intValue)
                .toArray();
        int half = 0;
        for (double rest = Math.pow(amplitudes.norm(), 2) / 2; rest > 0; half++) {
            rest -= amplitudes.power(outward[half]);
        }
        double curvature = Math.PI
                * Math.min(shape.height(), shape.width())
                / Math.sqrt(8 * shape.squaredFrequency(outward[Math.min(shape.size() - 1, half)]));
        return Stream.concat(
                        DoubleStream.of(0, 0.25, -0.25, 0.5, -0.5)
                                .mapToObj(across -> amplitudes
                                        .turned(j -> across * curvature * shape.squaredFrequency(j))
                                        .inverseDft()
                                        .centred()),
                        DoubleStream.of(0.25, 0.5)
                                .mapToObj(across -> Image.real(
                                        shape,
                                        j -> Math.exp(-Math.pow(4 * shape.squaredRadius(j) / (across * across), 3))))
                                .map(disc -> disc.times(amplitudes.norm() / disc.norm())))
                .toList();
    }

    /** With further modes: the first times a power of the radius and a vortex, which favours no axis, each with 4% of its power. */
    static List<Image> modes(List<Image> known, int wanted) {
        Image first = known.get(0);
        Shape shape = first.shape();
        int[][] powers = {{0, 0}, {1, 1}, {1, -1}, {2, 2}, {2, -2}, {2, 0}, {3, 1}, {3, -1}};
        return Stream.concat(
                        known.stream(),
                        Arrays.stream(powers, known.size(), wanted)
                                .map(power -> first.times(j -> Math.pow(shape.squaredRadius(j), power[0] / 2.0))
                                        .turned(j ->
                                                power[1] * Math.atan2(shape.fromMiddle(j, 0), shape.fromMiddle(j, 1))))
                                .map(mode -> mode.times(0.2 * first.norm() / mode.norm())))
                .toList();
    }
}
