package io.phaseflow.internal.model.scan;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.Term;
import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Pictures of a point at planes {@code step} metres apart. The object is the pupil, with zero frequency in the middle. */
public record FocalStack(Microscope microscope, double step) implements Experiment {
    /** In waves, in Noll's order from piston; the RMS error and the Strehl ratio leave out piston, tilt and defocus. */
    public static final String ZERNIKE = "zernike", RMS = "rms_wavefront_error", STREHL = "strehl_ratio";

    @Override
    public List<String> ambiguities() {
        return List.of(
                "global phase",
                "tilt and defocus, with the place of the point",
                "the mirrored conjugate, with the planes reversed");
    }

    @Override
    public Solution solve(Studio studio, Settings settings) {
        Camera camera = studio.camera();
        Experiment.check(camera, settings, 0, new double[0]);
        int[] shape = camera.shape();
        int count = camera.count();
        Settings.require(
                step != 0 && Double.isFinite(step) && settings.modes() == 1,
                "the step must not be 0, and a focal stack has one mode");
        Settings.require(!settings.get(Key.POSITIONS), "a focal stack has no positions to fit");
        int[] brightest = brightest(camera);
        Optics flat = Optics.of(Optics.Kind.FAR, shape);
        double[] open = microscope.pupil(flat, 1);
        Optics optics = new Optics(
                Optics.Kind.FAR,
                shape[0],
                shape[1],
                new double[0],
                microscope.defocus(flat, step),
                IntStream.range(0, count).mapToDouble(k -> k - brightest[0]).toArray());
        Function<Fit, Solution> picture = fit -> Session.picture(
                Phase.fixed(new Diagonal(open).apply(fit.get(Geometry.OBJECT)), open.length),
                shape,
                new double[2],
                open,
                Map.of());
        Session session = new Session(
                studio,
                new Loading(IntStream.range(0, count).toArray(), new int[] {0, 0, shape[0], shape[1]}, new int[] {
                    brightest[1], brightest[2]
                }),
                settings,
                new Session.Support(2 / microscope.cutoff(), new double[0], false),
                picture);
        session.notes.add("The point was taken at pixel " + brightest[1] + "," + brightest[2] + " of plane "
                + brightest[0] + ", which is the brightest.");
        double[] mean = session.overview.mean();
        boolean floored = settings.find(Key.FIT) == null || settings.terms().contains(Term.BACKGROUND);
        double level = floored ? Arrays.stream(mean).sorted().toArray()[mean.length / 4] : 0;
        double[] aperture = Waves.polar(open.length, j -> open[j], j -> 0);
        double size = Math.sqrt((Arrays.stream(mean).sum() - level * mean.length + 1e-9 * level)
                / Arrays.stream(open).sum());
        double[] start = Waves.polar(open.length, j -> size, j -> 0);
        Fit fit = Fit.of(Geometry.around(optics, new double[2 * count], session.used, 0), start, aperture);
        Set<String> free = new TreeSet<>(Set.of(Session.SMOOTH));
        if (floored) {
            fit = fit.with(Geometry.BACKGROUND, new double[] {Math.sqrt(level)});
            free.add(Geometry.BACKGROUND);
        }
        fit = session.extend(session.converge(fit, free, Session.FINE / 10, "pupil"), free, Term.GAIN, session.ones());
        // Noise roughens a pupil that is free in every pixel. That freedom is given only if it explains most of the
        // rest.
        Set<String> rough = free.stream()
                .map(part -> part.equals(Session.SMOOTH) ? Geometry.OBJECT : part)
                .collect(Collectors.toCollection(TreeSet::new));
        if (!session.exact(fit) && session.trial(fit, rough, 20).residual() < 0.5 * fit.residual()) {
            free = rough;
        }
        fit = session.normalised(session.converge(fit, free, Session.FINE / 10, "all parts"), Geometry.OBJECT);
        Zernike wavefront = new Zernike(flat, microscope.cutoff());
        double[] waves = wavefront.fit(fit.get(Geometry.OBJECT));
        Halves halves =
                Halves.of(session, fit, start, free.contains(Session.SMOOTH) ? Session.SMOOTH : Geometry.OBJECT, 50);
        double apart = Zernike.rms(Vectors.sum(
                wavefront.fit(halves.one().get(Geometry.OBJECT)),
                -1,
                wavefront.fit(halves.other().get(Geometry.OBJECT))));
        double strehl = wavefront.strehl(waves, fit.get(Geometry.OBJECT));
        double plain = session.residual(fit.with(Geometry.OBJECT, new double[start.length]), session.used);
        Verdict verdict = count < 3 || apart > 0.05 || fit.residual() > 0.5 * plain
                ? Verdict.unreliable(
                        "The residual is " + brief(fit.residual()) + ", against " + brief(plain)
                                + " with no point at all, and two half sets give wavefronts " + brief(apart)
                                + " waves apart. Take at least three planes around the focus, and check the step, the pixel, the wavelength and the NA.")
                : Halves.accepted(
                        session,
                        fit,
                        "two half sets give wavefronts " + brief(apart) + " waves apart. The RMS wavefront error is "
                                + brief(Zernike.rms(waves)) + " waves, and the Strehl ratio " + brief(strehl),
                        free);
        Solution shown = picture.apply(fit);
        return session.solution(
                fit,
                shown.with(
                        shown.x(),
                        shown.n(),
                        shown.fitted()
                                .with(Map.of(
                                        ZERNIKE, waves, RMS, new double[] {Zernike.rms(waves)}, STREHL, new double[] {
                                            strehl
                                        }))),
                verdict);
    }

    /** Plane, row and column. A pixel counts with the dimmer of its neighbours, so that a hot one does not. */
    private static int[] brightest(Camera camera) {
        int width = camera.shape()[1];
        int[] best = new int[3];
        double most = 0;
        for (int k = 0; k < camera.count(); k++) {
            double[] y = camera.read(k);
            for (int j = 1; j + 1 < y.length; j++) {
                double level = Math.sqrt(Math.max(0, y[j] * Math.min(y[j - 1], y[j + 1])));
                if (level > most) {
                    most = level;
                    best = new int[] {k, j / width, j % width};
                }
            }
        }
        return best;
    }
}
