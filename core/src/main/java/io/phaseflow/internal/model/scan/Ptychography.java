package io.phaseflow.internal.model.scan;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.Term;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Modes;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A probe scanned over an object.
 *
 * @param positions row and column of each window, in pixels from any origin
 * @param probe its modes; empty if it is to be found from the data
 * @param fresnel as in {@link Optics}; empty for the far field
 * @param pixel of the object in metres, down and across; 0 if it is not known
 */
public record Ptychography(double[] positions, double[] probe, boolean fixedProbe, double[] fresnel, double[] pixel)
        implements Experiment {
    private static final Set<String> OBJECT = Set.of(Geometry.OBJECT);

    /** A residual below which the data are all but clean. */
    private static final double NEARLY = 2e-3;

    /**
     * The shares of what the frames vary beyond photon noise that the fit may leave, and that a half set may leave of the
     * other half. Shuffled positions leave more.
     */
    private static final double MOST_UNEXPLAINED = 0.25, MOST_UNPREDICTED = 0.64;

    /** Frames near the middle of the scan on which its arrangement and the probe's start are tried. */
    private static final int TRIED = 64;

    private static final List<String> ARRANGEMENTS = List.of(
            "as given",
            "with its rows reversed",
            "with its columns reversed",
            "with both axes reversed",
            "with its axes exchanged",
            "with its axes exchanged, and then the rows reversed",
            "with its axes exchanged, and then the columns reversed",
            "with its axes exchanged and both reversed");

    @Override
    public List<String> ambiguities() {
        return fixedProbe
                ? List.of("global phase")
                : Stream.concat(
                                Stream.of(
                                        "a complex factor, a shift and a phase ramp between object and probe",
                                        "a periodic pattern, if the scan is a raster"),
                                probe.length == 0 && fresnel.length == 0
                                        ? Stream.of("the mirrored conjugate, with the scan reversed")
                                        : Stream.empty())
                        .toList();
    }

    @Override
    public Solution solve(Studio studio, Settings settings) {
        Camera camera = studio.camera();
        Experiment.check(camera, settings, 2, positions);
        Optics optics = Optics.of(fresnel.length > 0 ? Optics.Kind.NEAR : Optics.Kind.FAR, camera.shape(), fresnel);
        Settings.require(
                probe.length % (2 * optics.size()) == 0
                        && (probe.length == 0
                                ? !fixedProbe
                                : Vectors.norm(probe) > 0 && Double.isFinite(Vectors.norm(probe))),
                "the probe must be finite, not zero, and as large as a frame, or a stack of such modes; a fixed probe must be given");
        int[] centre = optics.kind() == Optics.Kind.NEAR
                ? new int[2]
                : Objects.requireNonNullElseGet(settings.find(Key.CENTER), () -> ProbeStarts.centre(camera));
        Session session = new Session(
                studio,
                new Loading(Loading.compact(positions), new int[] {0, 0, optics.height(), optics.width()}, centre),
                settings,
                Session.Support.ANY,
                this::picture);
        if (optics.kind() == Optics.Kind.FAR) {
            session.notes.add("Zero frequency was taken at pixel " + centre[0] + "," + centre[1] + " of the patterns.");
        }
        Set<String> free = new TreeSet<>(fixedProbe ? OBJECT : Set.of(Geometry.OBJECT, Geometry.PROBE));
        Fit fit = session.converge(
                session.descend(start(session, optics), OBJECT, 3, "object"), free, Session.ROUGH, "object and probe");
        fit = refined(session, fit, free);
        return judged(session, session.normalised(fit, Geometry.PROBE), free);
    }

    private double[] arranged(Session session, int arrangement) {
        double[] given = session.loading.arranged(positions, false);
        return IntStream.range(0, given.length)
                .mapToDouble(k -> given[k ^ (arrangement >> 2)] * (1 - 2 * (arrangement >> (k % 2) & 1)))
                .toArray();
    }

    private record Tried(int arrangement, double[] start, Fit fit) {}

    /** Tries each arrangement of the axes with each start of the probe, and the best of those for longer. */
    private Fit start(Session session, Optics optics) {
        double[] given = arranged(session, 0);
        double[] middle = IntStream.range(0, 2)
                .mapToDouble(axis -> session.used.stream()
                        .mapToDouble(k -> given[2 * k + axis])
                        .average()
                        .orElseThrow())
                .toArray();
        BitSet some = new BitSet();
        session.used.stream()
                .boxed()
                .sorted(Comparator.comparingDouble(
                        k -> Math.hypot(given[2 * k] - middle[0], given[2 * k + 1] - middle[1])))
                .limit(TRIED)
                .forEach(some::set);
        double energy = Math.sqrt(Arrays.stream(session.overview.mean()).sum());
        List<double[]> starts = probe.length > 0
                ? List.of(Vectors.resize(probe.clone(), fixedProbe ? Vectors.norm(probe) : energy))
                : ProbeStarts.of(optics, session.overview.mean());
        Set<String> free = fixedProbe ? OBJECT : Set.of(Geometry.OBJECT, Geometry.PROBE);
        List<Tried> tried = new ArrayList<>();
        // Without a probe, the far field cannot tell a scan from its reverse.
        for (int arrangement : probe.length == 0 && optics.kind() == Optics.Kind.FAR
                ? List.of(0, 1, 4, 5)
                : List.of(0, 1, 2, 3, 4, 5, 6, 7)) {
            for (double[] start : starts) {
                Fit fit = clear(Geometry.around(optics, arranged(session, arrangement), some, 0), start, energy);
                tried.add(new Tried(arrangement, start, session.trial(session.trial(fit, OBJECT, 2), free, 10)));
            }
        }
        Comparator<Tried> closest =
                Comparator.comparingDouble(one -> one.fit.residual() * (one.arrangement == 0 ? 0.95 : 1));
        Tried best = tried.stream().sorted(closest).limit(starts.size() > 1 ? 6 : 3).toList().stream()
                .map(one -> new Tried(one.arrangement, one.start, session.trial(one.fit, free, 25)))
                .min(closest)
                .orElseThrow();
        session.notes.add("The scan was taken " + ARRANGEMENTS.get(best.arrangement) + ", which fits best.");
        BitSet all = new BitSet();
        all.set(0, given.length / 2);
        return clear(
                Geometry.around(optics, arranged(session, best.arrangement), all, Geometry.REACH)
                        .using(session.used),
                best.fit.get(Geometry.PROBE),
                energy);
    }

    /** A fixed probe keeps its size, so the object takes that of the readings. */
    private static Fit clear(Geometry geometry, double[] probe, double energy) {
        Fit fit = Fit.clear(geometry, probe);
        Vectors.scale(fit.get(Geometry.OBJECT), energy / Vectors.norm(probe));
        return fit;
    }

    private Fit refined(Session session, Fit rough, Set<String> free) {
        Fit fit = rough;
        int wanted = session.settings.modes();
        if (Arrays.stream(positions).anyMatch(at -> Math.abs(at - Math.rint(at)) > 1e-3)) {
            Fit finer = session.descend(fit.in(fit.geometry().finer()), free, 8, "fine positions");
            fit = finer.residual() > (1 - Session.ROUGH) * fit.residual()
                    ? finer
                    : session.converge(finer, free, Session.ROUGH, "fine positions");
        }
        if (!fixedProbe && wanted > fit.modes().size()) {
            fit = session.converge(
                    session.descend(
                            fit.withModes(ProbeStarts.modes(
                                    fit.modes(), wanted, fit.geometry().optics())),
                            free,
                            20,
                            "modes"),
                    free,
                    Session.ROUGH,
                    "modes");
        }
        fit = session.extendPositions(fit, free);
        fit = session.extend(fit, free, Term.GAIN, session.ones());
        double quartile = Arrays.stream(session.overview.mean()).sorted().toArray()[session.overview.mean().length / 4];
        fit = session.extend(
                fit,
                free,
                Term.BACKGROUND,
                Arrays.stream(session.overview.mean())
                        .map(mean -> Math.sqrt(0.03 * Math.min(mean, 10 * quartile)))
                        .toArray());
        fit = session.converge(fit, free, Session.FINE, "all parts");
        for (double dim = 0.03;
                fit.residual() < NEARLY && !session.exact(fit) && !session.over() && dim > 1e-4;
                dim /= 5) {
            Fit again = session.converge(session.descend(wiped(fit, dim), free, 40, "fringe"), free, 0.2, "fringe");
            fit = again.residual() < fit.residual() ? again : fit;
        }
        return fit;
    }

    /** With little noise, what is left is mostly false minima in the dim fringe. This begins there afresh. */
    private static Fit wiped(Fit fit, double dim) {
        double[] lit = fit.lit(dim);
        double[] object = fit.get(Geometry.OBJECT);
        double[] spread =
                Waves.polar(lit.length, j -> lit[j] * Math.sqrt(Waves.power(object, j)), j -> Waves.phase(object, j));
        // The fringe takes the phase of its lit neighbours.
        double[] blurred =
                new Scalings.Blur(fit.geometry().canvas(), fit.geometry().canvas()[0] / 25.0, 1).apply(spread);
        double size = Vectors.norm(spread) / Math.sqrt(Arrays.stream(lit).sum());
        return fit.with(
                Geometry.OBJECT,
                Waves.polar(
                        lit.length,
                        j -> lit[j] > 0 ? Math.sqrt(Waves.power(object, j)) : size,
                        j -> Waves.phase(lit[j] > 0 ? object : blurred, j)));
    }

    /**
     * A half set's object has two unknowns for each pixel, which half the overlap sees. It takes up that share of the noise,
     * and brings it into what it predicts.
     */
    private static boolean predicts(Halves halves, Overview overview, double overlap) {
        double spread = Math.pow(overview.spread(), 2);
        double noise = Math.min(spread, (spread - overview.beyondNoise(overview.spread())) * (1 + 4 / overlap));
        return Math.pow(halves.crossed(), 2) - noise <= MOST_UNPREDICTED * (spread - noise);
    }

    private Solution judged(Session session, Fit fit, Set<String> free) {
        double size = Math.sqrt(session.overview.energy() / session.loading.order().length)
                / Vectors.norm(fit.get(Geometry.PROBE));
        Halves halves =
                Halves.of(session, fit, Waves.polar(fit.geometry().area(), j -> size, j -> 0), Geometry.OBJECT, 12);
        double[] rings = halves.ringsOfPictures();
        double resolution = Halves.resolution(rings);
        Overview overview = session.overview;
        double signal = Math.max(1e-12, overview.beyondNoise(overview.spread()));
        Verdict verdict = Halves.accepted(
                session, fit, "two half sets agree down to a period of " + Halves.period(resolution, pixel[0]), free);
        if (fit.overlap() < 1.6) {
            verdict = Verdict.unreliable(
                    "A pixel is lit by only " + brief(fit.overlap())
                            + " frames, too little overlap to tie them together; scan with smaller steps, and check the units of the positions.");
        } else if (!session.exact(fit)
                && (overview.beyondNoise(fit.residual()) > MOST_UNEXPLAINED * signal
                        || Double.isInfinite(resolution)
                        || (fit.residual() > 0.01 && !predicts(halves, overview, fit.overlap())))) {
            verdict = Verdict.unreliable(
                    "The residual is " + brief(fit.residual()) + ", and each half set predicts the other to "
                            + brief(halves.crossed()) + ", where the mean pattern alone gives "
                            + brief(session.overview.spread())
                            + ". The geometry is probably wrong: check the units and order of the positions, the distances and the wavelength.");
        }
        Solution picture = picture(fit);
        Map<String, double[]> parts = new TreeMap<>(Map.of(RINGS, rings, RESOLUTION, new double[] {resolution}));
        double[] shifts = Arrays.copyOf(fit.get(Geometry.SHIFTS), positions.length);
        double[] placed = Vectors.sum(fit.geometry().positions(), 1, shifts);
        Arrays.setAll(placed, k -> placed[k] - Geometry.REACH);
        parts.put(Geometry.SHIFTS, session.loading.arranged(placed, true));
        parts.put(CORRECTIONS, session.loading.arranged(shifts, true));
        return session.solution(
                fit, picture.with(picture.x(), picture.n(), picture.fitted().with(parts)), verdict);
    }

    /** Unless the probe is fixed, the lit object gets a mean modulus of 1 and in the far field no mean slope of its phase. */
    private Solution picture(Fit fit) {
        Geometry geometry = fit.geometry();
        int[] canvas = geometry.canvas();
        int width = geometry.optics().width();
        double[] lit = fit.lit(0.05);
        double[] found = fit.get(Geometry.OBJECT);
        double[] slope = fixedProbe || fresnel.length > 0 ? new double[2] : Registration.slope(found, lit, canvas[1]);
        double[] flat = Waves.turned(found, j -> -slope[0] * Math.floorDiv(j, canvas[1]) - slope[1] * (j % canvas[1]));
        double size = fixedProbe
                ? 1
                : IntStream.range(0, lit.length)
                        .filter(j -> lit[j] > 0)
                        .mapToDouble(j -> Math.sqrt(Waves.power(found, j)))
                        .average()
                        .orElse(1);
        double[] object = Phase.rotate(
                flat,
                lit.length,
                Kernels.BEST.dot(flat, 0, lit, 0, lit.length),
                -Kernels.BEST.dot(flat, lit.length, lit, 0, lit.length));
        List<double[]> modes = Modes.orthogonal(fit.modes(), geometry.optics().size()).stream()
                .map(mode -> Waves.turned(
                        Vectors.times(mode, size), j -> slope[0] * Math.floorDiv(j, width) + slope[1] * (j % width)))
                .toList();
        int[] box = {Geometry.REACH, Geometry.REACH, canvas[0] - 2 * Geometry.REACH, canvas[1] - 2 * Geometry.REACH};
        return Session.picture(
                Waves.cut(Vectors.scale(object, 1 / size), canvas, box),
                new int[] {box[2], box[3]},
                pixel,
                Waves.cut(lit, canvas, box),
                Map.of(Geometry.PROBE, Modes.joined(modes), PUPIL_SHAPE, new double[] {
                    geometry.optics().height(), width
                }));
    }
}
