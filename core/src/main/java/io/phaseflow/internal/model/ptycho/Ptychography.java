package io.phaseflow.internal.model.ptycho;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.internal.imaging.BadPixels;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.CorruptFrames;
import io.phaseflow.internal.imaging.Damping;
import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameLayout;
import io.phaseflow.internal.imaging.FrameStatistics;
import io.phaseflow.internal.imaging.HalfSets;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.imaging.Misfits;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.imaging.Registration;
import io.phaseflow.internal.imaging.RingCorrelation;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Drift;
import io.phaseflow.internal.optics.Fresnel;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A probe scanned over an object: each frame is Σ|T(probe ⊙ window of the object)|² over the probe's modes.
 *
 * @param positions row and column of each window, in pixels from any origin
 * @param probe its modes; empty if it is to be found from the data
 * @param fresnel as in {@link Fresnel}; empty for the far field
 * @param pixel of the object in metres, down and across; 0 if it is not known
 */
public record Ptychography(double[] positions, double[] probe, boolean fixedProbe, double[] fresnel, double[] pixel)
        implements Experiment {

    /** With fewer frames for each pixel, object and probe have more unknowns than the overlap ties together. */
    private static final double LEAST_OVERLAP = 1.6;

    /** The share of what the frames vary beyond noise that a half set may leave of the other half. Shuffled positions leave more. */
    private static final double MOST_UNPREDICTED = 0.64;
    /** The frames on which optional blocks are tried, the most modes that are fitted unasked, and the degree in time of a drift. */
    private static final int SAMPLE = 200, MOST_MODES = 5, DRIFT_DEGREE = 3;

    /** With half the overlap, fewer leave the finest detail unfinished. */
    private static final int HALF_SET_ITERATIONS = 24;

    private static final String ADVICE =
            "Check the geometry: the units, order and overlap of the positions, the distances and the wavelength.";

    /** In the far field, with a probe from the data. */
    public Ptychography(double[] positions) {
        this(positions, new double[0], false, new double[0], new double[2]);
    }

    boolean farField() {
        return fresnel.length == 0;
    }

    /** Whether nothing tells a scan from its reverse. */
    boolean hasTwin() {
        return probe.length == 0 && farField();
    }

    @Override
    public List<String> ambiguities() {
        List<String> all = List.of(
                "a complex factor, a shift and a phase ramp between object and probe",
                "a periodic pattern, if the scan is a raster",
                "the mirrored conjugate, with the scan reversed");
        return fixedProbe ? List.of("global phase") : all.subList(0, hasTwin() ? 3 : 2);
    }

    @Override
    public Registration.Score score(Picture found, Image truth) {
        return (hasTwin() ? Stream.of(truth, truth.twin()) : Stream.of(truth))
                .map(one -> Experiment.super.score(found, one))
                .min(Comparator.comparingDouble(Registration.Score::error))
                .orElseThrow();
    }

    @Override
    public Solution solve(Host host, Settings settings) {
        Camera camera = host.camera();
        Experiment.check(camera, settings, 2, positions);
        Settings.require(
                probe.length % (2 * new Shape(camera.shape()).size()) == 0
                        && (probe.length == 0
                                ? !fixedProbe
                                : Vectors.norm(probe) > 0 && Double.isFinite(Vectors.norm(probe))),
                "the probe must be finite, not zero, and as large as a frame, or a stack of such modes; a fixed probe must be given");
        Settings.require(
                touch(camera.shape()),
                "no two frames overlap, so the positions are probably not in pixels; state their unit with --positions-unit, and give the geometry");
        BadPixels bad = BadPixels.find(camera, camera.whole(), settings);
        int[] centre = farField()
                ? Objects.requireNonNullElseGet(
                        settings.find(Key.CENTER), () -> ProbeStarts.centre(bad.hiddenIn(camera)))
                : new int[2];
        Reconstruction<ScanChain> run = new Reconstruction<>(
                host,
                new FrameLayout(FrameLayout.compact(positions), camera.shape(), centre, bad),
                settings,
                new ScanPicture(this)::of);
        if (farField()) {
            run.notes.add("Zero frequency was taken at pixel " + centre[0] + "," + centre[1] + " of the patterns.");
        }
        Fit<ScanChain> fit = begun(new ScanStart(this, run, camera));

        if (!fixedProbe && settings.modes() > ScanChain.probes(fit).size()) {
            fit = run.converge(
                    run.descend(
                            fit.with(PROBE, Image.join(ProbeStarts.modes(ScanChain.probes(fit), settings.modes()))),
                            20,
                            "modes"),
                    Reconstruction.ROUGH,
                    "modes");
        }
        double[] mean = run.statistics().mean();
        double dim = 10 * Vectors.quantile(mean, 0.25);
        List<Refinement.Option<ScanChain>> options = new ArrayList<>(List.of(
                ScanChain.shifts(false),
                DetectorBlocks.gain(run),
                DetectorBlocks.background(run, Vectors.of(mean.length, j -> 0.03 * Math.min(mean[j], dim)))));
        options.addAll(0, fixedProbe ? List.of() : probeOptions(settings));
        fit = Refinement.of(
                run, fit, ScanStart.middle(fit.frames(), fit.chain().placement().positions(), SAMPLE), options);
        return judged(
                run,
                run.finish(Fringe.cleared(run, run.converge(fit, Reconstruction.FINE, "all blocks")))
                        .withUnitGain(fixedProbe ? Window.OBJECT : PROBE));
    }

    /** Whether any two windows of this shape are near enough to overlap. */
    private boolean touch(int[] shape) {
        Set<List<Double>> cells = new HashSet<>();
        for (int k = 0; k < positions.length; k += 2) {
            // Two that overlap share a cell of twice their size, in one of four grids.
            for (int grid = 0; grid < 4; grid++) {
                if (!cells.add(List.of(
                        (double) grid,
                        Math.floor((positions[k] / shape[0] + Math.floorDiv(grid, 2)) / 2),
                        Math.floor((positions[k + 1] / shape[1] + grid % 2) / 2)))) {
                    return true;
                }
            }
        }
        return false;
    }

    /** A first fit, aligned, with the frames in step and without the corrupt ones. */
    private static Fit<ScanChain> begun(ScanStart start) {
        Reconstruction<ScanChain> run = start.run();
        List<ScanStart.Tried> starts = new ArrayList<>();
        Supplier<Fit<ScanChain>> afresh = () -> {
            starts.add(0, start.fit());
            return ScanOrder.repaired(start, starts.get(0).fit());
        };
        Fit<ScanChain> fit = start.fine(CorruptFrames.without(run, afresh.get(), afresh));
        if (Picture.earlier(run.settings) != null) {
            return fit;
        }
        ScanStart.Tried aligned =
                new ScanAlignment(start).exact(new ScanStart.Tried(starts.get(0).map(), fit));
        run.notes.add("The scan was taken " + aligned.map().text() + ", which fits best.");
        return aligned.fit();
    }

    /** Two more modes, unless their number was given, and a drift. */
    private static List<Refinement.Option<ScanChain>> probeOptions(Settings settings) {
        return List.of(
                new Refinement.Option<>("modes", true, fit -> {
                    List<Image> modes = ScanChain.probes(fit);
                    return settings.find(Key.MODES) != null || modes.size() >= MOST_MODES
                            ? fit
                            : fit.with(PROBE, Image.join(ProbeStarts.modes(modes, modes.size() + 2)));
                }),
                new Refinement.Option<>(
                        Drift.BLOCK,
                        true,
                        fit -> fit.with(
                                Drift.BLOCK,
                                new double
                                        [2
                                                * DRIFT_DEGREE
                                                * fit.chain()
                                                        .placement()
                                                        .frame()
                                                        .size()],
                                (at, context) -> context.diagonal(ScanChain.exposure(at), context.floor()))));
    }

    /**
     * A half set's object has two unknowns for each pixel, which half the overlap sees. It takes up that share of the noise, and
     * brings it into what it predicts.
     */
    private static boolean predicts(double crossed, Misfits misfits, double overlap) {
        double spread = Math.pow(misfits.data().spread(), 2);

        double noise = Math.min(spread, misfits.noise() * (1 + 8 / overlap));
        return crossed * crossed - noise <= MOST_UNPREDICTED * (spread - noise);
    }

    /** An object that changes nothing but the brightness. */
    private static double[] clear(Reconstruction<ScanChain> run, Fit<ScanChain> fit) {
        double level = Math.sqrt(Vectors.total(run.statistics().mean())) / Vectors.norm(fit.get(PROBE));
        return Image.real(fit.chain().placement().canvas(), j -> level).z();
    }

    private Solution judged(Reconstruction<ScanChain> run, Fit<ScanChain> fit) {
        FrameStatistics frames = run.statistics();
        Placement placement = fit.chain().placement();

        HalfSets<ScanChain> halves = HalfSets.of(run, fit, Window.OBJECT, clear(run, fit), HALF_SET_ITERATIONS);
        RingCorrelation rings = RingCorrelation.ofImages(
                ScanChain.object(halves.one()), ScanChain.object(halves.other()), halves.weights(ScanChain::coverage));
        double overlap = ScanChain.overlap(fit);
        ImageVerdict verdict = ImageVerdict.of(
                run,
                fit,
                "two half sets agree down to a period of " + rings.text(pixel[0]),
                ADVICE,
                new ImageVerdict.Check(
                        !run.exact(fit)
                                && overlap >= LEAST_OVERLAP
                                && (Double.isInfinite(rings.period())
                                        || (fit.residual() > 0.01
                                                && !predicts(halves.crossed(), run.misfits(fit), overlap))),
                        "The residual is " + brief(fit.residual()) + ", and each half set predicts the other to "
                                + brief(halves.crossed()) + ", where the mean pattern alone gives "
                                + brief(frames.spread()) + ". " + ADVICE),
                new ImageVerdict.Check(
                        overlap < LEAST_OVERLAP,
                        "A pixel is lit by only " + brief(overlap)
                                + " frames, too little overlap to tie them together; scan with smaller steps, and check the units of the positions."));
        double[] found = ScanChain.positions(fit);
        Shape canvas = placement.canvas();
        double lit = Vectors.total(ScanChain.lit(fit, ScanPicture.WELL_LIT)) / canvas.size();
        Fit<ScanChain> damped = new Damping<ScanChain>(
                        canvas.map(j -> Math.sqrt(canvas.squaredFrequency(j))),
                        canvas.map(j -> lit),
                        (from, weights) -> from.with(
                                Window.OBJECT,
                                ScanChain.object(from)
                                        .dft()
                                        .times(j -> weights[j])
                                        .inverseDft()
                                        .z()))
                .applied(run, fit, rings, verdict);
        return run.solution(
                fit,
                rings.addedTo(new ScanPicture(this).of(damped))
                        .with(
                                Placement.SHIFTS,
                                run.layout.arranged(
                                        Vectors.of(
                                                found.length,
                                                k -> found[k] - placement.origin()[k % 2] - Placement.REACH),
                                        true))
                        .with(CORRECTIONS, run.layout.arranged(Vectors.sum(found, -1, placement.positions()), true)),
                verdict);
    }
}
