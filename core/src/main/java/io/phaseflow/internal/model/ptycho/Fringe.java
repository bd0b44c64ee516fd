package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.imaging.Misfits;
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

    /** A false minimum shows through noise from this share of the squared residual, and then reaches to this share of the light. */
    private static final double NOTICEABLE = 0.1, WIDE = 0.3;

    private Fringe() {}

    static Fit<ScanChain> cleared(Reconstruction<ScanChain> run, Fit<ScanChain> from) {
        Fit<ScanChain> fit = from;
        if (fit.residual() >= NEARLY && !run.over()) {
            Misfits misfits = run.misfits(fit);
            fit = misfits.modelError() > NOTICEABLE * misfits.square() && misfits.unexplained() < ImageVerdict.MISSES
                    ? wiped(run, fit, WIDE)
                    : fit;
        }
        for (int k = 0; k < DIM.length && fit.residual() < NEARLY && !run.exact(fit) && !run.over(); k++) {
            fit = wiped(run, fit, DIM[k]);
        }
        return fit;
    }

    private static Fit<ScanChain> wiped(Reconstruction<ScanChain> run, Fit<ScanChain> fit, double share) {
        double[] lit = ScanChain.lit(fit, share);
        Image inside = ScanChain.object(fit).times(j -> lit[j]);
        // The fringe takes the phase of its lit neighbours.
        Image around = inside.blurred(4);
        double size = inside.norm() / Math.sqrt(Vectors.total(lit));
        Image wiped = inside.plus(1, Image.polar(inside.shape(), j -> size * (1 - lit[j]), around::phase));
        Fit<ScanChain> again =
                run.converge(run.descend(fit.with(Window.OBJECT, wiped.z()), 40, "fringe"), 0.2, "fringe");
        return again.residual() < fit.residual() ? again : fit;
    }
}
