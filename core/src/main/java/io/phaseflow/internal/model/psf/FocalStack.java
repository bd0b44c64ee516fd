package io.phaseflow.internal.model.psf;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.imaging.BadPixels;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.Chain;
import io.phaseflow.internal.imaging.CorruptFrames;
import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameLayout;
import io.phaseflow.internal.imaging.HalfSets;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Preconditioner;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Defocus;
import io.phaseflow.internal.optics.FarField;
import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.optics.Source;
import io.phaseflow.internal.optics.Stage;
import io.phaseflow.internal.optics.Wavefront;
import io.phaseflow.internal.optics.Zernike;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Frames of a bead at planes {@code step} metres apart: each is |F(pupil ⊙ defocus)|². The pupil has zero frequency in the middle. */
public record FocalStack(Microscope microscope, double step) implements Experiment {

    /** Half sets that are further apart, in waves, cannot tell a diffraction-limited pupil (0.07) from a perfect one. */
    private static final double MOST_APART = 0.05;

    private static final String ADVICE =
            "Check the step, the pixel, the wavelength and the NA, and that the bead is alone.";

    private static final String NEIGHBOURS = "neighbours";
    /** The most further beads, and the numbers of each: its brightness, and its place along three axes. */
    private static final int MOST_NEIGHBOURS = 4, EACH = 4;

    /** A further bead is a mode: the same pupil, with a tilt and a defocus of its own. */
    private record Lens(Defocus defocus, Wavefront places) implements Chain {
        @Override
        public List<Stage> stages(Unknowns blocks) {
            return List.of(new Source(PUPIL, false), places, defocus, new FarField(false));
        }

        @Override
        public int modes(Unknowns blocks) {
            return 1 + blocks.size(NEIGHBOURS) / EACH;
        }
    }

    @Override
    public List<String> ambiguities() {
        return List.of(
                "global phase",
                "tilt and defocus, with the place of the point",
                "the mirrored conjugate, with the planes reversed");
    }

    @Override
    public Solution solve(Host host, Settings settings) {
        Camera camera = host.camera();
        Experiment.check(camera, settings, 0, new double[0]);
        Settings.require(
                step != 0 && Double.isFinite(step) && settings.modes() == 1,
                "the step must not be 0, and a focal stack has one mode");
        Settings.require(!settings.get(Key.POSITIONS), "a focal stack has no positions to fit");
        Shape shape = new Shape(camera.shape());
        int count = camera.count();
        BadPixels bad = BadPixels.find(camera, camera.whole(), settings);
        int[] bead = brightest(bad.hiddenIn(camera));
        double[] open = microscope.pupil(shape, 1);
        Function<Fit<Lens>, Image> pupil =
                fit -> new Image(Phase.fixed(new Diagonal(open).apply(fit.get(PUPIL)), open.length), shape);
        Reconstruction<Lens> run = new Reconstruction<>(
                host,
                new FrameLayout(IntStream.range(0, count).toArray(), camera.shape(), new int[] {bead[1], bead[2]}, bad),
                settings,
                fit -> new Picture(pupil.apply(fit), new double[2], open));
        run.notes.add("The point was taken at pixel " + bead[1] + "," + bead[2] + " of plane " + bead[0]
                + ", which is the brightest.");
        double[] mean = run.statistics().mean();
        double level = Refinement.allowed(settings, Form.BACKGROUND) ? Vectors.quantile(mean, 0.25) : 0;
        double size = Math.sqrt((Vectors.total(mean) - level * mean.length + 1e-9 * level) / Vectors.total(open));
        double[] flat = Image.real(shape, j -> size).z();
        Picture earlier = Picture.earlier(settings);
        Settings.require(
                earlier == null
                        || (earlier.get(ZERNIKE).length > 0 && earlier.image().size() == shape.size()),
                "--start must be a result of psf on frames of this size");
        Fit<Lens> fit = Fit.of(
                        new Lens(
                                new Defocus(open, microscope.defocus(shape, step), Vectors.of(count, k -> k - bead[0])),
                                places(shape)),
                        run.frames())
                .with(
                        PUPIL,
                        earlier == null ? flat : earlier.image().z(),
                        (at, context) -> new SmoothChange(
                                shape,
                                2 / microscope.cutoff(),
                                Math.sqrt(context.energy() / at.frames().cardinality())));
        fit = Refinement.allowed(settings, Form.BACKGROUND)
                ? DetectorBlocks.background(run, level).add().apply(fit)
                : fit;
        Fit<Lens> first = earlier == null ? fit : DetectorBlocks.resumed(run, fit, earlier);
        Supplier<Fit<Lens>> afresh = () -> run.converge(first.on(run.frames()), Reconstruction.FINE / 10, "pupil");
        fit = Refinement.of(
                run,
                CorruptFrames.without(run, afresh.get(), afresh),
                List.of(
                        new Refinement.Option<>("neighbour", true, some -> neighbour(run, some, first)),
                        DetectorBlocks.gain(run)));
        // Noise roughens a pupil that is free in every pixel. That freedom is given only if it explains most of the
        // rest.
        Fit<Lens> rough = fit.with(PUPIL, fit.get(PUPIL), Preconditioner.uniform(1));
        fit = run.converge(
                        !run.exact(fit) && run.trial(rough, 20).residual() < 0.5 * fit.residual() ? rough : fit,
                        Reconstruction.FINE / 10,
                        "all blocks")
                .withUnitGain(PUPIL);

        Zernike wavefront = new Zernike(shape, microscope.cutoff());
        double[] waves = wavefront.fit(pupil.apply(fit));
        HalfSets<Lens> halves = HalfSets.of(run, fit, PUPIL, flat, 50);
        double apart = Zernike.rms(
                Vectors.sum(wavefront.fit(pupil.apply(halves.one())), -1, wavefront.fit(pupil.apply(halves.other()))));
        double strehl = wavefront.strehl(waves, pupil.apply(fit));
        double plain = run.residual(fit.with(PUPIL, new double[flat.length]));
        ImageVerdict verdict = ImageVerdict.of(
                run,
                fit,
                "two half sets give wavefronts " + brief(apart) + " waves apart. The RMS wavefront error is "
                        + brief(Zernike.rms(waves)) + " waves, and the Strehl ratio " + brief(strehl),
                ADVICE,
                new ImageVerdict.Check(
                        count < 3
                                || apart > MOST_APART
                                || plain * plain
                                        < 2 * fit.residual() * fit.residual()
                                                - run.misfits(fit).noise(),
                        "The residual is " + brief(fit.residual()) + ", against " + brief(plain)
                                + " with no point at all, and two half sets give wavefronts " + brief(apart)
                                + " waves apart. Take at least three planes around the focus. " + ADVICE));
        return run.solution(
                fit,
                new Picture(pupil.apply(fit), new double[2], open)
                        .with(ZERNIKE, waves)
                        .with(RMS, Zernike.rms(waves))
                        .with(STREHL, strehl),
                verdict);
    }

