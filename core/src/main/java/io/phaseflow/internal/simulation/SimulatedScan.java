package io.phaseflow.internal.simulation;

import io.phaseflow.internal.imaging.Arrangement;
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
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;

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
    private final Troubles troubles;

    /** {@code photons} are those of a typical bright frame; infinite for no noise. */
    public SimulatedScan(Kind kind, int side, int count, double photons, long seed) {
        this(kind, side, count, photons, seed, Troubles.NONE);
    }

    /** With any trouble, positions and LEDs also lie between the solver's pixels. */
    public SimulatedScan(Kind kind, int side, int count, double photons, long seed, Troubles troubles) {
        this.troubles = troubles;
        DoubleUnaryOperator grid = troubles.strengths().isEmpty() ? Math::rint : at -> at;
        this.kind = kind;
        this.photons = photons;
        this.seed = seed;
        check(kind, side, count, photons, troubles);
        frame = new Shape(side, side);
        int across = (int) Math.ceil(Math.sqrt(count));
        Draws draws = new Draws(seed, "scan", 0);
        double pitch = side / 8.0;
        positions = Vectors.of(2 * count, k -> {
            int place = k % 2 == 0 ? k / 2 / across : k / 2 % across;
            return switch (kind) {
                case PTYCHO -> grid.applyAsDouble(pitch * (place + 0.7 * draws.uniform()));
                case FPM ->
                    grid.applyAsDouble((place - (across - 1) / 2.0) * 1.4 * pitch
                            + (2 * place + 1 == across ? 0 : 3 * draws.uniform() - 1.5));
                case PSF, CDI -> 0;
            };
        });
        int reach = (int) Math.ceil(Vectors.max(Vectors.of(positions.length, k -> Math.abs(positions[k]))));
        int length = kind == Kind.FPM
                ? side * (int) Math.max(2, Math.ceil(2 * (Math.sqrt(2) * reach / side + LOW.cutoff())))
                : side + reach;
        Settings.require(length <= 1 << 13, "the object would be over 8192 pixels wide; take fewer or smaller frames");
        Microscope lens = kind == Kind.PSF ? HIGH : LOW;
        double[] open = lens.pupil(frame, 1);
        double[] waves = Vectors.of(11, k -> k < Zernike.RIGID ? 0 : 0.04 * draws.normal());
        double strength = troubles.of(Troubles.Kind.ABERRATION);
        double[] aberration =
                new Zernike(frame, lens.cutoff()).phase(strength > 0 ? Vectors.resize(waves, strength) : waves, 0);
        Image pupil = Image.polar(frame, j -> open[j], j -> aberration[j]);
        Image drawn = kind == Kind.PSF
                ? pupil
                : kind == Kind.CDI ? particle(draws) : weakened(texture(new Shape(length, length), draws));
        object = kind == Kind.FPM ? reached(drawn.dft().centred(), open) : drawn;
        truth = kind == Kind.FPM ? object.uncentred().inverseDft() : drawn;
        probe = kind == Kind.PTYCHO
                ? Image.polar(
                        frame,
                        j -> Math.exp(-Math.pow(frame.squaredRadius(j) / 0.05, 3)),
                        j -> 60 * frame.squaredRadius(j) + aberration[j])
                : kind == Kind.FPM ? pupil : Image.real(frame, j -> 1);
    }

    public static void check(Kind kind, long side, long count, double photons, Troubles troubles) {
        Set<Troubles.Kind> possible = EnumSet.copyOf(
                kind == Kind.CDI
                        ? Set.of(Troubles.Kind.GAPS, Troubles.Kind.HOT_PIXELS, Troubles.Kind.MODES)
                        : SimulatedCamera.TROUBLES);
        possible.addAll(
                switch (kind) {
                    case PTYCHO ->
                        Set.of(
                                Troubles.Kind.ROTATION,
                                Troubles.Kind.EXTRA_FRAME,
                                Troubles.Kind.DROPPED_FRAME,
                                Troubles.Kind.DRIFT,
                                Troubles.Kind.FLY,
                                Troubles.Kind.MODES,
                                Troubles.Kind.EXCHANGED,
                                Troubles.Kind.WEAK_PHASE);
                    case FPM -> Set.of(Troubles.Kind.EXPOSURES, Troubles.Kind.ABERRATION, Troubles.Kind.EXCHANGED);
                    case PSF -> Set.of(Troubles.Kind.ABERRATION, Troubles.Kind.NEIGHBOUR);
                    case CDI -> Set.<Troubles.Kind>of();
                });
        troubles.only(possible, Names.of(kind));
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

    private Image weakened(Image strong) {
        double share = troubles.of(Troubles.Kind.WEAK_PHASE);
        return share == 0 ? strong : Image.polar(strong.shape(), j -> 1, j -> share * strong.phase(j));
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
                    frame.crop(
                            open,
                            -offset - (int) Math.rint(positions[k]),
                            -offset - (int) Math.rint(positions[k + 1]),
                            spectrum.shape()));
        }
        return spectrum.times(j -> Math.min(1, lit[j]));
    }

    /** What the user is told: positions that are off by up to so many pixels, or the LEDs' direction sines. */
    public double[] stated(double error) {
        double angle = Math.toRadians(troubles.of(Troubles.Kind.ROTATION));
        double[] at = new Arrangement(troubles.of(Troubles.Kind.EXCHANGED) > 0 ? 4 : 0).of(positions);
        return Vectors.of(
                positions.length,
                k -> (Math.cos(angle) * at[k]
                                + Math.sin(angle) * (1 - 2 * (k % 2)) * at[k ^ 1]
                                + error * (2 * Draws.uniformAt(seed, k) - 1))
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
        int setting = troubles.setting(index, count());
        double[] at = Arrays.copyOfRange(positions, 2 * setting, 2 * setting + 2);
        double[] power = switch (kind) {
            case PTYCHO -> scanned(at, (double) index / count() - 0.5);
            case FPM ->
                Vectors.times(
                        frame.map(window(Vectors.of(2, axis -> Math.rint(at[axis])))
                                .times(pupilAt(at))
                                .inverseDft()::power),
                        Vectors.norm(at) > LOW.cutoff() * frame.width()
                                ? Math.max(1, troubles.of(Troubles.Kind.EXPOSURES))
                                : 1);
            case PSF -> beads(STEP * (index - Math.floorDiv(count(), 2)));
            case CDI ->
                troubles.of(Troubles.Kind.MODES) == 0
                        ? far(object)
                        : frame.map(new Image(Arrays.copyOf(far(object), 2 * frame.size()), frame)
                                .blurred(2 * troubles.of(Troubles.Kind.MODES))::modulus);
        };
        double energy = kind == Kind.PTYCHO ? 0.6 * Math.pow(probe.norm(), 2) : Math.pow(truth.norm(), 2);
        boolean clean = Double.isInfinite(photons);
        return frame.crop(
                new SimulatedCamera(frame, troubles, photons, seed)
                        .read(
                                index,
                                Vectors.scale(power, clean ? 1 : photons / energy),
                                (clean ? energy : photons) / frame.size()),
                box[0],
                box[1],
                new Shape(box[2], box[3]));
    }

    /** The pupil as a window at whole pixels sees it: its edge is exact, and its phase interpolated. */
    private Image pupilAt(double[] at) {
        double[] by = Vectors.of(2, axis -> Math.rint(at[axis]) - at[axis]);
        if (Vectors.norm(by) == 0) {
            return probe;
        }
        Image near = Image.real(frame, j -> 0);
        for (int corner = 0; corner < 4; corner++) {
            int down = corner / 2 * (int) Math.signum(by[0]);
            int across = corner % 2 * (int) Math.signum(by[1]);
            near = near.plus(
                    Math.abs((1 - corner / 2 - Math.abs(by[0])) * (1 - corner % 2 - Math.abs(by[1]))),
                    probe.crop(down, across, frame));
        }
        return Image.polar(
                frame,
                j -> Math.hypot(
                                        frame.fromMiddle(j, 0) + by[0] / frame.height(),
                                        frame.fromMiddle(j, 1) + by[1] / frame.width())
                                <= LOW.cutoff()
                        ? 1
                        : 0,
                near::phase);
    }

    private double[] far(Image exit) {
        return frame.map(exit.dft().centred()::power);
    }

    /** The object under a frame. A fraction of a pixel moves a part that is twice as wide, which no solver does. */
    private Image window(double[] at) {
        int offset = kind == Kind.FPM ? object.shape().width() / 2 - frame.width() / 2 : 0;
        int top = (int) Math.rint(at[0]);
        int left = (int) Math.rint(at[1]);
        if (top == at[0] && left == at[1]) {
            return object.crop(offset + top, offset + left, frame);
        }

        int margin = frame.width() / 2;
        Shape wide = new Shape(2 * frame.height(), 2 * frame.width());
        return object.crop(top - margin, left - margin, wide)
                .dft()
                .turned(j ->
                        2 * Math.PI * ((at[0] - top) * wide.frequency(j, 0) + (at[1] - left) * wide.frequency(j, 1)))
                .inverseDft()
                .crop(margin, margin, frame);
    }

    /** Partial coherence and flight are means over many tilts and places, not a few modes. */
    private double[] scanned(double[] at, double time) {
        double drift = time * troubles.of(Troubles.Kind.DRIFT);
        Image lit = drift == 0
                ? probe
                : probe.dft()
                        .turned(j -> 2 * Math.PI * drift * (frame.frequency(j, 0) + 4 * frame.squaredFrequency(j)))
                        .inverseDft();
        double fly = troubles.of(Troubles.Kind.FLY);
        double tilt = 2 * Math.PI / frame.width() * 3 * troubles.of(Troubles.Kind.MODES);
        int parts = fly + tilt > 0 ? 7 : 1;
        double[] sum = new double[frame.size()];
        for (int k = 0; k < parts; k++) {
            double angle = 2 * Math.PI * k / parts;
            Image exit = window(new double[] {at[0], at[1] + fly * ((k + 0.5) / parts - 0.5)})
                    .times(lit);
            Vectors.add(
                    sum,
                    1.0 / parts,
                    far(tilt == 0 ? exit : exit.tilted(tilt * Math.cos(angle), tilt * Math.sin(angle))));
        }
        return sum;
    }

    private double[] beads(double distance) {
        double[] axial = HIGH.defocus(frame, distance);
        double[] first = far(object.turned(j -> axial[j]));
        if (troubles.of(Troubles.Kind.NEIGHBOUR) == 0) {
            return first;
        }
        double[] further = HIGH.defocus(frame, distance + 0.7 * STEP);
        double angle = 2 * Math.PI * Draws.uniformAt(seed, 0);
        return Vectors.add(
                first,
                troubles.of(Troubles.Kind.NEIGHBOUR),
                far(object.turned(j -> further[j]).tilted(1.7 * Math.cos(angle), 1.7 * Math.sin(angle))));
    }
}
