package io.phaseflow.internal.verdict;

import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Looks for reasons why the equations cannot single out a signal, however well it fits. */
public final class Uniqueness {
    private Uniqueness() {}

    /** The verdict if a linear map has such a reason, else null. Its conditioning is asked for if {@code whitened}. */
    public static @Nullable Verdict flaw(MeasurementSystem system, Supplier<Conditioning> checked, boolean whitened) {
        double distinct = ConditionEstimate.of(system).distinctRows();
        if (distinct < 0.85 * system.rows() && distinct < 1.15 * system.unknowns()) {
            return Verdict.unreliable("Only about " + Math.round(distinct) + " of the " + system.rows()
                    + " rows are distinct, too few for " + system.unknowns()
                    + " real unknowns; repeating a measurement does not replace a new one.");
        }
        int rank = rank(system, checked, whitened);
        if (rank < 0) {
            return Verdict.unreliable(
                    "A is rank deficient or too ill-conditioned to tell, so part of the signal may be unseen; remove dependent columns, or add rows that separate them.");
        }
        if (rank < system.dimension()) {
            int parts = system.dimension() / system.n();
            return Verdict.unreliable(
                    "A has rank " + rank / parts + " but " + system.n()
                            + " columns, so part of the signal is never measured; remove the zero or dependent columns, or add rows that separate them.");
        }
        long linked = system.fact("links", Long.class, Gram::linkedUnknowns);
        if (linked < system.n()) {
            return Verdict.unreliable("No row ties the group of " + linked
                    + " unknowns that holds the first to the other " + (system.n() - linked)
                    + ", so each group has its own unknown phase; add rows that span both.");
        }
        return null;
    }

    /** The rank, or −1 if it could not be shown to be full. */
    private static int rank(MeasurementSystem system, Supplier<Conditioning> checked, boolean whitened) {
        // A published method has no factorisation, and on a large matrix a few more passes cost less than one.
        boolean known = whitened || Gram.side(system) <= 256 || system.sharesFacts();

        Conditioning conditioning = known ? checked.get() : null;
        if (conditioning != null && conditioning.rank() >= 0) {
            return conditioning.rank();
        }
        Whitening whitening = conditioning == null ? Whitening.NONE : conditioning.whitening();
        if (RankCheck.finished(system, whitening).definite()) {
            return system.dimension();
        }
        return Gram.fits(system)
                ? Conditioning.factored(system, Conditioning.ill(system)).rank()
                : -1;
    }
}
