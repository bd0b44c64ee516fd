package io.phaseflow.internal.model.scan;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Naive;
import io.phaseflow.Options;
import io.phaseflow.Result;
import io.phaseflow.Scan;
import io.phaseflow.Status;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScanTest {
    private static final int FRAMES = 5;

    @ParameterizedTest
    @CsvSource({"FAR,12", "NEAR,12", "INVERSE,12", "FAR,11", "FAR,32", "NEAR,32", "INVERSE,32"})
    void theGradientOfEachPartIsTheDerivativeOfTheLoss(Optics.Kind kind, int side) {
        Random random = new Random(1);
        BitSet all = new BitSet();
        all.set(0, FRAMES);
        Geometry geometry = Geometry.around(
                        Optics.of(kind, new int[] {side, 16}, 9, 7),
                        random.doubles(2 * FRAMES, 0.1, 0.3)
                                .map(part -> part + random.nextInt(6))
                                .toArray(),
                        all,
                        2)
                .finer();
        int size = side * 16;
        Fit fit = Fit.of(
                        geometry,
                        random.doubles(2 * geometry.area(), -1, 1).toArray(),
                        random.doubles(4 * size, -1, 1).toArray())
                .with(Geometry.SHIFTS, new double[2 * FRAMES])
                .with(Geometry.GAIN, random.doubles(FRAMES, 0.8, 1.2).toArray())
                .with(Geometry.BACKGROUND, random.doubles(size, 0.5, 1).toArray());
        float[][] frames = new float[FRAMES][size];
        for (float[] frame : frames) {
            for (int j = 0; j < size; j++) {
                frame[j] = j % 17 == 0 ? -1 : random.nextFloat();
            }
        }
        ScanRows rows = new ScanRows(frames, new double[FRAMES], 0, geometry.with(fit.unknowns(), 0));
        double[] z = fit.vector();
        double[] gradient = new double[z.length];
        rows.sweep(z, (from, count, re, im, offset) -> {}, gradient);
        ToDoubleFunction<double[]> loss = point -> {
            double[] sum = {0};
            rows.sweep(point, (from, count, re, im, offset) -> sum[0] += re[0] * re[0] / 2, null);
            return sum[0];
        };
        for (String part : fit.unknowns().names()) {
            double[] own = fit.unknowns().get(gradient, part);
            // Directions that owe nothing to the gradient, so that an entry which it lacks shows.
            for (int k = 0; k < 4; k++) {
                double[] d = new double[z.length];
                fit.unknowns().put(d, part, random.doubles(own.length, -1, 1).toArray());
                double step = 0.003;
                assertEquals(
                        (loss.applyAsDouble(Vectors.sum(z, step, d)) - loss.applyAsDouble(Vectors.sum(z, -step, d)))
                                / (2 * step),
                        Vectors.dot(gradient, d),
                        0.02 * Vectors.norm(own),
                        part);
            }
        }
    }

    /** Frames that are not square, and are held transposed, at a position between pixels. */
    @ParameterizedTest
    @CsvSource({"FAR", "NEAR"})
    void aFrameIsThatOfTheLiteralFormula(Optics.Kind kind) {
        Random random = new Random(2);
        int[] shape = {16, 32};
        int size = 16 * 32;
        Optics optics = Optics.of(kind, shape, 9, 5);
        BitSet one = new BitSet();
        one.set(0);
        Geometry geometry =
                Geometry.around(optics, new double[] {0.3, -0.2}, one, 3).finer();
        double[] object = random.doubles(2 * geometry.area(), -1, 1).toArray();
        double[] probe = random.doubles(2 * size, -1, 1).toArray();
        double[] window = Waves.cut(object, geometry.canvas(), new int[] {3, 3, 16, 32});
        IntToDoubleFunction ramp =
                j -> 2 * Math.PI * (0.3 * Optics.frequency(j / 32, 16) - 0.2 * Optics.frequency(j % 32, 32));
        boolean near = kind == Optics.Kind.NEAR;
        double[] moved = Waves.unitary(
                Waves.turned(
                        Waves.unitary(near ? window : probe, shape, false),
                        j -> (near ? 1 : -1) * ramp.applyAsDouble(j)),
                shape,
                true);
        double[] still = near ? probe : window;
        double[] far = Waves.unitary(
                Waves.polar(
                        size,
                        j -> Math.sqrt(Waves.power(moved, j) * Waves.power(still, j)),
                        j -> Waves.phase(moved, j) + Waves.phase(still, j)),
                shape,
                false);
        double[] field = near ? Waves.unitary(Waves.turned(far, optics::propagation), shape, true) : far;
        float[] b = new float[size];
        IntStream.range(0, size).forEach(j -> b[j] = (float) Math.sqrt(Waves.power(field, j)));
        Fit fit = Fit.of(geometry, object, probe);
        double[] misfit = {Double.NaN};
        new ScanRows(new float[][] {b}, new double[1], 0, geometry.with(fit.unknowns(), 0))
                .sweep(fit.vector(), (from, count, re, im, offset) -> misfit[0] = re[0], null);
        assertEquals(0, misfit[0], 1e-4);
    }

    private static Solution solve(SimulatedScan scan, double[] positions) {
        return new Ptychography(positions, new double[0], false, new double[0], new double[2])
                .solve(() -> scan, Settings.DEFAULTS);
    }

    @Test
    void anUnknownProbeAndExchangedAxesAreFound() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 64, Double.POSITIVE_INFINITY, 1);
        Solution found = solve(
                scan,
                IntStream.range(0, 128).mapToDouble(k -> scan.positions[k ^ 1]).toArray());
        assertTrue(
                found.status().usable() && found.fitted().mended().toString().contains("axes exchanged,"),
                found.explanation());
        assertEquals(0, Registration.error(found, scan.truth, scan.truthShape), 1e-4);
    }

    @Test
    void errorsOfTwoPixelsInThePositionsAreMended() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 48, 64, 1e7, 2);
        double[] errors =
                Vectors.sum(solve(scan, scan.stated(2)).fitted().parts().get(Geometry.SHIFTS), -1, scan.positions);
        assertEquals(
                0,
                Vectors.norm(new Scalings.Projection(Scalings.together(errors, false), false, 1).apply(errors))
                        / Math.sqrt(errors.length),
                0.1);
    }

    @Test
    void aWrongGeometryOrTooLittleOverlapIsUnreliable() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 64, 1e6, 3);
        Solution shuffled = solve(
                scan,
                IntStream.range(0, 128)
                        .mapToDouble(k -> scan.positions[k / 2 * 27 % 64 * 2 + k % 2])
                        .toArray());
        assertTrue(
                shuffled.status() == Status.UNRELIABLE && shuffled.explanation().contains("geometry"),
                shuffled.explanation());
        Solution sparse = solve(scan, Vectors.times(scan.positions, 10));
        assertTrue(
                sparse.status() == Status.UNRELIABLE && sparse.explanation().contains("overlap"), sparse.explanation());
    }

    @Test
    void theNearFieldIsFresnelPropagation() {
        int side = 16;
        int size = side * side;
        Random random = new Random(4);
        double[][][] dft = Naive.dft(new int[] {side, side});
        double[] object = Waves.polar(40 * 40, j -> 1 - 0.2 * random.nextDouble(), j -> 0.5 * random.nextDouble());
        double[] probe = Waves.polar(size, j -> 1 + random.nextDouble(), j -> 6 * random.nextDouble());
        double[][] positions = IntStream.range(0, 49)
                .mapToObj(k -> new double[] {k / 7 * 4, k % 7 * 4})
                .toArray(double[][]::new);
        double[][] frames = Stream.of(positions)
                .map(at -> {
                    double[] window =
                            Waves.cut(object, new int[] {40, 40}, new int[] {(int) at[0], (int) at[1], side, side});
                    double[] exit = Waves.polar(
                            size,
                            j -> Math.sqrt(Waves.power(window, j) * Waves.power(probe, j)),
                            j -> Waves.phase(window, j) + Waves.phase(probe, j));
                    double[] spectrum = Waves.turned(
                            Naive.flat(
                                    Naive.times(dft, new double[][] {
                                        Arrays.copyOf(exit, size), Arrays.copyOfRange(exit, size, 2 * size)
                                    }),
                                    true),
                            j -> -Math.PI
                                    * 1e-10
                                    * 1e-3
                                    * (Math.pow((j / side + 8) % side - 8, 2) + Math.pow((j % side + 8) % side - 8, 2))
                                    / Math.pow(side * 1e-7, 2));
                    return Arrays.stream(Naive.moduli(Naive.adjointTimes(dft, new double[][] {
                                Arrays.copyOf(spectrum, size), Arrays.copyOfRange(spectrum, size, 2 * size)
                            })))
                            .map(a -> a * a / size / size)
                            .toArray();
                })
                .toArray(double[][]::new);
        Result result = Scan.ptychography(new int[] {side, side}, frames, positions)
                .inNearField(1e-10, 1e-7, 1e-3)
                .withProbe(Signals.of(probe, size), true)
                .solve(Options.defaults());
        assertEquals(Status.EXACT, result.status(), result.explanation());
        assertEquals(0, result.signal().errorTo(Signals.of(object, 1600)), 1e-3);
    }

    @Test
    void tilesOfAWideFieldAreBlendedInPhase() {
        for (int side : new int[] {64, 96}) {
            SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.FPM, side, 25, Double.POSITIVE_INFINITY, 5);
            Solution found = new FourierPtychography(
                            SimulatedScan.LOW, scan.stated(0), Double.POSITIVE_INFINITY, scan.truthShape[0] / side, 64)
                    .solve(() -> scan, Settings.DEFAULTS);
            assertEquals(
                    0,
                    Registration.error(found, scan.truth, scan.truthShape),
                    side == 64 ? 1e-3 : 0.15,
                    found.explanation());
        }
    }

    /** The middle of a wider field, whose edges do not meet, under lamps that are off by six pixels of its spectrum. */
    @Test
    void aCroppedFieldGetsAMarginAndItsLampsAreMovedBack() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.FPM, 128, 49, 1e8, 6);
        Camera middle = new Camera() {
            @Override
            public int count() {
                return scan.count();
            }

            @Override
            public int[] shape() {
                return new int[] {64, 64};
            }

            @Override
            public double[] read(int frame, int[] box) {
                return scan.read(frame, new int[] {box[0] + 32, box[1] + 32, box[2], box[3]});
            }
        };
        double[] sines = scan.stated(0);

        double pixel = SimulatedScan.LOW.wavelength() / SimulatedScan.LOW.pixel() / 96;
        int factor = scan.truthShape[0] / 128;
        Solution found = new FourierPtychography(
                        SimulatedScan.LOW,
                        Alignment.moved(sines, new double[] {6 * pixel, 0}),
                        Double.POSITIVE_INFINITY,
                        factor,
                        64)
                .solve(() -> middle, Settings.DEFAULTS);
        assertArrayEquals(sines, found.fitted().parts().get("illumination"), 3 * pixel);
        assertEquals(0, found.flaws().missing());
        assertEquals(2 * 64 * 64, found.fitted().parts().get(Experiment.PUPIL).length);
        int side = 64 * factor;
        assertEquals(
                0,
                Registration.error(
                        found,
                        Waves.cut(scan.truth, scan.truthShape, new int[] {side / 2, side / 2, side, side}),
                        new int[] {side, side}),
                0.15,
                found.explanation());
    }

    @Test
    void lampsThatAreRightStayWhereTheyAre() {
        for (int seed = 0; seed < 3; seed++) {
            SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.FPM, 32, 49, Double.POSITIVE_INFINITY, seed);
            Solution found = new FourierPtychography(SimulatedScan.LOW, scan.stated(0), Double.POSITIVE_INFINITY, 0, 64)
                    .solve(() -> scan, Settings.DEFAULTS);
            assertNull(found.fitted().parts().get("illumination"));
            assertEquals(0, Registration.error(found, scan.truth, scan.truthShape), 1e-4);
        }
    }

    @Test
    void zernikeCoefficientsAreThoseOfTheLiteralPolynomials() {
        Optics optics = Optics.of(Optics.Kind.FAR, new int[] {96, 96});
        double[] pupil = Waves.polar(96 * 96, j -> optics.offCentre(j) <= 0.16 ? 1 : 0, j -> {
            double y = (j / 96 - 48) / 38.4;
            double x = (j % 96 - 48) / 38.4;
            double r2 = x * x + y * y;
            return 2
                    * Math.PI
                    * (0.9 * 2 * x
                            + 0.2 * Math.sqrt(6) * 2 * x * y
                            - 0.1 * Math.sqrt(8) * (3 * r2 - 2) * x
                            + 0.15 * Math.sqrt(5) * (6 * r2 * r2 - 6 * r2 + 1));
        });
        double[] expected = new double[Zernike.COUNT];
        expected[1] = 0.9;
        expected[4] = 0.2;
        expected[7] = -0.1;
        expected[10] = 0.15;
        assertArrayEquals(expected, new Zernike(optics, 0.4).fit(pupil), 1e-6);
    }
}
