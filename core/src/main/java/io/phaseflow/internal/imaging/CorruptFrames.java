package io.phaseflow.internal.imaging;

import io.phaseflow.internal.settings.Key;
import java.util.BitSet;
import java.util.function.Supplier;

/** Leaves out the frames that no fit explains. */
public final class CorruptFrames {
    /** A corrupt frame spoils its neighbours at first, which come back in a later round. */
    private static final int ROUNDS = 3;

    /** If the others leave less than this share of the squared misfit, the corrupt frames have shaped the fit. */
    private static final double SPOILT = 0.75;

    private CorruptFrames() {}

    /** Squared, and not relative, since corrupt frames may hold most of the light too. */
    private static <C extends Chain> double misfit(Reconstruction<C> run, Fit<C> fit) {
        return Math.pow(run.residual(fit), 2)
                * fit.frames().stream()
                        .mapToDouble(k -> run.statistics().energies()[k])
                        .sum();
    }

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
            fit = misfit(run, rest) < SPOILT * misfit(run, fit)
                    ? afresh.get()
                    : run.converge(run.descend(rest, 8, "outliers"), Reconstruction.ROUGH, "outliers");
        }
        return fit;
    }
}
