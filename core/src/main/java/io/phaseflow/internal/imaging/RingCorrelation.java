package io.phaseflow.internal.imaging;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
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
    /** A weight above this is taken for 1, since half sets also differ by their starts. */
    private static final double SURE = 0.9;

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

    /**
     * The same, with the Wiener filter 2c/(1 + c) on the image, if noise limits its resolution and the settings leave such things open.
     * That begins outside the best ring, since half sets find slow changes of phase only slowly.
     */
    public Picture filtered(Reconstruction<?> run, Picture picture, ImageVerdict verdict) {
        int count = rings.length / 3;
        if (!verdict.noisy()
                || run.settings.find(Key.FIT) != null
                || !verdict.verdict().status().usable()
                || count == 0
                || period() * rings[rings.length - 3] <= 1) {
            return addedTo(picture);
        }
        int best = IntStream.range(0, count)
                .boxed()
                .max(Comparator.comparingDouble(k -> rings[3 * k + 1]))
                .orElseThrow();
        double[] weights = Vectors.of(count, k -> {
            double c = Arrays.stream(new int[] {k - 1, k, k + 1})
                    .mapToDouble(near -> rings[3 * Math.max(0, Math.min(count - 1, near)) + 1])
                    .average()
                    .orElseThrow();
            return k <= best ? 1 : Math.min(1, 2 * c / (1 + c) / SURE);
        });
        Shape shape = picture.image().shape();
        Image smooth = picture.image()
                .dft()
                .times(j -> weights[
                        (int) Math.max(
                                0,
                                Math.min(
                                        count - 1, 2 * COUNT * (Math.sqrt(shape.squaredFrequency(j)) - rings[0]) + 1))])
                .inverseDft();
        run.notes.add("Detail that the half sets do not share was damped as noise; --fit none keeps it.");
        return addedTo(new Picture(smooth, picture.pixel(), picture.lit(), picture.parts()));
    }
}
