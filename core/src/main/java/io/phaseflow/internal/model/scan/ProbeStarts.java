package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Guesses at a probe from the patterns alone. */
final class ProbeStarts {
    private ProbeStarts() {}

    /** Where the light of a few far-field patterns is centred: the first pixel or the middle, if it is near one of those. */
    static int[] centre(Camera camera) {
        int[] shape = camera.shape();
        double[][] sums = new double[2][2];
        for (int k = 0, count = Math.min(8, camera.count()); k < count; k++) {
            double[] y = camera.read((int) ((long) k * camera.count() / count));
            for (int axis = 0; axis < 2; axis++) {
                double[] profile = new double[shape[axis]];
                for (int j = 0; j < y.length; j++) {
                    profile[axis == 0 ? j / shape[1] : j % shape[1]] += y[j] > 0 ? y[j] : 0;
                }
                for (int j = 0; j < profile.length; j++) {
                    sums[axis][0] += profile[j] * Math.cos(2 * Math.PI * j / profile.length);
                    sums[axis][1] += profile[j] * Math.sin(2 * Math.PI * j / profile.length);
                }
            }
        }
        return IntStream.range(0, 2)
                .map(axis -> {
                    double turns = Math.atan2(sums[axis][1], sums[axis][0]) / (2 * Math.PI);
                    return Math.abs(turns) < 0.06
                            ? 0
                            : Math.abs(turns) > 0.44
                                    ? shape[axis] / 2
                                    : Math.floorMod(Math.round(turns * shape[axis]), shape[axis]);
                })
                .toArray();
    }

    /** Each has the energy of the mean pattern. In the far field: that pattern's probe at several distances from focus, and discs. */
    static List<double[]> of(Optics optics, double[] mean) {
        int size = optics.size();
        int[] shape = optics.shape();
        double[] amplitudes = Waves.polar(size, j -> Math.sqrt(mean[j]), j -> 0);
        if (optics.kind() == Optics.Kind.NEAR) {
            return List.of(Waves.unitary(
                    Waves.turned(Waves.unitary(amplitudes, shape, false), j -> -optics.propagation(j)), shape, true));
        }
        IntToDoubleFunction square = j -> Math.pow(Optics.frequency(j / shape[1], shape[0]), 2)
                + Math.pow(Optics.frequency(j % shape[1], shape[1]), 2);
        double energy = Arrays.stream(mean).sum();
        // The frequency within which half the light lies is sent to the radius that holds half of a disc.
        int[] outward = IntStream.range(0, size)
                .boxed()
                .sorted(Comparator.comparingDouble(square::applyAsDouble))
                .mapToInt(Integer::intValue)
                .toArray();
        int half = 0;
        for (double sum = 0; sum < energy / 2; half++) {
            sum += mean[outward[half]];
        }
        double typical = Math.sqrt(square.applyAsDouble(outward[Math.min(size - 1, half)]));
        List<double[]> starts = new ArrayList<>();
        for (double across : new double[] {0, 0.25, -0.25, 0.5, -0.5}) {
            double curvature = Math.PI * across * Math.min(shape[0], shape[1]) / Math.sqrt(8) / typical;
            starts.add(Waves.centred(
                    Waves.unitary(Waves.turned(amplitudes, j -> curvature * square.applyAsDouble(j)), shape, true),
                    shape,
                    false));
        }
        for (double across : new double[] {0.25, 0.5}) {
            starts.add(Vectors.resize(
                    Waves.polar(size, j -> Math.exp(-Math.pow(4 * optics.offCentre(j) / (across * across), 3)), j -> 0),
                    Math.sqrt(energy)));
        }
        return starts;
    }

    /** With further modes: the first times powers of the row and the column, each with 4% of its power. */
    static List<double[]> modes(List<double[]> known, int wanted, Optics optics) {
        List<double[]> modes = new ArrayList<>(known);
        double[] first = known.get(0);
        int size = optics.size();
        int[][] powers = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 0}, {0, 2}, {2, 1}, {1, 2}};
        for (int[] power : Arrays.copyOfRange(powers, known.size(), wanted)) {
            modes.add(Vectors.resize(
                    IntStream.range(0, 2 * size)
                            .mapToDouble(j -> first[j]
                                    * Math.pow(
                                            Math.floorDiv(j % size, optics.width()) - optics.height() / 2.0, power[0])
                                    * Math.pow(j % optics.width() - optics.width() / 2.0, power[1]))
                            .toArray(),
                    0.2 * Vectors.norm(first)));
        }
        return modes;
    }
}
