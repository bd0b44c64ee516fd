package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Arrangement;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameSets;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Modes;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.FarField;
import io.phaseflow.internal.optics.Fresnel;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.settings.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The first fit of a scan: an earlier result, or the best of short trials of the scan's axes and of the probe. */
record ScanStart(Ptychography scan, Reconstruction<ScanChain> run, Camera camera) {
    /** Frames near the middle of the scan on which those are tried. */
    static final int TRIED = 64;

    /** Those of a trial, after its glance. */
    static final int ITERATIONS = 10;

    /** Another arrangement must fit by this much better than the given one, since short trials differ by chance. */
    static final double BETTER = 0.95;

    /** Short trials of a right geometry leave about 0.02 of the signal unexplained, and of a wrong arrangement over 0.2. */
    private static final double DOUBTFUL = 0.04, LOST = 0.12;

    /** The scan as it was taken, and a fit to it. */
    record Tried(ScanMap map, Fit<ScanChain> fit) {}

    double[] positions(ScanMap map) {
        return map.of(run.layout.arranged(scan.positions(), false));
    }

    /** So many frames around the middle of the scan. */
    static BitSet middle(BitSet frames, double[] positions, int count) {
        return FrameSets.nearest(frames, positions, FrameSets.middle(frames, positions), count);
    }

    Tried fit() {
        Picture earlier = Picture.earlier(run.settings);
        if (earlier != null) {
            return new Tried(ScanMap.GIVEN, run.converge(resumed(earlier), Reconstruction.ROUGH, "object and probe"));
        }
        BitSet some = middle(run.frames(), positions(ScanMap.GIVEN), TRIED);
        Tried best = best(List.of(ScanMap.GIVEN), some, 2);
        if (doubtful(best)) {
            boolean turns = Refinement.allowed(run.settings, Placement.SHIFTS);
            if (run.misfits(best.fit).unexplained() > LOST) {
                Tried other = best(others(turns && scan.farField()), some, 4);
                best = other.fit.residual() < BETTER * best.fit.residual() ? other : best;
            }
            best = turns && doubtful(best) ? new ScanAlignment(this).rough(best, some) : best;
        }
        return new Tried(best.map, whole(positions(best.map), run.frames(), best.fit.get(Experiment.PROBE)));
    }

    private boolean doubtful(Tried tried) {
        return run.misfits(tried.fit).unexplained() > DOUBTFUL;
    }

    /** From a clear object and this probe. */
    Fit<ScanChain> whole(double[] positions, BitSet frames, double[] probe) {
        return run.converge(
                run.descend(
                        clear(positions, FrameSets.all(run.layout.count()), probe)
                                .on(frames),
                        3,
                        "object",
                        Window.OBJECT),
                Reconstruction.ROUGH,
                "object and probe");
    }

    /** The beginning of a {@link #trial}, for the object alone. */
    Fit<ScanChain> glance(Fit<ScanChain> clear) {
        return run.trial(clear, 2, Window.OBJECT);
    }

    /** A few iterations from a clear object. */
    Fit<ScanChain> trial(Fit<ScanChain> clear) {
        return run.trial(glance(clear), ITERATIONS);
    }

    /** Each map with each start of the probe, of which so many go on. */
    private Tried best(List<ScanMap> maps, BitSet some, int finalists) {
        List<double[]> probes = probes();
        Comparator<Tried> closest = Comparator.comparingDouble(one -> one.fit.residual());
        return maps.stream()
                .flatMap(map -> probes.stream().map(probe -> new Tried(map, trial(clear(positions(map), some, probe)))))
                .sorted(closest)
                .limit(finalists)
                .map(one -> new Tried(one.map, run.trial(one.fit, 25)))
                .min(closest)
                .orElseThrow();
    }

