package io.phaseflow.internal.imaging;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.detector.FrameDetector;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Defocus;
import io.phaseflow.internal.optics.Drift;
import io.phaseflow.internal.optics.FarField;
import io.phaseflow.internal.optics.Fresnel;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.ProbeShift;
import io.phaseflow.internal.optics.Source;
import io.phaseflow.internal.optics.Stage;
import io.phaseflow.internal.optics.Wavefront;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.optics.Workspace;
import io.phaseflow.internal.optics.Zernike;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each stage against its adjoint, each block against finite differences, and whole frames against the literal formula. */
class StagesTest {
    private static final int FRAMES = 5;
    private final Random random = new Random(1);

    private double[] uniform(int count, double low, double high) {
        return random.doubles(count, low, high).toArray();
    }

    private Placement placement(Shape frame) {
        return Placement.around(
                frame,
                Vectors.of(2 * FRAMES, k -> 0.1 + 0.2 * random.nextDouble() + random.nextInt(6)),
                FrameSets.all(FRAMES),
                2);
    }

    private static Stage propagator(String kind) {
        return kind.equals("near") ? new Fresnel(new double[] {9, 5}) : new FarField(kind.equals("inverse"));
    }

    private static double dot(Wave a, Wave b) {
        return IntStream.range(0, a.size())
                .mapToDouble(
                        j -> a.re()[a.from() + j] * b.re()[b.from() + j] + a.im()[a.from() + j] * b.im()[b.from() + j])
                .sum();
    }

    private Wave noise(int rows, int columns) {
        Wave wave = Wave.blank(rows, columns);
        for (int j = wave.from(); j < wave.re().length; j++) {
            wave.re()[j] = (float) random.nextGaussian();
            wave.im()[j] = (float) random.nextGaussian();
        }
        return wave;
    }

    @ParameterizedTest
    @ValueSource(ints = {11, 12, 32})
    void everyStageHasItsAdjoint(int side) {
        Shape frame = new Shape(side, side);
        Placement placement = placement(frame);
        Unknowns unknowns =
                Unknowns.NONE.with(Window.OBJECT, 2 * placement.canvas().size());
        double[] z = uniform(unknowns.size(), -1, 1);
        for (Stage stage : List.of(
                new FarField(false),
                new FarField(true),
                new Fresnel(uniform(2 * FRAMES, 3, 9)),
                new ProbeShift(placement),
                new Window(placement, false, false),
                new Window(placement, true, false),
                new Window(placement, true, true),
                new Defocus(frame.map(j -> j % 3), uniform(frame.size(), -2, 2), uniform(FRAMES, -3, 3)))) {
            Stage.Running running = stage.open(new Workspace(
                    frame,
                    List.of(stage),
                    1,
                    unknowns,
                    z,
                    IntStream.range(0, FRAMES).toArray()));
            Wave x = noise(side, side);
            Wave y = noise(side, side);
            double forward = dot(running.forward(3, 0, x), y);
            running.back(3, 0, y, 1);
            assertEquals(forward, dot(x, y), 1e-4 * Math.abs(forward), stage.toString());
        }
    }

