package io.phaseflow.internal.model.scan;

import io.phaseflow.Status;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The object from each half of the frames, begun afresh with all other parts as they are.
 *
 * @param crossed the residual of each on the other's frames
 */
record Halves(Fit one, Fit other, double crossed) {
    private static final int RINGS = 40;

    /** Neighbours in the compact order go to different halves. */
    static Halves of(Session session, Fit fit, double[] start, String free, int iterations) {
        BitSet[] frames = {new BitSet(), new BitSet()};
        int[] used = session.used.stream().toArray();
        for (int k = 0; k < used.length; k++) {
            frames[Integer.bitCount(k) % 2].set(used[k]);
        }
        Fit[] fits = Stream.of(frames)
                .map(half -> session.trial(
                        fit.with(Geometry.OBJECT, start).in(fit.geometry().using(half)), Set.of(free), iterations))
                .toArray(Fit[]::new);
        return new Halves(
                fits[0],
                fits[1],
                Math.hypot(session.residual(fits[0], frames[1]), session.residual(fits[1], frames[0])) / Math.sqrt(2));
    }

    /** With another probe. */
    Halves under(double[] probe) {
        return new Halves(one.with(Geometry.PROBE, probe), other.with(Geometry.PROBE, probe), crossed);
    }

    /** Fades out where either half is dim. */
    double[] weights() {
        double[] first = one.coverage();
        double[] second = other.coverage();
        double top = Math.min(
                Arrays.stream(first).max().orElse(0),
                Arrays.stream(second).max().orElse(0));
        return IntStream.range(0, first.length)
                .mapToDouble(j -> Math.pow(
                        Math.sin(Math.PI / 2 * Math.min(1, Math.max(0, 4 * Math.min(first[j], second[j]) / top - 0.2))),
                        2))
                .toArray();
    }

    /** {@link Experiment#RINGS} of two pictures. */
    double[] ringsOfPictures() {
        double[] weights = weights();
        int[] canvas = one.geometry().canvas();
        int area = weights.length;
        double total = Arrays.stream(weights).sum();
        double[][] spectra = Stream.of(one, other)
                .map(half -> {
                    double[] z = half.get(Geometry.OBJECT).clone();
                    for (int at = 0; at < z.length; at += area) {
                        double mean = Kernels.BEST.dot(z, at, weights, 0, area) / total;
                        for (int j = 0; j < area; j++) {
                            z[at + j] = (z[at + j] - mean) * weights[j];
                        }
                    }
                    return Waves.unitary(z, canvas, false);
                })
                .toArray(double[][]::new);
        return rings(
                spectra[0],
                spectra[1],
                j -> Math.hypot(Optics.frequency(j / canvas[1], canvas[0]), Optics.frequency(j % canvas[1], canvas[1])),
                total / area);
    }

    /** {@link Experiment#RINGS} of two spectra, of whose entries this share is independent. The threshold is half a bit. */
    static double[] rings(double[] a, double[] b, IntToDoubleFunction frequency, double independent) {
        int size = a.length / 2;
        double[][] sums = new double[RINGS][5];
        for (int j = 0; j < size; j++) {
            double ring = 2 * RINGS * frequency.applyAsDouble(j);
            if (ring < RINGS) {
                double[] sum = sums[(int) ring];
                sum[0]++;
                sum[1] += a[j] * b[j] + a[size + j] * b[size + j];
                sum[2] += a[j] * b[size + j] - a[size + j] * b[j];
                sum[3] += Waves.power(a, j);
                sum[4] += Waves.power(b, j);
            }
        }
        return IntStream.range(0, RINGS)
                .filter(ring -> sums[ring][3] * sums[ring][4] > 0)
                .boxed()
                .flatMapToDouble(ring -> {
                    double[] sum = sums[ring];
                    double root = Math.sqrt(Math.max(1, sum[0] * independent));
                    return DoubleStream.of(
                            (ring + 1.0) / (2 * RINGS),
                            Math.hypot(sum[1], sum[2]) / Math.sqrt(sum[3] * sum[4]),
                            (0.2071 + 1.9102 / root) / (1.2071 + 0.9102 / root));
                })
                .toArray();
    }

    /** The period in pixels of the last ring before two in a row fall below the threshold; infinite if the first do. */
    static double resolution(double[] rings) {
        int good = 0;
        while (good < rings.length
                && (rings[good + 1] >= rings[good + 2]
                        || (good + 3 < rings.length && rings[good + 4] >= rings[good + 5]))) {
            good += 3;
        }
        return good == 0 ? Double.POSITIVE_INFINITY : 1 / rings[good - 3];
    }

    /** The sentence of a fit that has passed its checks. */
    static Verdict accepted(Session session, Fit fit, String evidence, Set<String> free) {
        double floor = session.overview.floor();
        List<String> extras = free.stream()
                .filter(part -> !part.endsWith(Geometry.OBJECT))
                .map(part ->
                        part.equals(Geometry.PROBE) && fit.geometry().optics().kind() == Optics.Kind.INVERSE
                                ? Experiment.PUPIL
                                : part)
                .toList();
        return new Verdict(
                session.exact(fit) ? Status.EXACT : Status.FITTED,
                "The residual is " + Names.brief(fit.residual())
                        + (Double.isNaN(floor) ? "" : ", where photon noise alone would leave " + Names.brief(floor))
                        + ", and " + evidence + "."
                        + (extras.isEmpty() ? "" : " Fitted: " + String.join(", ", extras) + "."));
    }

    /** A period in pixels, and as a length if the pixel's is known. */
    static String period(double pixels, double metres) {
        double length = pixels * metres;
        return Names.brief(pixels) + " pixels"
                + (metres == 0
                        ? ""
                        : length < 1e-6
                                ? " (" + Names.brief(length * 1e9) + " nm)"
                                : " (" + Names.brief(length * 1e6) + " um)");
    }
}
