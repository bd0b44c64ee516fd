package io.phaseflow.internal.imaging;

import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Vectors;

/** The gain of each frame and the background, as parameter blocks of their roots. */
public final class DetectorBlocks {
    /** The share of the brightest frame's energy below which a frame says too little of its gain. */
    private static final double DIM_FRAME = 1e-4;

    private DetectorBlocks() {}

    public static <C extends Chain> Refinement.Option<C> gain(Reconstruction<C> run) {
        return new Refinement.Option<>(
                Form.GAIN, false, fit -> withGain(run, fit, Vectors.of(run.layout.count(), k -> 1)));
    }

    public static <C extends Chain> Fit<C> withGain(Reconstruction<C> run, Fit<C> fit, double[] roots) {
        return fit.with(
                Form.GAIN,
                roots,
                (at, context) -> context.diagonal(Vectors.times(run.statistics().energies(), 2), DIM_FRAME));
    }

    /** From these intensities: one, or one for each pixel. */
    public static <C extends Chain> Refinement.Option<C> background(Reconstruction<C> run, double... start) {
        return new Refinement.Option<>(
                Form.BACKGROUND,
                true,
                fit -> fit.with(
                        Form.BACKGROUND,
                        roots(start),
                        Preconditioner.uniform((double) run.layout.size() / start.length)));
    }

    private static double[] roots(double[] values) {
        return Vectors.of(values.length, j -> Math.sqrt(Math.max(0, values[j])));
    }

    private static double[] squares(double[] values) {
        return Vectors.of(values.length, j -> values[j] * values[j]);
    }

    /** As intensities, in the camera's order. */
    static Picture published(Fit<?> fit, FrameLayout layout, Picture picture) {
        double[] background = squares(fit.get(Form.BACKGROUND));
        return picture.with(Form.GAIN, layout.arranged(squares(fit.get(Form.GAIN)), true))
                .with(
                        Form.BACKGROUND,
                        background.length < 2
                                ? background
                                : Patterns.expand(
                                        background,
                                        Patterns.rolled(layout.shape(), layout.centre()),
                                        background.length));
    }

    /** With those that an earlier result has, where they suit these frames and the settings. */
    public static <C extends Chain> Fit<C> resumed(Reconstruction<C> run, Fit<C> from, Picture earlier) {
        double[] gain = earlier.get(Form.GAIN);
        double[] level = earlier.get(Form.BACKGROUND);
        Fit<C> fit = gain.length == run.layout.count() && Refinement.allowed(run.settings, Form.GAIN)
                ? withGain(run, from, run.layout.arranged(roots(gain), false))
                : from;
        if ((level.length != 1 && level.length != run.layout.size())
                || !Refinement.allowed(run.settings, Form.BACKGROUND)) {
            return fit;
        }
        return background(
                        run,
                        level.length == 1
                                ? level
                                : Patterns.select(
                                        level, Patterns.rolled(run.layout.shape(), run.layout.centre()), level.length))
                .add()
                .apply(fit);
    }
}
