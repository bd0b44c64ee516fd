package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/**
 * A probe's variables in which the phases of its spectrum take longer steps. Far-field patterns fix the moduli of that
 * spectrum at once, but show its phases only through the object's contrast, so under a weak object they hardly curve the loss.
 *
 * @param turns for each mode, the direction in which each entry of its spectrum moves when its phase grows
 */
record SoftAberrations(Whitening plain, List<Image> turns, double boost) implements Whitening {
    /** The curvature goes with the square of the signal. From this signal on, longer steps cost passes and accuracy. */
    private static final double STRONG = 0.15;

    /** A blank scan has no signal at all. */
    private static final double MOST_BOOST = 100;

    /** Below this share of the brightest entry's power, an entry has no phase to speak of. */
    private static final double DIM = 0.01;

    /** For frames that vary by so much beyond their noise. */
    static Whitening of(Whitening plain, List<Image> modes, double signal) {
        double boost = Math.min(MOST_BOOST, STRONG / signal);
        return boost <= 1
                ? plain
                : new SoftAberrations(
                        plain,
                        modes.stream()
                                .map(Image::dft)
                                .map(spectrum -> {
                                    double dim =
                                            DIM * Vectors.max(spectrum.shape().map(spectrum::power));
                                    return new Image(
                                                    Phase.rotate(spectrum.z(), spectrum.size(), 0, 1), spectrum.shape())
                                            .times(j -> 1 / Math.sqrt(spectrum.power(j) + dim + Double.MIN_NORMAL));
                                })
                                .toList(),
                        boost);
    }

    @Override
    public double[] apply(double[] w) {
        return plain.apply(stretched(w, square -> boost - 1));
    }

    @Override
    public double[] applyTransposed(double[] g) {
        return stretched(plain.applyTransposed(g), square -> boost - 1);
    }

    @Override
    public double[] invert(double[] z) {
        return stretched(plain.invert(z), square -> (1 - boost) / (1 + (boost - 1) * square));
    }

    /** Adds a multiple of each entry's part along its turn, which depends on that turn's squared length. */
    private double[] stretched(double[] v, DoubleUnaryOperator factor) {
        List<Image> modes = Image.split(v, turns.get(0).shape());
        return Image.join(IntStream.range(0, modes.size())
                .mapToObj(k -> {
                    Image turn = turns.get(k);
                    Image spectrum = modes.get(k).dft();
                    return spectrum.plus(
                                    1,
                                    turn.times(j -> factor.applyAsDouble(turn.power(j))
                                            * (turn.re(j) * spectrum.re(j) + turn.im(j) * spectrum.im(j))))
                            .inverseDft();
                })
                .toList());
    }
}
