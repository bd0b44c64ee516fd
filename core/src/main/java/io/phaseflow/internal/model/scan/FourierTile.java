package io.phaseflow.internal.model.scan;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.Term;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.Restricted;
import io.phaseflow.internal.settings.Key;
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
import java.util.function.BiFunction;
import java.util.function.IntBinaryOperator;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Fourier ptychography of one box of the frames, under lamps with these direction sines. The object is its spectrum.
 *
 * @param shape of the field that is solved for, with the box in its middle
 */
record FourierTile(Microscope microscope, double[] sines, int[] box, int[] shape, int upsample, Settings settings)
        implements Studio.Task {
    private static final Set<String> OBJECT = Set.of(Geometry.OBJECT);

    /** The lamps nearest the axis, which that search uses. */
    private static final int TRIED = 25;

    /** Pixels on each side of the pupil's edge that are in doubt. */
    private static final double EDGE = 2;

    @Override
    public Solution run(Studio studio) {
        Optics optics = Optics.of(Optics.Kind.INVERSE, shape);
        double[] given = given();
        Loading loading = new Loading(Loading.compact(given), box, shape, new int[2]);
        double[] positions = loading.arranged(given, false);
        int[] inner = loading.inner();
        Session session = new Session(
                studio,
                loading,
                settings,
                new Session.Support(0, microscope.pupil(optics, 1.02 + EDGE / radius()), true),
                fit -> picture(fit, positions, inner));
        int[] inward = session.used.stream()
                .boxed()
                .sorted(Comparator.comparingDouble(k -> Math.hypot(positions[2 * k], positions[2 * k + 1])))
                .mapToInt(Integer::intValue)
                .toArray();
        double[] bright = loading.read(studio.camera(), inward[0]);
        double typical = session.overview.energies()[inward[0]] / box[2] / box[3];
        double[] spectrum = Waves.centred(
                Waves.unitary(
                        Waves.polar(
                                bright.length,
                                j -> Math.sqrt(Double.isNaN(bright[j]) ? typical : Math.max(0, bright[j])),
                                j -> 0),
                        shape,
                        false),
                shape,
                false);
        BiFunction<Geometry, double[], double[]> start = (placed, places) -> {
            int[] origin = origin(placed, places);
            return Waves.cut(
                    spectrum, shape, new int[] {-origin[0], -origin[1], placed.canvas()[0], placed.canvas()[1]});
        };
        BitSet some = new BitSet();
        Arrays.stream(inward).limit(TRIED).forEach(some::set);
        ToDoubleBiFunction<double[], Double> trial = (places, distance) -> {
            Geometry small = Geometry.around(optics, places, some, 0);
            return session.trial(Fit.of(small, start.apply(small, places), pupil(optics, distance)), OBJECT, 8)
                    .residual();
        };
        double focus = Alignment.focus(microscope, distance -> trial.applyAsDouble(positions, distance));
        session.notes.add("The search for focus ended at " + brief(focus * 1e6) + " um.");
        double[] offset = settings.find(Key.FIT) == null || settings.get(Key.POSITIONS)
                ? Alignment.offset(radius(), EDGE, by -> trial.applyAsDouble(Alignment.moved(positions, by), focus))
                : new double[2];
        // In place, so that previews follow.
        System.arraycopy(Alignment.moved(positions, offset), 0, positions, 0, positions.length);
        if (Vectors.norm(offset) > 0) {
            session.notes.add("The lamps fit better " + brief(sine(offset[0], 0)) + " further down and "
                    + brief(sine(offset[1], 1)) + " further across, in direction sines, and were moved.");
        }
        BitSet all = new BitSet();
        all.set(0, positions.length / 2);
        Geometry geometry =
                Geometry.around(optics, positions, all, Geometry.REACH).using(session.used);
        Set<String> free = new TreeSet<>(Set.of(Geometry.OBJECT, Geometry.PROBE));
        Fit fit = session.converge(
                session.descend(
                        Fit.of(geometry, start.apply(geometry, positions), pupil(optics, focus)), OBJECT, 5, "object"),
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
                    / box[2]
                    / box[3])
        });
        fit = session.extendPositions(fit, free);
        fit = session.normalised(session.converge(fit, free, Session.FINE, "all parts"), Geometry.OBJECT);
        return judged(
                session,
                fit,
                Halves.of(session, fit, start.apply(geometry, positions), Geometry.OBJECT, 30),
                positions,
                free);
    }

    /** The direction sine of so many pixels of the spectrum. */
    private double sine(double pixels, int axis) {
        return pixels / shape[axis] / microscope.pixel() * microscope.wavelength();
    }

    /** The lamps in those pixels. */
    private double[] given() {
        return IntStream.range(0, sines.length)
                .mapToDouble(k -> sines[k] / sine(1, k % 2))
                .toArray();
    }

    /** Where the window of a lamp on the axis would begin. */
    private static int[] origin(Geometry geometry, double[] positions) {
        return IntStream.range(0, 2)
                .map(axis -> (int) Math.round(geometry.positions()[axis] - positions[axis]))
                .toArray();
    }

    private double radius() {
        return microscope.cutoff() * Math.min(shape[0], shape[1]);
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

    /** A plane of the canvas as a spectrum of the final size, with zero frequency in the middle. */
    private double[] enlarged(double[] planes, Geometry geometry, double[] positions) {
        int[] origin = origin(geometry, positions);
        return Waves.cut(planes, geometry.canvas(), new int[] {
            origin[0] + shape[0] / 2 - upsample * shape[0] / 2,
            origin[1] + shape[1] / 2 - upsample * shape[1] / 2,
            upsample * shape[0],
            upsample * shape[1]
        });
    }

    /** The picture of such a spectrum, in the box alone. */
    private double[] seen(double[] spectrum, int[] inner) {
        int[] large = {upsample * shape[0], upsample * shape[1]};
        return Waves.cut(
                Waves.unitary(Waves.centred(spectrum, large, true), large, true),
                large,
                Arrays.stream(inner).map(length -> upsample * length).toArray());
    }

    /** Such a spectrum without the margin, which nothing measures. The picture fades out first, since a shared edge would correlate. */
    private double[] within(double[] spectrum, int[] inner) {
        if (box[2] == shape[0]) {
            return spectrum;
        }
        int[] part = {upsample * box[2], upsample * box[3]};
        int[] large = {upsample * shape[0], upsample * shape[1]};
        double[] x = seen(spectrum, inner);
        Arrays.setAll(x, j -> x[j] * taper(j / part[1] % part[0], part[0]) * taper(j % part[1], part[1]));
        return Waves.centred(
                Waves.unitary(Waves.cut(x, part, new int[] {0, 0, large[0], large[1]}), large, false), large, false);
    }

    private static double taper(int at, int length) {
        return Math.pow(Math.sin(Math.PI / 2 * Math.sqrt(FourierPtychography.fade(at, length))), 2);
    }

    private Solution judged(Session session, Fit fit, Halves halves, double[] positions, Set<String> free) {
        int[] large = {upsample * shape[0], upsample * shape[1]};
        Optics whole = Optics.of(Optics.Kind.INVERSE, large);
        double[] open = microscope.pupil(fit.geometry().optics(), 1);
        // A few pixels on the rim of a fitted pupil can be bright enough to make all others seem dark.
        double[] weights =
                enlarged(halves.under(Arrays.copyOf(open, 2 * open.length)).weights(), fit.geometry(), positions);
        int[] inner = session.loading.inner();
        double[] rings = Halves.rings(
                within(enlarged(halves.one().get(Geometry.OBJECT), fit.geometry(), positions), inner),
                within(enlarged(halves.other().get(Geometry.OBJECT), fit.geometry(), positions), inner),
                j -> weights[j] > 0 ? Math.sqrt(whole.offCentre(j)) : 1,
                (double) box[2] * box[3] / shape[0] / shape[1]);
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
        Solution picture = picture(fit, positions, inner);
        Map<String, double[]> parts =
                new TreeMap<>(Map.of(Experiment.RINGS, rings, Experiment.RESOLUTION, new double[] {resolution}));
        double[] found = session.loading.arranged(
                fit.get(Geometry.SHIFTS).length > 0 ? Vectors.sum(positions, 1, fit.get(Geometry.SHIFTS)) : positions,
                true);
        double[] shifts = Vectors.sum(found, -1, given());
        if (Vectors.norm(shifts) > 0) {
            parts.put(Experiment.CORRECTIONS, shifts);
            parts.put(
                    "illumination",
                    IntStream.range(0, found.length)
                            .mapToDouble(k -> sine(found[k], k % 2))
                            .toArray());
        }
        return session.solution(
                fit, picture.with(picture.x(), picture.n(), picture.fitted().with(parts)), verdict);
    }

    /** The pupil gets a mean modulus of 1 and no tilt, and frequencies that no lamp reaches are 0. */
    private Solution picture(Fit fit, double[] positions, int[] inner) {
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

        // What only the doubtful rim of the pupil reaches fills with noise.
        double[] lit =
                fit.with(Geometry.PROBE, Arrays.copyOf(open, 2 * open.length)).lit(0);
        double[] spectrum = Waves.turned(
                fit.get(Geometry.OBJECT),
                j -> slope * (waves[2] * Math.floorDiv(j, width) / shape[0] + waves[1] * (j % width) / shape[1]));
        double[] level = Waves.turned(
                pupil,
                j -> -slope
                        * (waves[2] * Math.floorDiv(j, shape[1]) / shape[0] + waves[1] * (j % shape[1]) / shape[1]));
        Arrays.setAll(spectrum, j -> spectrum[j] * lit[j % lit.length] * size * upsample);
        double[] x = seen(enlarged(spectrum, fit.geometry(), positions), inner);
        double pixel = microscope.pixel() / upsample;
        return Session.picture(
                Phase.fixed(x, x.length / 2),
                new int[] {upsample * box[2], upsample * box[3]},
                new double[] {pixel, pixel},
                DoubleStream.generate(() -> 1).limit(x.length / 2).toArray(),
                Map.of(
                        Experiment.PUPIL,
                        Phase.fixed(
                                Vectors.scale(Restricted.select(level, nearest(), open.length), 1 / size),
                                box[2] * box[3]),
                        Experiment.PUPIL_SHAPE,
                        new double[] {box[2], box[3]}));
    }

    /** For each frequency of the box, the nearest one of the field. */
    private int[] nearest() {
        IntBinaryOperator along = (axis, at) -> (int) Math.max(
                0,
                Math.min(
                        shape[axis] - 1,
                        shape[axis] / 2 + Math.round((double) (at - box[2 + axis] / 2) * shape[axis] / box[2 + axis])));
        return IntStream.range(0, box[2] * box[3])
                .map(j -> along.applyAsInt(0, j / box[3]) * shape[1] + along.applyAsInt(1, j % box[3]))
                .toArray();
    }
}
