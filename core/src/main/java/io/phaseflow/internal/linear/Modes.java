package io.phaseflow.internal.linear;

import io.phaseflow.internal.kernel.Kernels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Incoherent modes, of which only Σ xₖxₖᴴ shows. */
public final class Modes {
    private Modes() {}

    /**
     * Mixes complex vectors, by Jacobi's rotations, until their first n entries are orthogonal, and puts the strongest
     * first. Further entries, such as a reference, are mixed along.
     */
    public static List<double[]> orthogonal(List<double[]> modes, int n) {
        List<double[]> mixed = new ArrayList<>(modes);
        int length = modes.get(0).length / 2;
        for (int round = 0; round < 8; round++) {
            for (int k = 0; k < mixed.size(); k++) {
                for (int l = 0; l < k; l++) {
                    double[] v = mixed.get(k);
                    double[] w = mixed.get(l);
                    double re = product(v, w, n);
                    double im = product(v, Phase.rotate(w, length, 0, 1), n);
                    double[] aligned = Phase.rotate(w, length, re, im);
                    double angle = Math.atan2(2 * Math.hypot(re, im), product(w, w, n) - product(v, v, n)) / 2;
                    mixed.set(l, Vectors.add(Vectors.times(aligned, Math.cos(angle)), Math.sin(angle), v));
                    mixed.set(k, Vectors.add(Vectors.times(v, Math.cos(angle)), -Math.sin(angle), aligned));
                }
            }
        }
        mixed.sort(Comparator.comparingDouble(mode -> -product(mode, mode, n)));
        return mixed;
    }

    private static double product(double[] v, double[] w, int n) {
        return Kernels.BEST.dot(v, 0, w, 0, n) + Kernels.BEST.dot(v, v.length / 2, w, w.length / 2, n);
    }

    /** Complex vectors as one: all their real parts, and then all their imaginary parts. */
    public static double[] joined(List<double[]> modes) {
        return IntStream.range(0, 2)
                .boxed()
                .flatMapToDouble(part -> modes.stream()
                        .flatMapToDouble(
                                mode -> Arrays.stream(mode, part * mode.length / 2, (part + 1) * mode.length / 2)))
                .toArray();
    }

    /** The inverse of {@link #joined}, for modes of n entries. */
    public static List<double[]> split(double[] joined, int n) {
        return IntStream.range(0, joined.length / 2 / n)
                .mapToObj(k -> Vectors.of(2 * n, j -> joined[j / n * joined.length / 2 + k * n + j % n]))
                .toList();
    }
}
