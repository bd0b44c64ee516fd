package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Cholesky;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The Zernike polynomials up to the sixth order on a pupil, in Noll's order and with mean square 1. Angles run from across to down. */
public final class Zernike {
    public static final int COUNT = 28;

    /** Piston, two tilts and defocus come first, and belong to where the sample is. */
    public static final int RIGID = 4;

    private final Shape shape;
    private final int[] inside;
    private final double[][] values = new double[COUNT][];

    /** {@code radius} is in heights and widths. */
    public Zernike(Shape shape, double radius) {
        this.shape = shape;
        inside = IntStream.range(0, shape.size())
                .filter(j -> shape.squaredRadius(j) <= radius * radius)
                .toArray();
        for (int n = 0, index = 0; index < COUNT; n++) {
            for (int k = 0; k <= n; k++, index++) {

                int m = n % 2 + 2 * ((k + 1 - n % 2) / 2);
                boolean sine = m > 0 && index % 2 == 0;
                values[index] = new double[shape.size()];
                for (int j : inside) {
                    double angle = m * Math.atan2(shape.fromMiddle(j, 0), shape.fromMiddle(j, 1));
                    values[index][j] = Math.sqrt((m > 0 ? 2 : 1) * (n + 1.0))
                            * radial(n, m, Math.sqrt(shape.squaredRadius(j)) / radius)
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

    /** The phase of one wave of each of a range of the polynomials. */
    public double[][] phases(int from, int to) {
        return Arrays.stream(values, from, to)
                .map(one -> Vectors.times(one, 2 * Math.PI))
                .toArray(double[][]::new);
    }

    /** The phase of these coefficients, from one of them on. */
    public double[] phase(double[] waves, int from) {
        double[] sum = new double[values[0].length];
        for (int k = from; k < waves.length; k++) {
            Vectors.add(sum, 2 * Math.PI * waves[k], values[k]);
        }
        return sum;
    }

    /** The coefficients in waves. The differences between neighbours, which do not wrap, give a start for the phases. */
    public double[] fit(Image pupil) {
        double[] waves = new double[COUNT];
        for (int round = 0; round < 6; round++) {
            double[] fitted = phase(waves, 0);
            Image flat = new Image(Phase.fixed(pupil.turned(j -> -fitted[j]).z(), fitted.length), shape);
            double[][] gram =
                    IntStream.range(0, COUNT).mapToObj(k -> new double[k + 1]).toArray(double[][]::new);
            double[] right = new double[COUNT];
            for (int j : inside) {
                for (int next : round > 1 ? new int[] {-1} : new int[] {j + 1, j + shape.width()}) {
                    double weight = Math.sqrt(flat.power(j)
                            * (next < 0 ? 1 : next < fitted.length ? flat.power(next) * values[0][next] : 0));
                    if (weight > 0) {
                        double angle =
                                Math.IEEEremainder(flat.phase(j) - (next < 0 ? 0 : flat.phase(next)), 2 * Math.PI);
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

    public static double rms(double[] waves) {
        return Vectors.norm(Arrays.copyOfRange(waves, RIGID, waves.length));
    }

    /** With the fitted phase, since noise in the pupil's own would lower it. */
    public double strehl(double[] waves, Image pupil) {
        double[] phase = phase(waves, RIGID);
        double[] sums = new double[3];
        for (int j : inside) {
            double size = pupil.modulus(j);
            sums[0] += size * Math.cos(phase[j]);
            sums[1] += size * Math.sin(phase[j]);
            sums[2] += size;
        }
        return (sums[0] * sums[0] + sums[1] * sums[1]) / (sums[2] * sums[2]);
    }
}
