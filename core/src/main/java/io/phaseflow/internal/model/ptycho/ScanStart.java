package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Arrangement;
import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameSets;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Modes;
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

/** The first fit of a scan: an earlier result, or the best of short trials of the scan's axes and of the probe. */
record ScanStart(Ptychography scan, Reconstruction<ScanChain> run) {
    /** Frames near the middle of the scan on which those are tried. */
    private static final int TRIED = 64;

    /** Another arrangement must fit by this much better than the given one, since short trials differ by chance. */
    private static final double BETTER = 0.95;

    private record Tried(Arrangement arrangement, Fit<ScanChain> fit) {}

    Fit<ScanChain> fit() {
        Picture earlier = Picture.earlier(run.settings);
        if (earlier != null) {
            return resumed(earlier);
        }
        double[] given = run.layout.arranged(scan.positions(), false);
        BitSet some = FrameSets.nearest(run.frames(), given, FrameSets.middle(run.frames(), given), TRIED);
        List<double[]> probes = probes();
        Comparator<Tried> closest =
                Comparator.comparingDouble(one -> one.fit.residual() * (one.arrangement.bits() == 0 ? BETTER : 1));
        List<Tried> tried = new ArrayList<>();
        for (Arrangement arrangement : Arrangement.all(scan.hasTwin())) {
            probes.forEach(probe -> tried.add(new Tried(
                    arrangement,
                    run.trial(run.trial(clear(arrangement.of(given), some, probe), 2, Window.OBJECT), 10))));
        }
        Tried best = tried.stream().sorted(closest).limit(probes.size() > 1 ? 6 : 3).toList().stream()
                .map(one -> new Tried(one.arrangement, run.trial(one.fit, 25)))
                .min(closest)
                .orElseThrow();
        run.notes.add("The scan was taken " + best.arrangement.text() + ", which fits best.");
        return run.descend(
                clear(best.arrangement.of(given), FrameSets.all(run.layout.count()), best.fit.get(Experiment.PROBE))
                        .on(run.frames()),
                3,
                "object",
                Window.OBJECT);
    }

    private List<double[]> probes() {
        Shape frame = run.layout.frame();
        Image amplitudes = Image.real(frame, j -> Math.sqrt(run.statistics.mean()[j]));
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
    private Fit<ScanChain> clear(double[] positions, BitSet frames, double[] probe) {
        Placement placement = Placement.around(
                run.layout.frame(), positions, frames, frames.cardinality() < run.layout.count() ? 0 : Placement.REACH);
        double level = Math.sqrt(Vectors.total(run.statistics.mean())) / Vectors.norm(probe);
        return new ScanChain(
                        Experiment.PROBE,
                        placement,
                        scan.farField() ? new FarField(false) : new Fresnel(scan.fresnel()),
                        false)
                .fit(frames, Image.real(placement.canvas(), j -> level))
                .with(
                        Experiment.PROBE,
                        probe,
                        scan.fixedProbe()
                                ? null
                                : (fit, context) -> context.diagonal(ScanChain.exposure(fit), context.floor()));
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
