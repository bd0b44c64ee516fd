package io.phaseflow.internal.imaging;

import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Subspace;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Drift;
import io.phaseflow.internal.optics.FarField;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.ProbeShift;
import io.phaseflow.internal.optics.Source;
import io.phaseflow.internal.optics.Stage;
import io.phaseflow.internal.optics.Wavefront;
import io.phaseflow.internal.optics.Window;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The optics of ptychography, and of Fourier ptychography with the domains exchanged: T(probe ⊙ window of the object).
 *
 * @param probe the name of the block that lights the window
 * @param propagator T
 * @param fine whether positions are finer than a pixel, or rounded
 * @param times as in {@link Drift}; empty if the probe cannot drift
 * @param wavefront what the probe is multiplied by, if anything
 */
public record ScanChain(
        String probe,
        Placement placement,
        Stage propagator,
        boolean fine,
        double[] times,
        @Nullable Wavefront wavefront)
        implements Chain {
    public ScanChain(String probe, Placement placement, Stage propagator, boolean fine, double[] times) {
        this(probe, placement, propagator, fine, times, null);
    }

    /** How far a position is moved to measure the curvature, in pixels. */
    private static final double STEP = 0.1;

    @Override
    public List<Stage> stages(Unknowns blocks) {
        // A probe in the far field is dark at its edges, and moving it costs half as much as moving the window.
        boolean movesProbe = fine && propagator.equals(new FarField(false));
        List<Stage> stages = new ArrayList<>(List.of(new Source(probe, movesProbe)));
        if (wavefront != null) {
            stages.add(wavefront);
        }
        if (blocks.size(Drift.BLOCK) > 0) {
            stages.add(new Drift(times, movesProbe));
        }
        if (movesProbe) {
            stages.add(new ProbeShift(placement));
        }
        stages.addAll(
                List.of(new Window(placement, fine && !movesProbe, propagator.equals(new FarField(true))), propagator));
        return stages;
    }

    @Override
    public int modes(Unknowns blocks) {
        return blocks.size(probe) / (2 * placement.frame().size());
    }

    /** The probe alone gives the mean frame. */
    @Override
    public double signal(FrameStatistics frames) {
        return Math.min(frames.spread(), frames.contrast());
    }

    public ScanChain finer() {
        return new ScanChain(probe, placement, propagator, true, times, wavefront);
    }

    /** On the same canvas. */
    public ScanChain at(double[] positions) {
        return new ScanChain(
                probe,
                new Placement(placement.frame(), placement.canvas(), positions, placement.origin()),
                propagator,
                fine,
                times,
                wavefront);
    }

    public ScanChain behind(@Nullable Wavefront other) {
        return new ScanChain(probe, placement, propagator, fine, times, other);
    }

    /** With a free object. Each pixel is preconditioned by the light that it gets. */
    public Fit<ScanChain> fit(BitSet frames, Image object) {
        return Fit.of(this, frames)
                .with(Window.OBJECT, object.z(), (fit, context) -> context.diagonal(coverage(fit), context.floor()));
    }

    /** Σ|O|² over the frames, for each pixel of the probe, which is its curvature. */
    public static double[] exposure(Fit<ScanChain> fit) {
        Image object = object(fit);
        double[] power = object.shape().map(object::power);
        double[] sum = new double[fit.chain().placement.frame().size()];
        forEachLine(fit, (gain, own, there, count) -> Kernels.BEST.axpy(gain, power, there, sum, own, count));
        return sum;
    }

    /** Σ|P|² over the frames that cover each pixel of the object. */
    public static double[] coverage(Fit<ScanChain> fit) {
        double[] sum = new double[fit.chain().placement.canvas().size()];
        double[] light = light(fit);
        forEachLine(fit, (gain, own, there, count) -> Kernels.BEST.axpy(gain, light, own, sum, there, count));
        return sum;
    }

    /** 1 where the coverage is over this share of the largest. */
    public static double[] lit(Fit<ScanChain> fit, double share) {
        double[] coverage = coverage(fit);
        double least = share * Vectors.max(coverage);
        return Vectors.of(coverage.length, j -> coverage[j] > least ? 1 : 0);
    }

    /** How many frames light a typical pixel. */
    public static double overlap(Fit<ScanChain> fit) {
        return fit.frames().cardinality() * extent(light(fit)) / extent(coverage(fit));
    }

    public static Image object(Fit<ScanChain> fit) {
        return new Image(fit.get(Window.OBJECT), fit.chain().placement.canvas());
    }

    public static List<Image> probes(Fit<ScanChain> fit) {
        return Image.split(fit.get(fit.chain().probe), fit.chain().placement.frame());
    }

    /** With their corrections. */
    public static double[] positions(Fit<ScanChain> fit) {
        double[] given = fit.chain().placement.positions();
        return Vectors.sum(given, 1, Arrays.copyOf(fit.get(Placement.SHIFTS), given.length));
    }

    /** Corrections of the positions: each by itself, or if {@code rigid} only their offset, rotation and scale. */
    public static Refinement.Option<ScanChain> shifts(boolean rigid) {
        return new Refinement.Option<>(Placement.SHIFTS, false, fit -> {
            double[] at = fit.chain().placement.positions();
            List<double[]> together = List.of(
                    Vectors.of(at.length, k -> 1 - k % 2),
                    Vectors.of(at.length, k -> k % 2),
                    at.clone(),
                    Vectors.of(at.length, k -> at[k ^ 1] * (1 - 2 * (k % 2))));
            Subspace allowed = Subspace.of(together.subList(0, rigid ? 4 : 2), rigid);
            return fit.through(fit.chain().finer())
                    .with(Placement.SHIFTS, new double[at.length], Preconditioner.measured(STEP, allowed));
        });
    }

    /** Σ|P|² over the modes. */
    private static double[] light(Fit<ScanChain> fit) {
        double[] light = new double[fit.chain().placement.frame().size()];
        probes(fit).forEach(mode -> Vectors.add(light, 1, mode.shape().map(mode::power)));
        return light;
    }

    private static double extent(double[] light) {
        return Math.pow(Vectors.total(light), 2) / Vectors.dot(light, light);
    }

    @FunctionalInterface
    private interface Line {
        void of(double gain, int inProbe, int inObject, int count);
    }

    private static void forEachLine(Fit<ScanChain> fit, Line action) {
        Placement placement = fit.chain().placement;
        double[] shifts = Arrays.copyOf(fit.get(Placement.SHIFTS), placement.positions().length);
        double[] gains = fit.get(Form.GAIN);
        int width = placement.frame().width();
        int stride = placement.canvas().width();
        fit.frames().stream().forEach(k -> {
            int at = placement.corner(k, 0, shifts[2 * k]) * stride + placement.corner(k, 1, shifts[2 * k + 1]);
            for (int i = 0; i < placement.frame().height(); i++) {
                action.of(gains.length > 0 ? gains[k] * gains[k] : 1, i * width, at + i * stride, width);
            }
        });
    }
}
