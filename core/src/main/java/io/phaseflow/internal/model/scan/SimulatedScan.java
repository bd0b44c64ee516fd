package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * A scan or stack of a random object, by the literal formulas in double precision.
 */
public final class SimulatedScan implements Camera {
    /** The commands that take the data. */
    public enum Kind {
        PTYCHO,
        FPM,
        PSF
    }

    /** Of the simulated microscopes, and the planes' distance in a focal stack. */
    public static final Microscope LOW = new Microscope(500e-9, 1.5e-6, 0.1, 1),
            HIGH = new Microscope(500e-9, 100e-9, 0.8, 1);

    public static final double STEP = 300e-9;

    /** The object, with its height and width, and for each frame the true row and column of its window. */
    public final double[] truth;

    public final int[] truthShape;
    public final double[] positions;

    private final Kind kind;
    private final Optics optics;
    private final int count;
    private final double photons;
    private final long seed;
    private final double[] object;
    private final double[] probe;

    /** {@code photons} are those of a typical bright frame; infinite for no noise. */
    public SimulatedScan(Kind kind, int side, int count, double photons, long seed) {
        this.kind = kind;
        this.count = count;
        this.photons = photons;
        this.seed = seed;
        Settings.require(
                side >= 16 && side <= 2048 && count >= 2 && count <= 1 << 20 && photons > 0,
                "a scan needs square frames of 16 to 2048 pixels, at least 2 frames, and photons above 0");
        optics = Optics.of(Optics.Kind.FAR, new int[] {side, side});
        int across = (int) Math.ceil(Math.sqrt(count));
        Draws draws = new Draws(seed, "scan", 0);
        double pitch = side / 8.0;
        positions = IntStream.range(0, 2 * count)
                .mapToDouble(k -> {
                    int place = k % 2 == 0 ? k / 2 / across : k / 2 % across;
                    return kind == Kind.PSF
                            ? 0
                            : Math.rint(
                                    kind == Kind.FPM
                                            ? (place - (across - 1) / 2.0) * 1.4 * pitch
                                                    + (2 * place + 1 == across ? 0 : 3 * draws.uniform() - 1.5)
                                            : pitch * (place + 0.7 * draws.uniform()));
                })
                .toArray();
        int reach = (int) Arrays.stream(positions).map(Math::abs).max().orElse(0);
        int length = kind == Kind.PTYCHO
                ? side + reach
                : kind == Kind.PSF
                        ? side
                        : side * (int) Math.max(2, Math.ceil(2 * (Math.sqrt(2) * reach / side + LOW.cutoff())));
        Settings.require(length <= 1 << 13, "the object would be over 8192 pixels wide; take fewer or smaller frames");
        truthShape = new int[] {length, length};
        double[] open = (kind == Kind.PSF ? HIGH : LOW).pupil(optics, 1);
        double[] waves = IntStream.range(0, 11)
                .mapToDouble(k -> k < 4 ? 0 : 0.04 * draws.normal())
                .toArray();
        double[] aberration = new Zernike(optics, (kind == Kind.PSF ? HIGH : LOW).cutoff()).phase(waves, 0);
        double[] pupil = Waves.polar(open.length, j -> open[j], j -> aberration[j]);
        double[] drawn = kind == Kind.PSF ? pupil : texture(length, draws);
        object = kind == Kind.FPM
                ? reached(Waves.centred(Waves.unitary(drawn, truthShape, false), truthShape, false), pupil)
                : drawn;
        truth = kind == Kind.FPM ? Waves.unitary(Waves.centred(object, truthShape, true), truthShape, true) : drawn;
        probe = kind != Kind.PTYCHO
                ? pupil
                : Waves.polar(
                        open.length,
                        j -> Math.exp(-Math.pow(optics.offCentre(j) / 0.05, 3)),
                        j -> 60 * optics.offCentre(j) + aberration[j]);
    }

    /** Spokes in the modulus and rings in the phase, with a grain of single pixels. */
    private static double[] texture(int length, Draws draws) {
        double turn = draws.uniform();
        IntToDoubleFunction radius =
                j -> Math.hypot(Math.floorDiv(j, length) - length / 2.0, j % length - length / 2.0);
        return Waves.polar(
                length * length,
                j -> 0.75
                        + 0.2
                                * Math.tanh(3
                                        * Math.sin(12
                                                * (turn
                                                        + Math.atan2(
                                                                Math.floorDiv(j, length) - length / 2.0,
                                                                j % length - length / 2.0))))
                        + 0.03 * draws.normal(),
                j -> 0.5 * Math.sin(radius.applyAsDouble(j) / 3) + 0.05 * draws.normal());
    }

    /** What the user is told: positions that are off by up to so many pixels, or the lamps' direction sines. */
    public double[] stated(double error) {
        return IntStream.range(0, positions.length)
                .mapToDouble(k -> (positions[k] + error * (2 * Draws.uniformAt(seed, k) - 1))
                        * (kind == Kind.FPM ? LOW.wavelength() / LOW.pixel() / optics.width() : 1))
                .toArray();
    }

    @Override
    public int count() {
        return count;
    }

    @Override
    public int[] shape() {
        return optics.shape();
    }

    @Override
    public double[] read(int frame, int[] box) {
        int side = optics.width();
        int offset = kind == Kind.FPM ? truthShape[0] / 2 - side / 2 : 0;
        double[] window = Waves.cut(object, truthShape, new int[] {
            offset + (int) positions[2 * frame], offset + (int) positions[2 * frame + 1], side, side
        });
        double[] axial =
                kind == Kind.PSF ? HIGH.defocus(optics, STEP * (frame - Math.floorDiv(count, 2))) : new double[0];
        double[] field = Waves.unitary(
                kind == Kind.PSF
                        ? Waves.turned(window, j -> axial[j])
                        : Waves.polar(
                                side * side,
                                j -> Math.sqrt(Waves.power(window, j) * Waves.power(probe, j)),
                                j -> Waves.phase(window, j) + Waves.phase(probe, j)),
                shape(),
                kind == Kind.FPM);
        double[] seen = kind == Kind.FPM ? field : Waves.centred(field, shape(), false);
        double dose = photons
                / (kind == Kind.FPM
                        ? Vectors.dot(truth, truth)
                        : Vectors.dot(probe, probe) * (kind == Kind.PSF ? 1 : 0.6));
        Draws draws = new Draws(seed, "photons", frame);
        return Waves.cut(
                IntStream.range(0, side * side)
                        .mapToDouble(j -> Double.isInfinite(photons)
                                ? Waves.power(seen, j)
                                : draws.poisson(dose * Waves.power(seen, j)))
                        .toArray(),
                shape(),
                box);
    }

    /** A spectrum without the frequencies that no lamp brings into the pupil. */
    private double[] reached(double[] spectrum, double[] pupil) {
        BitSet all = new BitSet();
        all.set(0, count);
        int offset = truthShape[0] / 2 - optics.width() / 2;
        double[] lit = Fit.of(
                        new Geometry(
                                optics,
                                truthShape,
                                Arrays.stream(positions).map(at -> at + offset).toArray(),
                                all,
                                Unknowns.NONE,
                                false,
                                0),
                        spectrum,
                        pupil)
                .lit(0);
        return IntStream.range(0, spectrum.length)
                .mapToDouble(j -> spectrum[j] * lit[j % lit.length])
                .toArray();
    }
}
