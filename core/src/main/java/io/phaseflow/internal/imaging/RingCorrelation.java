package io.phaseflow.internal.imaging;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Names;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * How well two images agree in each ring of frequency.
 *
 * @param rings as {@link Experiment#RINGS}
 */
public record RingCorrelation(double[] rings) {
    private static final int COUNT = 40;

    /** The Fourier ring correlation of two images under weights that fade out. */
    public static RingCorrelation ofImages(Image one, Image other, double[] weights) {
        return ofSpectra(
                contrast(one, weights).dft(),
                contrast(other, weights).dft(),
                j -> Math.sqrt(one.shape().squaredFrequency(j)),
                Vectors.total(weights) / weights.length);
    }

    /** Less its weighted mean, times the weights. */
    static Image contrast(Image image, double[] weights) {
        int size = weights.length;
        double total = Vectors.total(weights) + Double.MIN_NORMAL;
        double[] mean = Vectors.of(2, part -> Kernels.BEST.dot(image.z(), part * size, weights, 0, size) / total);
        return new Image(Vectors.of(2 * size, j -> (image.z()[j] - mean[j / size]) * weights[j % size]), image.shape());
    }

    /**
     * That of two spectra, of whose entries this share is independent. The threshold is the half-bit curve of van Heel and
     * Schatz.
     */
    public static RingCorrelation ofSpectra(Image a, Image b, IntToDoubleFunction frequency, double independent) {
        Image cross = a.conjugate().times(b);
        return of(COUNT, a.size(), frequency, List.of(cross::re, cross::im, a::power, b::power), sums -> {
            double root = Math.sqrt(Math.max(1, sums[4] * independent));
            return new double[] {
                Math.hypot(sums[0], sums[1]) / Math.sqrt(sums[2] * sums[3]),
                (0.2071 + 1.9102 / root) / (1.2071 + 0.9102 / root)
            };
        });
    }

    /** From the sums of some terms over each ring, followed by its count of entries. A ring whose correlation is NaN is left out. */
    public static RingCorrelation of(
            int count,
            int size,
            IntToDoubleFunction frequency,
            List<IntToDoubleFunction> terms,
            UnaryOperator<double[]> correlationAndThreshold) {
        double[][] sums = new double[count][terms.size() + 1];
        for (int j = 0; j < size; j++) {
            double ring = 2 * count * frequency.applyAsDouble(j);
            for (int k = 0; ring < count && k <= terms.size(); k++) {
                sums[(int) ring][k] += k < terms.size() ? terms.get(k).applyAsDouble(j) : 1;
            }
        }
        return new RingCorrelation(IntStream.range(0, count)
                .boxed()
                .flatMapToDouble(ring -> {
                    double[] pair = correlationAndThreshold.apply(sums[ring]);
                    return Double.isNaN(pair[0])
                            ? DoubleStream.empty()
                            : DoubleStream.of((ring + 1.0) / (2 * count), pair[0], pair[1]);
                })
                .toArray());
    }

    private boolean holds(int at) {
        return at < rings.length && rings[at + 1] >= rings[at + 2];
    }

    /** The period in pixels of the last ring before two in a row fall below the threshold; infinite if the first do. */
    public double period() {
        int good = 0;
        while (holds(good) || holds(good + 3)) {
            good += 3;
        }
        return good == 0 ? Double.POSITIVE_INFINITY : 1 / rings[good - 3];
    }

    /** The period in pixels, and as a length if the pixel's is known. */
    public String text(double pixel) {
        return Names.brief(period()) + " pixels" + (pixel == 0 ? "" : " (" + Names.length(period() * pixel) + ")");
    }

    public Picture addedTo(Picture picture) {
        return picture.with(Experiment.RINGS, rings).with(Experiment.RESOLUTION, period());
    }

    /** The Wiener filter 2c/(1 + c) by the frequency. It begins outside the best ring, since half sets find slow changes of phase only slowly. */
    DoubleUnaryOperator wiener() {
        int count = rings.length / 3;
        int best = IntStream.range(0, count)
                .boxed()
                .max(Comparator.comparingDouble(k -> rings[3 * k + 1]))
                .orElse(0);
        double[] weights = Vectors.of(count, k -> {
            double c = IntStream.rangeClosed(k - 1, k + 1)
                    .mapToDouble(near -> rings[3 * Math.max(0, Math.min(count - 1, near)) + 1])
                    .average()
                    .orElseThrow();
            return k <= best ? 1 : 2 * c / (1 + c);
        });
        return frequency -> count == 0
                ? 1
                : weights[(int) Math.max(0, Math.min(count - 1, 2 * COUNT * (frequency - rings[0]) + 1))];
    }
}
