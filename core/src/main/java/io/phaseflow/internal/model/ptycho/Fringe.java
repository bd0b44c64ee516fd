package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Window;

/** With little noise, what a descent leaves is mostly false minima in the dim fringe of the object. This begins there afresh. */
final class Fringe {
    /** A residual below which the data are all but clean. */
    private static final double NEARLY = 2e-3;

    /** The shares of the most light below which the fringe begins, in one round after another. */
    private static final double[] DIM = {3e-2, 6e-3, 1.2e-3, 2.4e-4};

    private Fringe() {}

    static Fit<ScanChain> cleared(Reconstruction<ScanChain> run, Fit<ScanChain> from) {
        Fit<ScanChain> fit = from;
        for (int k = 0; k < DIM.length && fit.residual() < NEARLY && !run.exact(fit) && !run.over(); k++) {
            double[] lit = ScanChain.lit(fit, DIM[k]);
            Image inside = ScanChain.object(fit).times(j -> lit[j]);
            // The fringe takes the phase of its lit neighbours.
            Image around = inside.blurred(4);
            double size = inside.norm() / Math.sqrt(Vectors.total(lit));
            Image wiped = inside.plus(1, Image.polar(inside.shape(), j -> size * (1 - lit[j]), around::phase));
            Fit<ScanChain> again =
                    run.converge(run.descend(fit.with(Window.OBJECT, wiped.z()), 40, "fringe"), 0.2, "fringe");
            fit = again.residual() < fit.residual() ? again : fit;
        }
        return fit;
    }
}
