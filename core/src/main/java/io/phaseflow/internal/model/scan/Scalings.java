package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The changes of variables under which each part of a scan curves the loss about alike. */
final class Scalings {
    private Scalings() {}

    /** 1/√(curvature + a share of its largest value), on the support if there is one. */
    static Whitening of(double[] curvature, double share, double energy, double[] support) {
        double floor = share * Arrays.stream(curvature).max().orElse(0) + Double.MIN_NORMAL;
        return new Diagonal(IntStream.range(0, curvature.length)
                .mapToDouble(j -> (support.length > 0 ? support[j] : 1) * Math.sqrt(energy / (curvature[j] + floor)))
                .toArray());
    }

    /** Keeps only what lies along these orthonormal directions, or only the rest. */
    record Projection(List<double[]> directions, boolean along, double factor) implements Whitening {
        @Override
        public double[] apply(double[] w) {
            double[] kept = new double[w.length];
            directions.forEach(direction -> Vectors.add(kept, Vectors.dot(w, direction), direction));
            return Vectors.scale(along ? kept : Vectors.sum(w, -1, kept), factor);
        }

        @Override
        public double[] applyTransposed(double[] g) {
            return apply(g);
        }

        @Override
        public double[] invert(double[] z) {
            return Vectors.times(z, 1 / factor);
        }
    }

    /** The moves of all positions together: down and across, and if {@code similar} a rotation and a change of scale. */
    static List<double[]> together(double[] positions, boolean similar) {
        List<double[]> moves = new ArrayList<>();
        for (int kind = 0; kind < (similar ? 4 : 2); kind++) {
            int which = kind;
            double[] move = IntStream.range(0, positions.length)
                    .mapToDouble(k -> which < 2
                            ? (k % 2 == which ? 1 : 0)
                            : which == 2 ? positions[k] : positions[k ^ 1] * (1 - 2 * (k % 2)))
                    .toArray();
            moves.forEach(earlier -> Vectors.add(move, -Vectors.dot(move, earlier), earlier));
            moves.add(Vectors.resize(move, 1));
        }
        return moves;
    }

    /** A blur of a complex picture: its transform fades out beyond so many pixels, though not so far that it cannot be undone. */
    record Blur(int[] shape, double reach, double factor) implements Whitening {
        @Override
        public double[] apply(double[] w) {
            return filtered(w, 1);
        }

        @Override
        public double[] applyTransposed(double[] g) {
            return filtered(g, 1);
        }

        @Override
        public double[] invert(double[] z) {
            return filtered(z, -1);
        }

        private double[] filtered(double[] z, int power) {
            double[] spectrum = Waves.unitary(z, shape, false);
            int size = z.length / 2;
            for (int j = 0; j < size; j++) {
                double distance = Math.hypot(
                                Optics.frequency(j / shape[1], shape[0]) * shape[0],
                                Optics.frequency(j % shape[1], shape[1]) * shape[1])
                        / reach;
                double gain = Math.pow(factor * (Math.exp(-distance * distance / 2) + 1e-3), power);
                spectrum[j] *= gain;
                spectrum[size + j] *= gain;
            }
            return Waves.unitary(spectrum, shape, true);
        }
    }
}
