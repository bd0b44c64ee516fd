package io.phaseflow.internal.imaging;

import io.phaseflow.internal.settings.Key;
import java.util.BitSet;
import java.util.function.Supplier;

/** Leaves out the frames that no fit explains. */
public final class CorruptFrames {
    /** A corrupt frame spoils its neighbours at first, which come back in a later round. */
    private static final int ROUNDS = 3;

    private CorruptFrames() {}

    /** {@code afresh} begins again on the frames that are left, for when the others have spoilt the fit. */
    public static <C extends Chain> Fit<C> without(Reconstruction<C> run, Fit<C> from, Supplier<Fit<C>> afresh) {
        Fit<C> fit = from;
        BitSet all = (BitSet) from.frames().clone();
        all.or(run.leftOut());
        for (int round = 0;
                round < ROUNDS && run.settings.find(Key.FIT) == null && !run.exact(fit) && !run.over();
                round++) {
            BitSet corrupt = run.misfits(fit.on(all)).outliers(all);
            if (corrupt.equals(run.leftOut())) {
                break;
            }
            Fit<C> rest = fit.on(FrameSets.of(all.stream().filter(k -> !corrupt.get(k))));
            run.leaveOut(corrupt);
            // They carried most of the squared residual.
            fit = run.residual(rest) < Math.sqrt(0.75) * fit.residual()
                    ? afresh.get()
                    : run.converge(run.descend(rest, 8, "outliers"), Reconstruction.ROUGH, "outliers");
        }
        return fit;
    }
}
