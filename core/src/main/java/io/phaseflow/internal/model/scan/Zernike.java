package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Cholesky;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The Zernike polynomials up to the sixth order on a pupil, in Noll's order and with mean square 1. Angles run from across to down. */
final class Zernike {
    static final int COUNT = 28;

    private final int width;
    private final int[] inside;
    private final double[][] values = new double[COUNT][];

    /** {@code radius} is in heights and widths. */
    Zernike(Optics optics, double radius) {
        width = optics.width();
        inside = IntStream.range(0, optics.size())
                .filter(j -> optics.offCentre(j) <= radius * radius)
                .toArray();
        for (int n = 0, index = 0; index < COUNT; n++) {
            for (int k = 0; k <= n; k++, index++) {
                int order = n;
                int m = n % 2 + 2 * ((k + 1 - n % 2) / 2);
                boolean sine = m > 0 && index % 2 == 0;
                values[index] = new double[optics.size()];
                for (int j : inside) {
                    double angle = m
                            * Math.atan2(
                                    (Math.floorDiv(j, width) - Math.floorDiv(optics.height(), 2))
                                            / (double) optics.height(),
                                    (j % width - Math.floorDiv(width, 2)) / (double) width);
                    values[index][j] = Math.sqrt((m > 0 ? 2 : 1) * (order + 1.0))
                            * radial(order, m, Math.sqrt(optics.offCentre(j)) / radius)
                            * (sine ? Math.sin(angle) : Math.cos(angle));
                }
            }
        }
    }

    private static double radial(int n, int m, double r) {
        return IntStream.rangeClosed(0, (n - m) / 2)
                .mapToDouble(s -> (1 - 2 * (s % 2))
                        * factorial(n - s)
                        / (factorial(s) * factorial((n + m) / 2 - s) * factorial((n - m) / 2 - s))
                        * Math.pow(r, n - 2 * s))
                .sum();
    }

    private static double factorial(int n) {
        return n < 2 ? 1 : n * factorial(n - 1);
    }

    /** The phase of these coefficients, from one of them on. */
    double[] phase(double[] waves, int from) {
        double[] sum = new double[values[0].length];
        for (int k = from; k < waves.length; k++) {
            Vectors.add(sum, 2 * Math.PI * waves[k], values[k]);
        }
        return sum;
    }

    /** The coefficients in waves. The differences between neighbours, which do not wrap, give a start for the phases. */
    double[] fit(double[] pupil) {
        double[] waves = new double[COUNT];
        for (int round = 0; round < 6; round++) {
            double[] fitted = phase(waves, 0);
            double[] rest = Waves.turned(pupil, j -> -fitted[j]);
            double[] flat = Phase.fixed(rest, fitted.length);
            double[][] gram =
                    IntStream.range(0, COUNT).mapToObj(k -> new double[k + 1]).toArray(double[][]::new);
            double[] right = new double[COUNT];
            for (int j : inside) {
                for (int next : round > 1 ? new int[] {-1} : new int[] {j + 1, j + width}) {
                    double weight = Math.sqrt(Waves.power(flat, j)
                            * (next < 0 ? 1 : next < fitted.length ? Waves.power(flat, next) * values[0][next] : 0));
                    if (weight > 0) {
                        double angle = Math.IEEEremainder(
                                Waves.phase(flat, j) - (next < 0 ? 0 : Waves.phase(flat, next)), 2 * Math.PI);
                        double[] row = Stream.of(values)
                                .mapToDouble(z -> z[j] - (next < 0 ? 0 : z[next]))
                                .toArray();
                        for (int k = 0; k < COUNT; k++) {
                            right[k] += weight * row[k] * angle;
                            Kernels.BEST.axpy(weight * row[k], row, 0, gram[k], 0, k + 1);
                        }
                    }
                }
            }
            Cholesky factor = new Cholesky(gram);
            Vectors.add(waves, 1 / (2 * Math.PI), factor.apply(factor.applyTransposed(right)));
            waves[0] = 0;
        }
        return waves;
    }

    static double rms(double[] waves) {
        return Vectors.norm(Arrays.copyOfRange(waves, 4, waves.length));
    }

    /** With the fitted phase, since noise in the pupil's own would lower it. */
    double strehl(double[] waves, double[] pupil) {
        double[] phase = phase(waves, 4);
        double[] sums = new double[3];
        for (int j : inside) {
            double size = Math.sqrt(Waves.power(pupil, j));
            sums[0] += size * Math.cos(phase[j]);
            sums[1] += size * Math.sin(phase[j]);
            sums[2] += size;
        }
        return (sums[0] * sums[0] + sums[1] * sums[1]) / (sums[2] * sums[2]);
    }
}
