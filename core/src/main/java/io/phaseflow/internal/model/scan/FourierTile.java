package io.phaseflow.internal.model.scan;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.Term;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Fourier ptychography of one box of the frames, under lamps with these direction sines. The object is its spectrum. */
record FourierTile(Microscope microscope, double[] sines, int[] box, int upsample, Settings settings)
        implements Studio.Task {
    private static final Set<String> OBJECT = Set.of(Geometry.OBJECT);

    /** Depths of field that the search for focus goes each way. */
    private static final int DEPTHS = 6;

    /** The lamps nearest the axis, which that search uses. */
    private static final int TRIED = 25;

    /** Pixels on each side of the pupil's edge that are in doubt. */
    private static final double EDGE = 2;

    private int[] shape() {
        return new int[] {box[2], box[3]};
    }

    @Override
    public Solution run(Studio studio) {
        Optics optics = Optics.of(Optics.Kind.INVERSE, shape());
        double[] given = IntStream.range(0, sines.length)
                .mapToDouble(k -> sines[k] * box[2 + k % 2] * microscope.pixel() / microscope.wavelength())
                .toArray();
        Loading loading = new Loading(Loading.compact(given), box, new int[2]);
        double[] positions = loading.arranged(given, false);
        Session session = new Session(
                studio,
                loading,
                settings,
                new Session.Support(0, microscope.pupil(optics, 1.02 + EDGE / radius()), true),
                fit -> picture(fit, positions));
        BitSet all = new BitSet();
        all.set(0, positions.length / 2);
        Geometry geometry =
                Geometry.around(optics, positions, all, Geometry.REACH).using(session.used);
        int[] inward = session.used.stream()
                .boxed()
                .sorted(Comparator.comparingDouble(k -> Math.hypot(positions[2 * k], positions[2 * k + 1])))
                .mapToInt(Integer::intValue)
                .toArray();
        double[] bright = studio.camera().read(loading.order()[inward[0]], box);
        double typical = session.overview.energies()[inward[0]] / bright.length;
        double[] spectrum = Waves.centred(
                Waves.unitary(
                        Waves.polar(
                                bright.length,
                                j -> Math.sqrt(Double.isNaN(bright[j]) ? typical : Math.max(0, bright[j])),
                                j -> 0),
                        shape(),
                        false),
                shape(),
                false);
        Function<Geometry, double[]> start = placed -> {
            int[] origin = origin(placed, positions);
            return Waves.cut(
                    spectrum, shape(), new int[] {-origin[0], -origin[1], placed.canvas()[0], placed.canvas()[1]});
        };
        BitSet some = new BitSet();
        Arrays.stream(inward).limit(TRIED).forEach(some::set);
        Geometry small = Geometry.around(optics, positions, some, 0);
        double focus =
                focus(distance -> session.trial(Fit.of(small, start.apply(small), pupil(optics, distance)), OBJECT, 8)
                        .residual());
        session.notes.add("The search for focus ended at " + brief(focus * 1e6) + " um.");
        Set<String> free = new TreeSet<>(Set.of(Geometry.OBJECT, Geometry.PROBE));
        Fit fit = session.converge(
                session.descend(Fit.of(geometry, start.apply(geometry), pupil(optics, focus)), OBJECT, 5, "object"),
                free,
                Session.ROUGH,
                "object and pupil");
        fit = session.extend(fit, free, Term.GAIN, session.ones());
        fit = session.extend(fit, free, Term.BACKGROUND, new double[] {
            Math.sqrt(0.3
                    * session.used.stream()
                            .mapToDouble(k -> session.overview.energies()[k])
                            .min()
                            .orElseThrow()
                    / bright.length)
        });
        fit = session.extend(fit, free, Geometry.SHIFTS, new double[positions.length], false);
        fit = session.normalised(session.converge(fit, free, Session.FINE, "all parts"), Geometry.OBJECT);
        return judged(
                session, fit, Halves.of(session, fit, start.apply(geometry), Geometry.OBJECT, 30), positions, free);
    }

    /** Where the window of a lamp on the axis would begin. */
    private static int[] origin(Geometry geometry, double[] positions) {
        return IntStream.range(0, 2)
                .map(axis -> (int) Math.round(geometry.positions()[axis] - positions[axis]))
                .toArray();
    }

    private double radius() {
        return microscope.cutoff() * Math.min(box[2], box[3]);
    }

    /** Its edge is soft, since rounding may move a lamp that is just inside to just outside. */
    private double[] pupil(Optics optics, double distance) {
        double[] open = IntStream.range(0, optics.size())
                .mapToDouble(j -> Math.max(
                        0,
                        Math.min(
                                1,
                                0.5
                                        + (1 - Math.sqrt(optics.offCentre(j)) / microscope.cutoff())
                                                * radius()
                                                / (2 * EDGE))))
                .toArray();
        double[] phase = microscope.defocus(optics, distance);
        return Waves.polar(open.length, j -> open[j], j -> phase[j]);
    }

    private double focus(DoubleUnaryOperator residual) {
        double depth = microscope.wavelength() / Math.pow(microscope.aperture(), 2);
        double best = 0;
        double least = residual.applyAsDouble(0);
        for (double step = 1; step > 0.1; step /= 2) {
            double around = best;
            for (int k = step == 1 ? -DEPTHS : -1; k <= (step == 1 ? DEPTHS : 1); k++) {
                double found = k == 0 ? least : residual.applyAsDouble(around + k * step * depth);
                best = found < least ? around + k * step * depth : best;
                least = Math.min(least, found);
            }
        }
        return best;
    }

    /** A plane of the canvas as a spectrum of the final size, with zero frequency in the middle. */
    private double[] enlarged(double[] planes, Geometry geometry, double[] positions) {
        int[] origin = origin(geometry, positions);
        return Waves.cut(planes, geometry.canvas(), new int[] {
            origin[0] + box[2] / 2 - upsample * box[2] / 2,
            origin[1] + box[3] / 2 - upsample * box[3] / 2,
            upsample * box[2],
            upsample * box[3]
        });
    }

    private Solution judged(Session session, Fit fit, Halves halves, double[] positions, Set<String> free) {
        int[] large = {upsample * box[2], upsample * box[3]};
        Optics whole = Optics.of(Optics.Kind.INVERSE, large);
        double[] weights = enlarged(halves.weights(), fit.geometry(), positions);
        double[] rings = Halves.rings(
                enlarged(halves.one().get(Geometry.OBJECT), fit.geometry(), positions),
                enlarged(halves.other().get(Geometry.OBJECT), fit.geometry(), positions),
                j -> weights[j] > 0 ? Math.sqrt(whole.offCentre(j)) : 1,
                1);
        double resolution = Halves.resolution(rings);
        double pixel = microscope.pixel() / upsample;
        double reached = microscope.wavelength() / (resolution * pixel);
        double widest = IntStream.range(0, sines.length / 2)
                .mapToDouble(k -> Math.hypot(sines[2 * k], sines[2 * k + 1]))
                .max()
                .orElseThrow();
        Verdict verdict = Halves.accepted(
                session,
                fit,
                "two half sets agree down to a period of " + Halves.period(resolution, pixel) + ", an NA of "
                        + brief(reached),
                free);
        if (fit.overlap() < 1.4) {
            verdict = Verdict.unreliable("A frequency is seen by only " + brief(fit.overlap())
                    + " lamps, too little overlap to tie them together; use lamps that are closer in angle.");
        } else if (!session.exact(fit)
                && reached < microscope.aperture() + Math.min(widest, 2 * microscope.aperture()) / 2) {
            verdict = Verdict.unreliable(
                    "The residual is " + brief(fit.residual()) + ", but two half sets agree only up to an NA of "
                            + brief(reached) + ", of the " + brief(microscope.aperture() + widest)
                            + " that the lamps span, so finer detail is garbled. Check the lamps' angles and order, the pixel and the dark level, and use smaller tiles against vignetting.");
        }
        Solution picture = picture(fit, positions);
        Map<String, double[]> parts =
                new TreeMap<>(Map.of(Experiment.RINGS, rings, Experiment.RESOLUTION, new double[] {resolution}));
        double[] shifts = session.loading.arranged(fit.get(Geometry.SHIFTS), true);
        if (shifts.length > 0) {
            parts.put(Experiment.CORRECTIONS, shifts);
            parts.put(
                    "illumination",
                    IntStream.range(0, shifts.length)
                            .mapToDouble(k -> sines[k]
                                    + shifts[k] / box[2 + k % 2] / microscope.pixel() * microscope.wavelength())
                            .toArray());
        }
        return session.solution(
                fit, picture.with(picture.x(), picture.n(), picture.fitted().with(parts)), verdict);
    }

    /** The pupil gets a mean modulus of 1 and no tilt, and frequencies that no lamp reaches are 0. */
    private Solution picture(Fit fit, double[] positions) {
        int[] large = {upsample * box[2], upsample * box[3]};
        double[] pupil = fit.get(Geometry.PROBE);
        double[] open = microscope.pupil(fit.geometry().optics(), 1);
        double size = IntStream.range(0, open.length)
                .filter(j -> open[j] > 0)
                .mapToDouble(j -> Math.sqrt(Waves.power(pupil, j)))
                .average()
                .orElseThrow();
        double[] waves = new Zernike(fit.geometry().optics(), microscope.cutoff()).fit(pupil);
        double slope = 4 * Math.PI / microscope.cutoff();
        int width = fit.geometry().canvas()[1];

        double[] lit = fit.lit(1e-3);
        double[] spectrum = Waves.turned(
                fit.get(Geometry.OBJECT),
                j -> slope * (waves[2] * Math.floorDiv(j, width) / box[2] + waves[1] * (j % width) / box[3]));
        double[] level = Waves.turned(
                pupil, j -> -slope * (waves[2] * Math.floorDiv(j, box[3]) / box[2] + waves[1] * (j % box[3]) / box[3]));
        Arrays.setAll(spectrum, j -> spectrum[j] * lit[j % lit.length] * size * upsample);
        double[] x =
                Waves.unitary(Waves.centred(enlarged(spectrum, fit.geometry(), positions), large, true), large, true);
        double pixel = microscope.pixel() / upsample;
        return Session.picture(
                Phase.fixed(x, x.length / 2),
                large,
                new double[] {pixel, pixel},
                DoubleStream.generate(() -> 1).limit(x.length / 2).toArray(),
                Map.of(
                        Experiment.PUPIL,
                        Phase.fixed(Vectors.scale(level, 1 / size), open.length),
                        Experiment.PUPIL_SHAPE,
                        new double[] {box[2], box[3]}));
    }
}
