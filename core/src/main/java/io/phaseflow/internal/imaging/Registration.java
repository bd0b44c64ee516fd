package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Compares images up to what phaseless data cannot tell: a complex factor, a shift and a phase ramp. */
public final class Registration {
    /**
     * How an image compares with the truth where it is lit.
     *
     * @param error relative to the truth, and {@code contrastError} to its contrast, so that a blank image has 1
     * @param period in pixels, down to which the two agree as well as half sets do at half a bit
     */
    public record Score(double error, double contrastError, double period) {}

    /** The correlation with the truth that half a bit between two half sets stands for: √(2c/(1 + c)) at c = 0.17. */
    private static final double HALF_BIT = 0.54;

    private Registration() {}

    /** The mean change of the phase for a pixel down and across, where the weights are. */
    public static double[] slope(Image image, double[] weights) {
        return Vectors.of(2, axis -> {
            Image steps = steps(image.times(j -> weights[j]), axis);
            return Math.atan2(
                    Vectors.total(image.shape().map(steps::im)),
                    Vectors.total(image.shape().map(steps::re)));
        });
    }

    /** Each entry's conjugate times the next along an axis. These lose a ramp. */
    private static Image steps(Image image, int axis) {
        return image.conjugate().times(image.crop(1 - axis, axis, image.shape()));
    }

    /** The spectrum with the shift, finer than a pixel, and the phase that bring it nearest to the reference. */
    public static Image shifted(Image spectrum, Image reference) {
        double[] ramp = ramp(reference.times(spectrum.conjugate()));
        return spectrum.turned(j -> -ramp[j]).inPhaseWith(reference);
    }

    /** The linear phase that best cancels that of a cross spectrum. */
    private static double[] ramp(Image cross) {
        Shape shape = cross.shape();
        Image correlation = cross.inverseDft();
        int peak = IntStream.range(0, shape.size())
                .boxed()
                .max(Comparator.comparingDouble(correlation::power))
                .orElseThrow();
        List<double[]> turns = IntStream.range(0, shape.lengths().length)
                .mapToObj(axis -> shape.map(j -> 2 * Math.PI * shape.frequency(j, axis)))
                .toList();
        double[] ramp = new double[shape.size()];
        IntStream.range(0, turns.size()).forEach(axis -> Vectors.add(ramp, shape.at(peak, axis), turns.get(axis)));
        for (int k = 0; k < 3 * turns.size(); k++) {
            double[] turn = turns.get(k % turns.size());
            Image left = new Image(Phase.fixed(cross.turned(j -> ramp[j]).z(), shape.size()), shape);
            // A Newton step to a fraction of a pixel.
            double curvature =
                    Vectors.total(shape.map(j -> turn[j] * turn[j] * Math.abs(left.re(j)))) + Double.MIN_NORMAL;
            Vectors.add(ramp, Math.max(-0.5, Math.min(0.5, -Vectors.dot(turn, shape.map(left::im)) / curvature)), turn);
        }
        return ramp;
    }

    public static Score score(Picture found, Image truth) {
        Shape shape = found.image().shape();
        Shape both = new Shape(
                Math.max(shape.height(), truth.shape().height()),
                Math.max(shape.width(), truth.shape().width()));
        double[] lit = shape.crop(found.lit(), 0, 0, both);
        Image x = found.image().crop(0, 0, both);
        Image known = truth.crop(0, 0, both);
        double[] inside = truth.shape().crop(truth.shape().map(j -> 1), 0, 0, both);
        Image cross = Image.real(both, j -> 0);
        for (int axis = 0; axis < 2; axis++) {
            cross = cross.plus(
                    1, pattern(x, lit, axis).times(pattern(known, inside, axis).conjugate()));
        }
        double[] rough = ramp(cross);
        Image moved = known.dft().turned(j -> -rough[j]).inverseDft();
        for (int round = 0; round < 4; round++) {
            // A ramp is a shift of the transform, and the two are put right in turn.
            double[] tilt = ramp(x.times(moved.conjugate()).times(j -> lit[j]).uncentred());
            x = x.uncentred().turned(j -> tilt[j]).centred().inPhaseWith(moved.times(j -> lit[j]));
            double[] rest = ramp(RingCorrelation.contrast(x, lit)
                    .dft()
                    .times(RingCorrelation.contrast(moved, lit).dft().conjugate()));
            moved = closer(moved, moved.dft().turned(j -> -rest[j]).inverseDft(), x, lit);
        }
        Image target = moved.times(j -> lit[j]);
        double error = error(x, moved, lit);

        return new Score(
                error,
                error * target.norm() / RingCorrelation.contrast(moved, lit).norm(),
                period(RingCorrelation.ofImages(x, moved, lit)));
    }

    /** From the ring correlation with the truth. */
    public static double period(RingCorrelation found) {
        return new RingCorrelation(Vectors.of(found.rings().length, k -> k % 3 == 2 ? HALF_BIT : found.rings()[k]))
                .period();
    }

    private static Image closer(Image one, Image other, Image x, double[] lit) {
        return error(x, other, lit) < error(x, one, lit) ? other : one;
    }

    private static double error(Image x, Image truth, double[] lit) {
        Image target = truth.times(j -> lit[j]);
        return Phase.error(Vectors.resize(x.times(j -> lit[j]).z(), target.norm()), target.z(), lit.length);
    }

    /** The spectrum of what is left of an image's steps without their mean and its direction. */
    private static Image pattern(Image image, double[] weights, int axis) {
        Image steps = steps(image, axis);
        double[] both = Vectors.of(weights.length, j -> steps.power(j) > 0 ? weights[j] : 0);
        return RingCorrelation.contrast(steps.inPhaseWith(Image.real(image.shape(), j -> both[j])), both)
                .dft();
    }
}
