package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.HeldOutFrames;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.imaging.Search;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Placement;
import java.util.BitSet;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** A descent hardly turns or scales a scan, since the object would have to move along. So those two are searched for. */
record ScanAlignment(ScanStart start) {
    /** The steps of the rough and of the exact search for the rotation and the scale, and the limit of the first. */
    static final double COARSE = 0.08, FINE = 0.02, FURTHEST = 0.4;

    /** So small a rotation or scale is within the scatter of the trials. */
    private static final double UNSEEN = 0.003;

    /** A wrong scale takes up a little of what partial coherence leaves. */
    private static final double MUCH_BETTER = 0.85;

    /** The further iterations of a trial that decides. With none, the scale is off by half a percent. */
    private static final int ITERATIONS = 15;

    /** One step towards a rotation of a degree or more leaves at most this share of the residual. */
    private static final double PROMISING = 0.98;

    private Fit<ScanChain> longer(Fit<ScanChain> clear) {
        return start.run().trial(start.trial(clear), ITERATIONS);
    }

    /** From a short trial on these frames. */
    ScanStart.Tried rough(ScanStart.Tried from, BitSet some) {
        double[] probe = from.fit().get(Experiment.PROBE);
        Function<double[], Fit<ScanChain>> clear =
                by -> start.clear(start.positions(from.map().turned(by)), some, probe);
        double[] by = Search.compass(
                2,
                COARSE,
                COARSE / 2,
                FURTHEST,
                move -> start.trial(clear.apply(move)).residual());
        if (Vectors.norm(by) == 0) {
            return from;
        }
        // A larger scale leaves less overlap, so it fits better whatever the model misses; but it predicts worse.
        HeldOutFrames frames = HeldOutFrames.of(some);
        Fit<ScanChain> moved = longer(clear.apply(by).on(frames.fitted()));
        Fit<ScanChain> control = longer(clear.apply(new double[2]).on(frames.fitted()));
        return moved.residual() < MUCH_BETTER * control.residual()
                        && frames.beats(start.run(), control).test(moved)
                ? new ScanStart.Tried(from.map().turned(by), moved)
                : from;
    }

    /**
     * From a fit to all frames, with positions between the pixels. The scale can stand in for modes, so it is refined
     * only where the scan has been moved before.
     */
    ScanStart.Tried exact(ScanStart.Tried from) {
        Reconstruction<ScanChain> run = start.run();
        Fit<ScanChain> fit = from.fit();
        boolean searched = from.map().angle() != 0 || from.map().scale() != 1;
        if (!Refinement.allowed(run.settings, Placement.SHIFTS)
                || run.over()
                || run.exact(fit)
                || (!searched && run.misfits(fit).onlyNoise())) {
            return from;
        }
        double[] probe = fit.get(Experiment.PROBE);
        double[] given = fit.chain().placement().positions();
        BitSet some = ScanStart.middle(fit.frames(), given, ScanStart.TRIED);
        Function<double[], Fit<ScanChain>> clear = by -> {
            Fit<ScanChain> coarse = start.clear(ScanMap.GIVEN.turned(by).of(given), some, probe);
            return coarse.through(coarse.chain().finer());
        };
        DoubleUnaryOperator quick =
                angle -> start.trial(clear.apply(new double[] {angle})).residual();
        if (!searched
                && Math.min(quick.applyAsDouble(-FINE), quick.applyAsDouble(FINE))
                        > PROMISING * quick.applyAsDouble(0)) {
            return from;
        }
        ToDoubleFunction<double[]> residual = by -> longer(clear.apply(by)).residual();
        double[] by = Search.parabolas(searched ? 2 : 1, FINE, residual);
        return Vectors.norm(by) > UNSEEN
                        && residual.applyAsDouble(by)
                                < (searched ? 1 : ScanStart.BETTER) * residual.applyAsDouble(new double[1])
                ? new ScanStart.Tried(
                        from.map().turned(by),
                        start.fine(start.whole(ScanMap.GIVEN.turned(by).of(given), fit.frames(), probe)))
                : from;
    }
}