    /** The other arrangements, and the rotations that the patterns' centres of mass point to. */
    private List<ScanMap> others(boolean turns) {
        List<ScanMap> maps = new ArrayList<>(Arrangement.all(scan.hasTwin()).stream()
                .skip(1)
                .map(one -> new ScanMap(one, 0, 1))
                .toList());
        double[] given = positions(ScanMap.GIVEN);
        BitSet frames = turns ? middle(run.frames(), given, 4 * TRIED) : new BitSet();
        double[] centres = new double[given.length];
        Shape frame = run.layout.frame();
        frames.stream().forEach(k -> {
            double[] y = Patterns.select(
                    run.layout.read(camera, k), Patterns.rolled(frame.lengths(), run.layout.centre()), frame.size());
            Arrays.setAll(y, j -> y[j] > 0 ? y[j] : 0);
            IntStream.range(0, 2).forEach(axis -> centres[2 * k + axis] = frame.centroid(y, axis));
        });
        for (int bits = 0; turns && bits < (scan.hasTwin() ? 2 : 4); bits++) {
            ScanMap found = new ScanMap(new Arrangement(bits), 0, 1).withoutCurl(given, frames, centres);
            if (Math.abs(Math.IEEEremainder(found.angle(), Math.PI / 2)) > ScanAlignment.COARSE / 2) {
                maps.add(found);
            }
        }
        return maps;
    }

    /** With positions between the pixels, if there are such. */
    Fit<ScanChain> fine(Fit<ScanChain> fit) {
        return fit.chain().fine()
                        || Arrays.stream(fit.chain().placement().positions())
                                .allMatch(at -> Math.abs(at - Math.rint(at)) <= 1e-3)
                ? fit
                : run.converge(
                        run.descend(fit.through(fit.chain().finer()), 8, "fine positions"),
                        Reconstruction.ROUGH,
                        "fine positions");
    }

    private List<double[]> probes() {
        Shape frame = run.layout.frame();
        Image amplitudes = Image.real(frame, j -> Math.sqrt(run.statistics().mean()[j]));
        if (scan.probe().length > 0) {
            return List.of(
                    scan.fixedProbe()
                            ? scan.probe()
                            : Vectors.resize(scan.probe().clone(), amplitudes.norm()));
        }
        return scan.farField()
                ? ProbeStarts.farField(amplitudes).stream().map(Image::z).toList()
                : List.of(amplitudes
                        .dft()
                        .times(new Fresnel(scan.fresnel()).transfer(frame, 0).conjugate())
                        .inverseDft()
                        .z());
    }

    /** With an object that changes nothing but the brightness. */
    Fit<ScanChain> clear(double[] positions, BitSet frames, double[] probe) {
        Placement placement = Placement.around(
                run.layout.frame(), positions, frames, frames.cardinality() < run.layout.count() ? 0 : Placement.REACH);
        double level = Math.sqrt(Vectors.total(run.statistics().mean())) / Vectors.norm(probe);
        return new ScanChain(
                        Experiment.PROBE,
                        placement,
                        scan.farField() ? new FarField(false) : new Fresnel(scan.fresnel()),
                        false,
                        Vectors.of(run.layout.count(), k -> 2.0 * run.layout.order()[k] / (run.layout.count() - 1) - 1))
                .fit(frames, Image.real(placement.canvas(), j -> level))
                .with(
                        Experiment.PROBE,
                        probe,
                        scan.fixedProbe()
                                ? null
                                : (fit, context) -> SoftAberrations.of(
                                        context.diagonal(ScanChain.exposure(fit), context.floor()),
                                        ScanChain.probes(fit),
                                        scan.farField() ? run.statistics().signal() : 1));
    }

    private Fit<ScanChain> resumed(Picture earlier) {
        double[] positions = earlier.get(Placement.SHIFTS);
        Settings.require(
                positions.length == scan.positions().length
                        && Arrays.equals(
                                earlier.get(Experiment.PUPIL_SHAPE),
                                run.layout.frame().numbers()),
                "--start must be a result of ptycho on as many frames of this size; to reuse only its probe, pass --probe");
        double[] probe = Modes.split(
                        earlier.get(Experiment.PROBE), run.layout.frame().size())
                .stream()
                .flatMapToDouble(Arrays::stream)
                .toArray();
        Fit<ScanChain> fit = clear(
                        run.layout.arranged(positions, false),
                        FrameSets.all(run.layout.count()),
                        scan.fixedProbe() ? scan.probe() : probe)
                .on(run.frames());
        Placement placement = fit.chain().placement();
        boolean fine = Arrays.stream(positions).anyMatch(at -> at != Math.rint(at));
        Image known = earlier.image().crop(placement.origin()[0], placement.origin()[1], placement.canvas());
        Image object = known.plus(1, ScanChain.object(fit).times(j -> known.power(j) > 0 ? 0 : 1));
        return run.descend(
                DetectorBlocks.resumed(
                        run,
                        fit.with(Window.OBJECT, object.z())
                                .through(fine ? fit.chain().finer() : fit.chain()),
                        earlier),
                0,
                "earlier result");
    }
}
