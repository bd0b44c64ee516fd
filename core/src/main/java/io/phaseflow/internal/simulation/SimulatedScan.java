package io.phaseflow.internal.simulation;

import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.cdi.SinglePattern;
import io.phaseflow.internal.model.fpm.FourierPtychography;
import io.phaseflow.internal.model.psf.FocalStack;
import io.phaseflow.internal.model.ptycho.Ptychography;
import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.optics.Zernike;
import io.phaseflow.internal.settings.Settings;

/** The frames of a random object, by the literal formulas in double precision. */
public final class SimulatedScan implements Camera {
    /** The commands that take the data. */
    public enum Kind {
        PTYCHO,
        FPM,
        PSF,
        CDI
    }

    /** Of the simulated microscopes, and the planes' distance in a focal stack. */
    public static final Microscope LOW = new Microscope(500e-9, 1.5e-6, 0.1, 1),
            HIGH = new Microscope(500e-9, 100e-9, 0.8, 1);

    public static final double STEP = 300e-9;

    public final Image truth;

    /** For each frame, the true row and column of its window. */
    public final double[] positions;

    private final Kind kind;
    private final Shape frame;
    private final double photons;
    private final long seed;
    private final Image object;
    private final Image probe;

    /** {@code photons} are those of a typical bright frame; infinite for no noise. */
    public SimulatedScan(Kind kind, int side, int count, double photons, long seed) {
        this.kind = kind;
        this.photons = photons;
        this.seed = seed;
        check(kind, side, count, photons);
        frame = new Shape(side, side);
        int across = (int) Math.ceil(Math.sqrt(count));
        Draws draws = new Draws(seed, "scan", 0);
        double pitch = side / 8.0;
        positions = Vectors.of(2 * count, k -> {
            int place = k % 2 == 0 ? k / 2 / across : k / 2 % across;
            return switch (kind) {
                case PTYCHO -> Math.rint(pitch * (place + 0.7 * draws.uniform()));
                case FPM ->
                    Math.rint((place - (across - 1) / 2.0) * 1.4 * pitch
                            + (2 * place + 1 == across ? 0 : 3 * draws.uniform() - 1.5));
                case PSF, CDI -> 0;
            };
        });
        int reach = (int) Vectors.max(Vectors.of(positions.length, k -> Math.abs(positions[k])));
        int length = kind == Kind.FPM
                ? side * (int) Math.max(2, Math.ceil(2 * (Math.sqrt(2) * reach / side + LOW.cutoff())))
                : side + reach;
        Settings.require(length <= 1 << 13, "the object would be over 8192 pixels wide; take fewer or smaller frames");
        Microscope lens = kind == Kind.PSF ? HIGH : LOW;
        double[] open = lens.pupil(frame, 1);
        double[] aberration = new Zernike(frame, lens.cutoff())
                .phase(Vectors.of(11, k -> k < Zernike.RIGID ? 0 : 0.04 * draws.normal()), 0);
        Image pupil = Image.polar(frame, j -> open[j], j -> aberration[j]);
        Image drawn = kind == Kind.PSF
                ? pupil
                : kind == Kind.CDI ? particle(draws) : texture(new Shape(length, length), draws);
        object = kind == Kind.FPM ? reached(drawn.dft().centred(), open) : drawn;
        truth = kind == Kind.FPM ? object.uncentred().inverseDft() : drawn;
        probe = kind == Kind.PTYCHO
                ? Image.polar(
                        frame,
                        j -> Math.exp(-Math.pow(frame.squaredRadius(j) / 0.05, 3)),
                        j -> 60 * frame.squaredRadius(j) + aberration[j])
                : kind == Kind.FPM ? pupil : Image.real(frame, j -> 1);
    }

    public static void check(Kind kind, long side, long count, double photons) {
        Settings.require(
                side >= 16
                        && side <= 2048
                        && (kind == Kind.CDI ? count == 1 : count >= 2 && count <= 1 << 20)
                        && photons > 0,
                "a scan needs square frames of 16 to 2048 pixels, at least 2 frames (cdi has 1), and photons above 0");
    }

