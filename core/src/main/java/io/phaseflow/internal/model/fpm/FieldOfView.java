package io.phaseflow.internal.model.fpm;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.FarField;
import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.Zernike;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntBinaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * What is solved for behind one box of the frames. The object is its spectrum, with zero frequency in the middle.
 *
 * @param shape of the field, with the box in its middle
 */
record FieldOfView(Microscope microscope, Shape box, Shape shape, int upsample) {
    /** Pixels on each side of the pupil's edge that are in doubt. */
    static final double EDGE = 2;

    /** Its divisors have no prime factor but 2, 3 and 5. */
    private static final long SMOOTH = 1024L * 729 * 625;

    /** Light enters a frame from about so many pixels beyond its edges. */
    private static final int MARGIN = 16;

    /**
     * A DFT joins opposite edges, where a real sample goes on. So a wider field is solved for, whose margin counts as missing
     * measurements. Its sides are the next that are quick to transform.
     */
    FieldOfView widened() {
        return new FieldOfView(
                microscope,
                box,
                new Shape(Arrays.stream(box.lengths())
                        .map(side -> 16
                                * IntStream.iterate((side + 2 * MARGIN + 15) / 16, k -> k + 1)
                                        .filter(k -> SMOOTH % k == 0)
                                        .findFirst()
                                        .orElseThrow())
                        .toArray()),
                upsample);
    }

    /** The direction sine of one pixel of the spectrum. */
    double sine(int axis) {
        return microscope.wavelength() / (shape.lengths()[axis] * microscope.pixel());
    }

    double radius() {
        return microscope.cutoff() * Math.min(shape.height(), shape.width());
    }

    double pixel() {
        return microscope.pixel() / upsample;
    }

    private Shape fine(Shape coarse) {
        return new Shape(upsample * coarse.height(), upsample * coarse.width());
    }

    Shape large() {
        return fine(shape);
    }

    /** At this distance from the focus. Its edge is soft, since rounding may move an LED that is just inside to just outside. */
    Image pupil(double distance) {
        double[] phase = microscope.defocus(shape, distance);
        return Image.polar(
                shape,
                j -> Math.max(
                        0,
                        Math.min(
                                1,
                                0.5
                                        + (1 - Math.sqrt(shape.squaredRadius(j)) / microscope.cutoff())
                                                * radius()
                                                / (2 * EDGE))),
                j -> phase[j]);
    }

    /** With a free object that begins as this spectrum, and a free pupil. */
    Fit<ScanChain> fit(Placement placement, BitSet frames, Image spectrum, Image pupil) {
        double[] support = microscope.pupil(shape, 1.02 + EDGE / radius());
        return new ScanChain(Experiment.PUPIL, placement, new FarField(true), false, new double[0])
                .fit(
                        frames,
                        spectrum.crop(
                                offset(placement, spectrum.shape(), 0),
                                offset(placement, spectrum.shape(), 1),
                                placement.canvas()))
                .with(Experiment.PUPIL, pupil.z(), (fit, context) -> {
                    double[] factors = context.diagonal(ScanChain.exposure(fit), context.floor() / 10)
                            .factors();
                    return new Diagonal(shape.map(j -> support[j] * factors[j]));
                });
    }

    /** Where the canvas begins in a centred spectrum. */
    private int offset(Placement placement, Shape spectrum, int axis) {
        return spectrum.lengths()[axis] / 2
                - shape.lengths()[axis] / 2
                + placement.origin()[axis];
    }

    /** An image on the canvas as a spectrum of the final size. */
    Image enlarged(Image canvas, Placement placement) {
        return canvas.crop(-offset(placement, large(), 0), -offset(placement, large(), 1), large());
    }

    /** Of each entry of the canvas, in cycles for each pixel of the image. */
    double[] frequencies(Placement placement) {
        Shape large = large();
        return large.crop(
                large.map(j -> Math.sqrt(large.squaredRadius(j))),
                offset(placement, large, 0),
                offset(placement, large, 1),
                placement.canvas());
    }

