package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.format.picture.Png;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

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
        List<double[]> moduli = new ArrayList<>();
        double lowest = 0;
        double highest = 0;
        double energy = 0;
        double positive = 0;
        for (Solution band : bands) {
            double[] x = band.x();
            double[] plane = new double[height * width];
            for (int i = 0; i < plane.length; i++) {
                plane[i] = real ? x[from + i] : Phase.modulus(x, n, from + i);
                lowest = plane[i] < lowest ? plane[i] : lowest;
                highest = plane[i] > highest ? plane[i] : highest;
            }
            moduli.add(plane);
            energy += Vectors.dot(x, x);
            positive += positiveEnergy(x, n);
        }
        // Noise takes the black of a photograph just below zero, which must not turn it grey.
        double black = lowest < -0.25 * highest ? lowest : 0;
        double span = Math.max(Double.MIN_NORMAL, highest - black);
        moduli.forEach(plane -> rescale(plane, black, span));
        files.put("x.png", Png.of(height, width, moduli));
        if (!real && positive < (1 - COMPLEX) * energy) {
            files.put(
                    "x-phase.png",
                    Png.of(
                            height,
                            width,
                            bands.stream()
                                    .map(band -> phases(Phase.complex(band.x(), n), from, height * width))
                                    .toList()));
        }
        return files;
    }

    private static double positiveEnergy(double[] x, int n) {
        double sum = 0;
        for (int i = 0; i < n; i++) {
            sum += (x[i] + Math.abs(x[i])) * x[i] / 2;
        }
        return sum;
    }

    private static void rescale(double[] plane, double black, double span) {
        for (int i = 0; i < plane.length; i++) {
            plane[i] = (plane[i] - black) / span;
        }
    }

    /** So many phases of a complex vector, from −π as 0 to π as 1. */
    static double[] phases(double[] z, int from, int count) {
        double[] plane = new double[count];
        for (int i = 0; i < count; i++) {
            plane[i] = Phase.angle(z[from + i], z[z.length / 2 + from + i]) / (2 * Math.PI) + 0.5;
        }
        return plane;
    }
}