    @ParameterizedTest
    @CsvSource({
        "far,12,0",
        "near,12,0",
        "inverse,12,0",
        "far,11,0",
        "far,32,0",
        "near,32,0",
        "inverse,32,0",
        "far,32,1",
        "far,12,1"
    })
    void theGradientOfEachBlockIsTheDerivativeOfTheLoss(String kind, int side, double fade) {
        Shape frame = new Shape(side, 16);
        Placement placement = placement(frame);
        Fit<Chain> fit = Fit.<Chain>of(
                        new ScanChain("probe", placement, propagator(kind), true, uniform(FRAMES, -1, 1)),
                        FrameSets.all(FRAMES))
                .with(Window.OBJECT, uniform(2 * placement.canvas().size(), -1, 1))
                .with("probe", uniform(4 * frame.size(), -1, 1))
                .with(Placement.SHIFTS, new double[2 * FRAMES])
                .with(Drift.BLOCK, uniform(4 * frame.size(), -0.3, 0.3))
                .with(Form.GAIN, uniform(FRAMES, 0.8, 1.2))
                .with(Form.BACKGROUND, uniform(frame.size(), 0.5, 1));
        assertGradient(fit, frame, fade);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void theGradientOfAWavefrontIsTheDerivativeOfTheLoss(int first) {
        Shape frame = new Shape(32, 16);
        Wavefront stage = new Wavefront(
                "terms", new double[][] {uniform(frame.size(), -1, 1), uniform(frame.size(), -1, 1)}, first);
        Chain chain = new Chain() {
            @Override
            public List<Stage> stages(Unknowns blocks) {
                return List.of(new Source("pupil", false), stage, new FarField(false));
            }

            @Override
            public int modes(Unknowns blocks) {
                return 2;
            }
        };
        assertGradient(
                Fit.of(chain, FrameSets.all(FRAMES))
                        .with("pupil", uniform(2 * frame.size(), -1, 1))
                        .with("terms", uniform(3 * (2 - first), -0.5, 0.5)),
                frame,
                0);
    }

    /** The robust loss is tested with one scale for all pixels, where it is that of Geman and McClure. */
    private void assertGradient(Fit<Chain> fit, Shape frame, double fade) {
        float[][] frames = new float[FRAMES][frame.size()];
        for (float[] b : frames) {
            IntStream.range(0, b.length).forEach(j -> b[j] = j % 17 == 0 ? -1 : random.nextFloat());
        }
        ForwardModel model = new ForwardModel(
                frame, fit.chain(), fit.unknowns(), new FrameDetector.Noise(0, 1e6 * fade, 1e6), fit.frames());
        double[] z = fit.vector();
        double[] gradient = new double[z.length];
        new FrameRows(frames, new double[FRAMES], 0, model).sweep(z, (from, count, re, im, offset) -> {}, gradient);
        ToDoubleFunction<double[]> loss = point -> {
            ForwardModel.At at = model.new At(point, IntStream.range(0, FRAMES).toArray());
            return IntStream.range(0, FRAMES)
                    .mapToDouble(k -> {
                        float[] a = at.detector.amplitudes(k, at.forward(k));
                        return IntStream.range(0, a.length)
                                .mapToDouble(j -> frames[k][j] < 0 ? 0 : Math.pow(a[j] - frames[k][j], 2))
                                .map(square -> square / (2 + 2 * fade * square))
                                .sum();
                    })
                    .sum();
        };
        for (String block : fit.unknowns().names()) {
            double[] own = fit.unknowns().get(gradient, block);
            // Directions that owe nothing to the gradient, so that an entry which it lacks shows.
            for (int k = 0; k < 4; k++) {
                double[] d = new double[z.length];
                fit.unknowns().put(d, block, uniform(own.length, -1, 1));
                double step = 0.003;
                assertEquals(
                        (loss.applyAsDouble(Vectors.sum(z, step, d)) - loss.applyAsDouble(Vectors.sum(z, -step, d)))
                                / (2 * step),
                        Vectors.dot(gradient, d),
                        0.02 * Vectors.norm(own),
                        block);
            }
        }
    }

    /** Frames that are not square, and are held transposed, at a position between pixels. */
    @ParameterizedTest
    @ValueSource(strings = {"far", "near"})
    void aFrameIsThatOfTheLiteralFormula(String kind) {
        Shape frame = new Shape(16, 32);
        Placement placement = Placement.around(frame, new double[] {0.3, -0.2}, FrameSets.all(1), 3);
        Image object = new Image(uniform(2 * placement.canvas().size(), -1, 1), placement.canvas());
        Image probe = new Image(uniform(2 * frame.size(), -1, 1), frame);
        Image window = object.crop(3, 3, frame);
        boolean near = kind.equals("near");
        Image moved = (near ? window : probe)
                .dft()
                .turned(j -> (near ? 2 : -2) * Math.PI * (0.3 * frame.frequency(j, 0) - 0.2 * frame.frequency(j, 1)))
                .inverseDft();
        Image far = moved.times(near ? probe : window).dft();
        Image field = near
                ? far.turned(j -> -Math.PI
                                * (9 * Math.pow(frame.frequency(j, 0), 2) + 5 * Math.pow(frame.frequency(j, 1), 2)))
                        .inverseDft()
                : far;
        Fit<ScanChain> fit = new ScanChain("probe", placement, propagator(kind), true, uniform(FRAMES, -1, 1))
                .fit(FrameSets.all(1), object)
                .with("probe", probe.z());
        ForwardModel.At at =
                new ForwardModel(frame, fit.chain(), fit.unknowns(), FrameDetector.Noise.AMPLITUDE, fit.frames())
                .new At(fit.vector(), new int[1]);
        float[] a = at.detector.amplitudes(0, at.forward(0));
        assertArrayEquals(frame.map(field::modulus), frame.map(j -> a[j]), 1e-5);
    }

    @Test
    void zernikeCoefficientsAreThoseOfTheLiteralPolynomials() {
        Shape shape = new Shape(96, 96);
        Image pupil = Image.polar(shape, j -> shape.squaredRadius(j) <= 0.16 ? 1 : 0, j -> {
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
        assertArrayEquals(expected, new Zernike(shape, 0.4).fit(pupil), 1e-6);
    }

    @Test
    void aScoreForgivesAShiftARampAndAFactorAndNothingElse() {
        Shape shape = new Shape(60, 72);
        Image truth =
                new Image(uniform(2 * shape.size(), -1, 1), shape).blurred(1.2).plus(1, Image.real(shape, j -> 1));
        Shape part = new Shape(44, 50);
        Image seen = truth.dft()
                .turned(j -> 2 * Math.PI * (0.4 * shape.frequency(j, 0) - 0.3 * shape.frequency(j, 1)))
                .inverseDft()
                .crop(5, 9, part)
                .tilted(0.11, -0.23)
                .times(3);
        assertEquals(
                0,
                Registration.score(new Picture(seen, new double[2], part.map(j -> 1)), truth)
                        .contrastError(),
                0.02);
        assertEquals(
                1,
                Registration.score(new Picture(Image.real(part, j -> 1), new double[2], part.map(j -> 1)), truth)
                        .contrastError(),
                0.2);
    }
}