    /** The phases that move a point by one pixel down, one across, and one plane. */
    private Wavefront places(Shape shape) {
        return new Wavefront(
                NEIGHBOURS,
                new double[][] {
                    shape.map(j -> 2 * Math.PI * shape.fromMiddle(j, 0)),
                    shape.map(j -> 2 * Math.PI * shape.fromMiddle(j, 1)),
                    microscope.defocus(shape, step)
                },
                1);
    }

    /** With one more bead, where most light is left over. The pupil begins again, since it has bent to send light there. */
    private Fit<Lens> neighbour(Reconstruction<Lens> run, Fit<Lens> fit, Fit<Lens> first) {
        double[] known = fit.get(NEIGHBOURS);
        if (known.length == EACH * MOST_NEIGHBOURS) {
            return fit;
        }
        Shape shape = run.layout.frame();
        Fit<Lens> plain = fit.with(PUPIL, first.get(PUPIL));
        double[] left = run.misfits(plain).pixels();
        Image smooth = Image.real(shape, j -> left[j]).blurred(0.25 / microscope.cutoff());
        // Within the second dark ring, a further bead cannot be told from an aberration.
        int peak = IntStream.range(0, left.length)
                .filter(j -> Math.sqrt(shape.squaredFrequency(j)) * shape.width() * microscope.cutoff() > 1.2)
                .boxed()
                .max(Comparator.comparingDouble(smooth::re))
                .orElse(0);
        double[] place = Vectors.of(2, axis -> shape.frequency(peak, axis) * shape.lengths()[axis]);

        double[] more = DoubleStream.concat(Arrays.stream(known), DoubleStream.of(-1, place[0], place[1], 0))
                .toArray();
        Fit<Lens> again = plain.with(NEIGHBOURS, more, Preconditioner.measured(0.05));
        for (int round = 0; round < 3; round++) {
            again = run.trial(again, 20);
        }
        return again;
    }

    /** Plane, row and column. A pixel counts with the dimmer of its neighbours, so that a hot one does not. */
    private static int[] brightest(Camera camera) {
        int width = camera.shape()[1];
        int[] best = new int[3];
        double most = 0;
        for (int k = 0; k < camera.count(); k++) {
            double[] y = camera.read(k);
            for (int j = 1; j + 1 < y.length; j++) {
                double level = y[j] * Math.min(y[j - 1], y[j + 1]);
                if (level > most) {
                    most = level;
                    best = new int[] {k, j / width, j % width};
                }
            }
        }
        return best;
    }
}