    /** Spokes in the modulus and rings in the phase, with a grain of single pixels. */
    private static Image texture(Shape shape, Draws draws) {
        double turn = draws.uniform();
        return Image.polar(
                shape,
                j -> 0.75
                        + 0.2
                                * Math.tanh(3
                                        * Math.sin(12
                                                * (turn + Math.atan2(shape.fromMiddle(j, 0), shape.fromMiddle(j, 1)))))
                        + 0.03 * draws.normal(),
                j -> 0.5 * Math.sin(Math.sqrt(shape.squaredRadius(j)) * shape.width() / 3) + 0.05 * draws.normal());
    }

    /** A lopsided positive blob, a third as wide as the pattern. */
    private Image particle(Draws draws) {
        double[] lobes = draws.normals(3);
        Image grain = Image.real(frame, j -> draws.uniform()).blurred(0.7);
        return Image.real(frame, j -> {
            double angle = Math.atan2(frame.fromMiddle(j, 0), frame.fromMiddle(j, 1));
            double radius = 0.15
                    + 0.03 * Math.sin(3 * angle + lobes[0])
                    + 0.02 * Math.sin(2 * angle + lobes[1])
                    + 0.01 * Math.sin(5 * angle + lobes[2]);
            return frame.squaredRadius(j) < radius * radius ? Math.max(0.2, 3 * grain.re(j) - 0.5) : 0;
        });
    }

    /** A spectrum without the frequencies that no LED brings into the pupil. */
    private Image reached(Image spectrum, double[] open) {
        double[] lit = new double[spectrum.size()];
        int offset = spectrum.shape().width() / 2 - frame.width() / 2;
        for (int k = 0; k < positions.length; k += 2) {
            Vectors.add(
                    lit,
                    1,
                    frame.crop(open, -offset - (int) positions[k], -offset - (int) positions[k + 1], spectrum.shape()));
        }
        return spectrum.times(j -> Math.min(1, lit[j]));
    }

    /** What the user is told: positions that are off by up to so many pixels, or the LEDs' direction sines. */
    public double[] stated(double error) {
        return Vectors.of(
                positions.length,
                k -> (positions[k] + error * (2 * Draws.uniformAt(seed, k) - 1))
                        * (kind == Kind.FPM ? LOW.wavelength() / LOW.pixel() / frame.width() : 1));
    }

    /** The experiment as the user knows it. */
    public Experiment experiment() {
        return switch (kind) {
            case PTYCHO -> new Ptychography(stated(0));
            case FPM ->
                new FourierPtychography(
                        LOW,
                        stated(0),
                        Double.POSITIVE_INFINITY,
                        truth.shape().width() / frame.width(),
                        FourierPtychography.TILE);
            case PSF -> new FocalStack(HIGH, STEP);
            case CDI -> new SinglePattern(shape(), shape());
        };
    }

    @Override
    public int count() {
        return positions.length / 2;
    }

    @Override
    public int[] shape() {
        return frame.lengths();
    }

    @Override
    public double[] read(int index, int[] box) {
        int offset = kind == Kind.FPM ? object.shape().width() / 2 - frame.width() / 2 : 0;
        Image exit = object.crop(offset + (int) positions[2 * index], offset + (int) positions[2 * index + 1], frame)
                .times(probe);
        double[] axial = kind == Kind.PSF
                ? HIGH.defocus(frame, STEP * (index - Math.floorDiv(count(), 2)))
                : new double[frame.size()];
        Image field = kind == Kind.FPM
                ? exit.inverseDft()
                : exit.turned(j -> axial[j]).dft().centred();
        double dose = photons / (kind == Kind.PTYCHO ? 0.6 * Math.pow(probe.norm(), 2) : Math.pow(truth.norm(), 2));
        Draws draws = new Draws(seed, "photons", index);
        return frame.crop(
                frame.map(j -> Double.isInfinite(photons) ? field.power(j) : draws.poisson(dose * field.power(j))),
                box[0],
                box[1],
                new Shape(box[2], box[3]));
    }
}
