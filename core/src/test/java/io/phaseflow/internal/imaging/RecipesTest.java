package io.phaseflow.internal.imaging;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Loss;
import io.phaseflow.Naive;
import io.phaseflow.Options;
import io.phaseflow.Result;
import io.phaseflow.Scan;
import io.phaseflow.Status;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Modes;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.fpm.FourierPtychography;
import io.phaseflow.internal.model.ptycho.Ptychography;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each imaging model on simulated frames. */
class RecipesTest {
    private static final double CLEAN = Double.POSITIVE_INFINITY;

    private static Solution solve(SimulatedScan scan, double[] positions) {
        return new Ptychography(positions).solve(() -> scan, Settings.DEFAULTS);
    }

    private static double error(SimulatedScan scan, Solution found) {
        return scan.experiment().score(Picture.of(found), scan.truth).error();
    }

    @Test
    void anUnknownProbeAndExchangedAxesAreFound() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 64, CLEAN, 1);
        Solution found = solve(scan, Vectors.of(128, k -> scan.positions[k ^ 1]));
        assertTrue(
                found.status().usable()
                        && found.fitted().corrections().toString().contains("axes exchanged,"),
                found.explanation());
        assertEquals(0, error(scan, found), 1e-4);
    }

    @Test
    void errorsOfTwoPixelsInThePositionsAreCorrected() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 48, 64, 1e7, 2);
        double[] errors =
                Vectors.sum(Picture.of(solve(scan, scan.stated(2))).get(Placement.SHIFTS), -1, scan.positions);
        double[] offset = FrameSets.middle(FrameSets.all(64), errors);
        assertEquals(0, Vectors.norm(Vectors.of(128, k -> errors[k] - offset[k % 2])) / Math.sqrt(128), 0.1);
    }

    @Test
    void aWrongGeometryOrTooLittleOverlapIsUnreliable() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 64, 1e6, 3);
        Solution shuffled = solve(scan, Vectors.of(128, k -> scan.positions[k / 2 * 27 % 64 * 2 + k % 2]));
        assertTrue(
                shuffled.status() == Status.UNRELIABLE && shuffled.explanation().contains("geometry"),
                shuffled.explanation());
        Solution sparse = solve(scan, Vectors.times(scan.positions, 10));
        assertTrue(
                sparse.status() == Status.UNRELIABLE && sparse.explanation().contains("overlap"), sparse.explanation());
    }

    @Test
    void twoProbeModesExplainWhatOneCannot() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 64, CLEAN, 4);
        Shape frame = new Shape(32, 32);
        Image first = Image.polar(
                frame, j -> Math.exp(-Math.pow(frame.squaredRadius(j) / 0.05, 3)), j -> 60 * frame.squaredRadius(j));
        List<Image> modes = List.of(first, first.times(j -> 5 * frame.fromMiddle(j, 1)));
        Camera mixed = new Camera.Made(
                64,
                scan.shape(),
                k -> modes.stream()
                        .map(mode -> frame.map(scan.truth
                                .crop((int) scan.positions[2 * k], (int) scan.positions[2 * k + 1], frame)
                                .times(mode)
                                .dft()::power))
                        .reduce((a, b) -> Vectors.add(a, 1, b))
                        .orElseThrow());
        Settings plain = Settings.DEFAULTS.with(Key.FIT, Set.of());
        assertTrue(scan.experiment().solve(() -> mixed, plain).residual() > 0.03);
        Solution found = scan.experiment().solve(() -> mixed, plain.with(Key.MODES, 2));
        assertEquals(0, error(scan, found), 0.01, found.explanation());
        List<double[]> fitted = Modes.split(Picture.of(found).get(Experiment.PROBE), frame.size());
        assertEquals(
                modes.get(1).norm() / first.norm(), Vectors.norm(fitted.get(1)) / Vectors.norm(fitted.get(0)), 0.01);
    }

    @ParameterizedTest
    @CsvSource({"PTYCHO,49,0.03", "FPM,25,0.03", "PSF,7,0.06", "CDI,1,0.06"})
    void theRobustLossDisregardsCosmicRays(SimulatedScan.Kind kind, int frames, double bound) {
        SimulatedScan scan = new SimulatedScan(kind, 32, frames, 1e7, 5);
        Camera struck = new Camera.Made(frames, scan.shape(), k -> {
            double[] y = scan.read(k);
            return Vectors.of(y.length, j -> y[j] + (Draws.uniformAt(k, j) < 0.003 && y[j] < 5e3 ? 1e5 : 0));
        });
        Settings settings =
                Settings.DEFAULTS.with(Key.FIT, Set.of()).with(Key.NONNEGATIVE, kind == SimulatedScan.Kind.CDI);
        double robust = error(scan, scan.experiment().solve(() -> struck, settings.with(Key.LOSS, Loss.ROBUST)));
        assertEquals(0, robust, bound);
        assertTrue(error(scan, scan.experiment().solve(() -> struck, settings)) > 1.5 * robust);
    }

    @Test
    void shrinkwrapFindsTheSupport() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.CDI, 64, 1, 1e9, 6);
        Solution found = scan.experiment().solve(() -> scan, Settings.DEFAULTS);
        assertEquals(0, error(scan, found), 0.1, found.explanation());
        assertEquals(
                1,
                Vectors.total(Picture.of(found).lit())
                        / Vectors.total(scan.truth.shape().map(j -> Math.signum(scan.truth.re(j)))),
                0.35);
    }

    @Test
    void theNearFieldIsFresnelPropagation() {
        int side = 16;
        int size = side * side;
        Random random = new Random(4);
        double[][][] dft = Naive.dft(new int[] {side, side});
        Shape frame = new Shape(side, side);
        Image object = Image.real(new Shape(40, 40), j -> 1 - 0.2 * random.nextDouble())
                .turned(j -> 0.5 * random.nextDouble());
        Image probe = Image.real(frame, j -> 1 + random.nextDouble()).turned(j -> 6 * random.nextDouble());
        double[][] positions = IntStream.range(0, 49)
                .mapToObj(k -> new double[] {k / 7 * 4, k % 7 * 4})
                .toArray(double[][]::new);
        double[][] frames = Stream.of(positions)
                .map(at -> {
                    double[] exit = object.crop((int) at[0], (int) at[1], frame)
                            .times(probe)
                            .z();
                    double[] spectrum = new Image(
                                    Naive.flat(
                                            Naive.times(dft, new double[][] {
                                                Arrays.copyOf(exit, size), Arrays.copyOfRange(exit, size, 2 * size)
                                            }),
                                            true),
                                    frame)
                            .turned(j -> -Math.PI
                                    * 1e-10
                                    * 1e-3
                                    * (Math.pow((j / side + 8) % side - 8, 2) + Math.pow((j % side + 8) % side - 8, 2))
                                    / Math.pow(side * 1e-7, 2))
                            .z();
                    return Arrays.stream(Naive.moduli(Naive.adjointTimes(dft, new double[][] {
                                Arrays.copyOf(spectrum, size), Arrays.copyOfRange(spectrum, size, 2 * size)
                            })))
                            .map(a -> a * a / size / size)
                            .toArray();
                })
                .toArray(double[][]::new);
        Result result = Scan.ptychography(new int[] {side, side}, frames, positions)
                .inNearField(1e-10, 1e-7, 1e-3)
                .withProbe(Signals.of(probe.z(), size), true)
                .solve(Options.defaults());
        assertEquals(Status.EXACT, result.status(), result.explanation());
        assertEquals(0, result.signal().errorTo(Signals.of(object.z(), 1600)), 1e-3);
    }

    @Test
    void tilesOfAWideFieldAreBlendedInPhase() {
        for (int side : new int[] {64, 80}) {
            SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.FPM, side, 25, CLEAN, 5);
            Solution found = new FourierPtychography(
                            SimulatedScan.LOW,
                            scan.stated(0),
                            Double.POSITIVE_INFINITY,
                            scan.truth.shape().width() / side,
                            64)
                    .solve(() -> scan, Settings.DEFAULTS);
            assertEquals(0, error(scan, found), side == 64 ? 1e-3 : 0.15, found.explanation());
        }
    }

    /** The middle of a wider field, whose edges do not meet, under LEDs that are off by six pixels of its spectrum. */
    @Test
    void aCroppedFieldGetsAMarginAndItsLedsAreMovedBack() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.FPM, 128, 49, 1e8, 6);
        Camera middle = new Camera.Made(49, new int[] {64, 64}, k -> scan.read(k, new int[] {32, 32, 64, 64}));
        double[] sines = scan.stated(0);
        double pixel = SimulatedScan.LOW.wavelength() / SimulatedScan.LOW.pixel() / 96;
        int side = scan.truth.shape().width() / 2;
        Solution found = new FourierPtychography(
                        SimulatedScan.LOW,
                        Vectors.of(98, k -> sines[k] + (1 - k % 2) * 6 * pixel),
                        Double.POSITIVE_INFINITY,
                        side / 64,
                        64)
                .solve(() -> middle, Settings.DEFAULTS);
        assertArrayEquals(sines, Picture.of(found).get("illumination"), 3 * pixel);
        assertEquals(0, found.flaws().missing());
        assertEquals(2 * 64 * 64, Picture.of(found).get(Experiment.PUPIL).length);
        assertEquals(
                0,
                Registration.score(Picture.of(found), scan.truth.crop(side / 2, side / 2, new Shape(side, side)))
                        .error(),
                0.15,
                found.explanation());
    }

    @Test
    void ledsThatAreRightStayWhereTheyAre() {
        for (int seed = 0; seed < 3; seed++) {
            SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.FPM, 32, 49, CLEAN, seed);
            Solution found = scan.experiment().solve(() -> scan, Settings.DEFAULTS);
            assertNull(found.fitted().parts().get("illumination"));
            assertEquals(0, error(scan, found), 1e-4);
        }
    }
}