    private int margin(int axis) {
        return upsample * ((shape.lengths()[axis] - box.lengths()[axis]) / 2);
    }

    /** The image of such a spectrum, in the box alone. */
    Image seen(Image spectrum) {
        return spectrum.uncentred().inverseDft().crop(margin(0), margin(1), fine(box));
    }

    /** The inverse of that for a part of a larger image, whose edge is continued into the margin. */
    Image spectrum(Image whole, int top, int left) {
        Shape large = large();
        IntBinaryOperator along = (j, axis) -> Math.max(
                0,
                Math.min(
                        whole.shape().lengths()[axis] - 1,
                        upsample * (axis == 0 ? top : left) + large.at(j, axis) - margin(axis)));
        int[] source = IntStream.range(0, large.size())
                .map(j -> along.applyAsInt(j, 0) * whole.shape().width() + along.applyAsInt(j, 1))
                .toArray();
        return new Image(Patterns.select(whole.z(), source, whole.size()), large)
                .dft()
                .centred()
                .times(1.0 / upsample);
    }

    /** Such a spectrum without the margin, which nothing measures. The image fades out first, since a shared edge would correlate. */
    Image within(Image spectrum) {
        Shape part = fine(box);
        IntToDoubleFunction taper = j -> Math.pow(
                Math.sin(Math.PI / 2 * Math.sqrt(FourierPtychography.fade(part, j, 0)))
                        * Math.sin(Math.PI / 2 * Math.sqrt(FourierPtychography.fade(part, j, 1))),
                2);
        return margin(0) == 0
                ? spectrum
                : seen(spectrum).times(taper).crop(0, 0, large()).dft().centred();
    }

    /** A pupil on another grid, by the nearest frequency. */
    static Image resampled(Image pupil, Shape to) {
        Shape from = pupil.shape();
        IntBinaryOperator along = (j, axis) -> (int) Math.max(
                0,
                Math.min(
                        from.lengths()[axis] - 1,
                        from.lengths()[axis] / 2 + Math.round(to.fromMiddle(j, axis) * from.lengths()[axis])));
        return new Image(
                Patterns.select(
                        pupil.z(),
                        IntStream.range(0, to.size())
                                .map(j -> along.applyAsInt(j, 0) * from.width() + along.applyAsInt(j, 1))
                                .toArray(),
                        from.size()),
                to);
    }

    /** The fit with a clear pupil. A few pixels on the rim of a fitted one can be bright enough to make all others seem dark. */
    Fit<ScanChain> open(Fit<ScanChain> fit) {
        return fit.with(Experiment.PUPIL, Arrays.copyOf(microscope.pupil(shape, 1), 2 * shape.size()));
    }

    /** The pupil gets a mean modulus of 1 and no tilt, and frequencies that no LED reaches are 0. */
    Picture picture(Fit<ScanChain> fit) {
        Image pupil = ScanChain.probes(fit).get(0);
        double[] open = microscope.pupil(shape, 1);
        double size = Vectors.dot(open, shape.map(pupil::modulus)) / Vectors.total(open);
        double[] waves = new Zernike(shape, microscope.cutoff()).fit(pupil);
        double[] tilt =
                Vectors.of(2, axis -> 4 * Math.PI / microscope.cutoff() * waves[2 - axis] / shape.lengths()[axis]);
        // What only the doubtful rim of the pupil reaches fills with noise.
        double[] lit = ScanChain.lit(open(fit), 0);
        Image x = seen(enlarged(
                ScanChain.object(fit).tilted(tilt[0], tilt[1]).times(j -> lit[j] * size * upsample),
                fit.chain().placement()));
        return new Picture(
                        new Image(Phase.fixed(x.z(), x.size()), x.shape()),
                        new double[] {pixel(), pixel()},
                        x.shape().map(j -> 1))
                .with(
                        Experiment.PUPIL,
                        Phase.fixed(
                                resampled(pupil.tilted(-tilt[0], -tilt[1]), box)
                                        .times(1 / size)
                                        .z(),
                                box.size()))
                .with(Experiment.PUPIL_SHAPE, box.numbers());
    }
}
