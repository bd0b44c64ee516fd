package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Registration;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Modes;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Placement;
import java.util.List;

/** A fit as the user gets it, with its ambiguities fixed. */
record ScanPicture(Ptychography scan) {
    /** A pixel with less of the most light fills with noise. */
    static final double WELL_LIT = 0.05;

    /** Unless the probe is fixed, the lit object gets a mean modulus of 1 and in the far field no mean slope of its phase. */
    Picture of(Fit<ScanChain> fit) {
        Image found = ScanChain.object(fit);
        Shape canvas = found.shape();
        Shape frame = fit.chain().placement().frame();
        double[] lit = ScanChain.lit(fit, WELL_LIT);
        double[] slope = scan.fixedProbe() || !scan.farField() ? new double[2] : Registration.slope(found, lit);
        double size = scan.fixedProbe() ? 1 : Vectors.dot(lit, canvas.map(found::modulus)) / Vectors.total(lit);
        Image object = found.tilted(-slope[0], -slope[1])
                .inPhaseWith(Image.real(canvas, j -> lit[j]))
                .times(1 / size);
        List<double[]> modes = Modes.orthogonal(
                ScanChain.probes(fit).stream()
                        .map(mode -> mode.times(size).tilted(slope[0], slope[1]).z())
                        .toList(),
                frame.size());
        Shape box = new Shape(canvas.height() - 2 * Placement.REACH, canvas.width() - 2 * Placement.REACH);
        return new Picture(
                        object.crop(Placement.REACH, Placement.REACH, box),
                        scan.pixel(),
                        canvas.crop(lit, Placement.REACH, Placement.REACH, box))
                .with(Experiment.PROBE, Modes.joined(modes))
                .with(Experiment.PUPIL_SHAPE, frame.numbers());
    }
}
