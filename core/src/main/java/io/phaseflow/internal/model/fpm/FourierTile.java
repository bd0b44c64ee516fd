package io.phaseflow.internal.model.fpm;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.internal.imaging.CorruptFrames;
import io.phaseflow.internal.imaging.Damping;
import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.HalfSets;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.imaging.RingCorrelation;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.List;
import java.util.function.Supplier;

/**
 * Fourier ptychography of one box of the frames, under LEDs with these direction sines: each frame is
 * |F⁻¹(pupil ⊙ window of the object's spectrum)|².
 *
 * @param whole whether the box is all of a frame, whose opposite edges may meet, as in most simulations
 */
record FourierTile(Microscope microscope, double[] sines, int[] box, boolean whole, int upsample, Settings settings)
        implements Host.Task {
    static final String ILLUMINATION = "illumination";

    /** With fewer LEDs for each frequency, the windows are not tied together. */
    private static final double LEAST_OVERLAP = 1.4;

    /** A margin's unknowns alone can take a tenth off a noisy residual. */
    private static final double MARGIN_HELPS = 0.85;

    private static final String ADVICE =
            "Check the LEDs' angles and order, the pixel and the dark level, and use smaller tiles against vignetting.";

    private record Begun(TileStart start, Fit<ScanChain> fit) {}

    @Override
    public Solution run(Host host) {
        Settings timed = settings.started();
        Shape frame = new Shape(box[2], box[3]);
        FieldOfView narrow = new FieldOfView(microscope, frame, frame, upsample);
        Begun joined = whole ? begun(host, narrow, timed) : null;
        if (joined != null
                && (joined.start.run.exact(joined.fit)
                        || joined.start.run.over()
                        || joined.start.run.misfits(joined.fit).onlyNoise())) {
            return finished(joined);
        }
        Begun wider = begun(host, narrow.widened(), timed);
        if (joined == null) {
            return finished(wider);
        }
        return wider.fit.residual() < MARGIN_HELPS * joined.fit.residual()
                ? finished(wider).charged(joined.start.run.passes())
                : finished(joined).charged(wider.start.run.passes());
    }

    private Begun begun(Host host, FieldOfView field, Settings timed) {
        TileStart start = new TileStart(host, this, field, timed);
        Picture earlier = Picture.earlier(timed);
        Supplier<Fit<ScanChain>> afresh = () -> start.run.converge(
                earlier == null ? start.searched() : start.resumed(earlier, this),
                Reconstruction.ROUGH,
                "object and pupil");
        return new Begun(start, CorruptFrames.without(start.run, afresh.get(), afresh));
    }

    private Solution finished(Begun begun) {
        Reconstruction<ScanChain> run = begun.start.run;
        FieldOfView field = begun.start.field;

        Fit<ScanChain> fit = Refinement.of(
                run,
                begun.fit,
                List.of(
                        DetectorBlocks.background(run, begun.start.offset),
                        ScanChain.shifts(true),
                        DetectorBlocks.gain(run)));
        fit = run.finish(run.converge(fit, Reconstruction.FINE, "all blocks")).withUnitGain(Window.OBJECT);
        Placement placement = fit.chain().placement();
        HalfSets<ScanChain> halves = HalfSets.of(
                run,
                fit,
                Window.OBJECT,
                field.fit(placement, fit.frames(), begun.start.spectrum, field.pupil(0))
                        .get(Window.OBJECT),
                30);
        double[] lit = halves.weights(half -> ScanChain.coverage(field.open(half)));
        Image weights = field.enlarged(Image.real(placement.canvas(), j -> lit[j]), placement);
        RingCorrelation rings = RingCorrelation.ofSpectra(
                field.within(field.enlarged(ScanChain.object(halves.one()), placement)),
                field.within(field.enlarged(ScanChain.object(halves.other()), placement)),
                j -> weights.re(j) > 0 ? Math.sqrt(weights.shape().squaredRadius(j)) : 1,
                (double) field.box().size() / field.shape().size());
        double reached = microscope.wavelength() / (rings.period() * field.pixel());
        double widest = FourierPtychography.widest(sines);
        double overlap = ScanChain.overlap(fit);
        ImageVerdict verdict = ImageVerdict.of(
                run,
                fit,
                "two half sets agree down to a period of " + rings.text(field.pixel()) + ", an NA of " + brief(reached),
                ADVICE,
                new ImageVerdict.Check(
                        overlap < LEAST_OVERLAP,
                        "A frequency is seen by only " + brief(overlap)
                                + " LEDs, too little overlap to tie them together; use LEDs that are closer in angle."),
                new ImageVerdict.Check(
                        !run.exact(fit)
                                && reached < microscope.aperture() + Math.min(widest, 2 * microscope.aperture()) / 2,
                        "The residual is " + brief(fit.residual()) + ", but two half sets agree only up to an NA of "
                                + brief(reached) + ", of the " + brief(microscope.aperture() + widest)
                                + " that the LEDs span, so finer detail is garbled. " + ADVICE));
        double[] found = run.layout.arranged(ScanChain.positions(fit), true);
        double[] moves = Vectors.sum(found, -1, run.layout.arranged(begun.start.given, true));
        Picture picture = rings.addedTo(field.picture(new Damping<ScanChain>(
                        field.frequencies(placement),
                        ScanChain.lit(field.open(fit), 0),
                        (from, factors) -> from.with(
                                Window.OBJECT,
                                ScanChain.object(from).times(j -> factors[j]).z()))
                .applied(run, fit, rings, verdict)));
        return run.solution(
                fit,
                Vectors.norm(moves) == 0
                        ? picture
                        : picture.with(Experiment.CORRECTIONS, moves)
                                .with(ILLUMINATION, Vectors.of(found.length, k -> found[k] * field.sine(k % 2))),
                verdict);
    }
}
