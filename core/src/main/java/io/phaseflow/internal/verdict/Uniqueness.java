package io.phaseflow.internal.verdict;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.Layout;
import io.phaseflow.internal.measurement.MeasurementSystem;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Looks for reasons why the equations cannot single out a signal, however well it fits. */
public final class Uniqueness {
    private Uniqueness() {}

    /**
     * The verdict if there is such a reason, else null.
     *
     * @param gradient of a quadratic system's loss, whose change near z stands in for the Gram matrix
     */
    public static @Nullable Verdict flaw(
            MeasurementSystem system, double[] z, UnaryOperator<double[]> gradient, boolean whitened) {
        if (system.equationsPerUnknown() <= 1) {
            return Verdict.tooFew(system, "");
        }
        if (system.layout().quadratic()) {
            return curvedEverywhere(system, z, gradient)
                    ? null
                    : Verdict.unreliable(
                            "The signal can move without changing the values, or nearly so; add measurements of the directions that these matrices do not see.");
        }
        double distinct = Probe.of(system).distinctRows();
        if (distinct < 0.85 * system.rows() && distinct < 1.15 * system.unknowns()) {
            return Verdict.unreliable("Only about " + Math.round(distinct) + " of the " + system.rows()
                    + " rows are distinct, too few for " + system.unknowns()
                    + " real unknowns; repeating a measurement does not replace a new one.");
        }
        int rank = rank(system, whitened);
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
    private static int rank(MeasurementSystem system, boolean whitened) {
        // A published method has no factorisation, and on a large matrix a few more passes cost less than one.
        boolean known = whitened
                || Gram.side(system) <= 256
                || system.layout().kind() == Layout.Kind.DIFFRACTION
                || system.sharesFacts();
        Conditioning conditioning = known ? Conditioning.of(system) : null;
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

    private static boolean curvedEverywhere(MeasurementSystem system, double[] z, UnaryOperator<double[]> gradient) {
        double[] here = gradient.apply(z);
        double[] phase =
                system.complexSignal() ? Vectors.resize(Phase.rotate(z, system.n(), 0, 1), 1) : new double[z.length];
        UnaryOperator<double[]> offPhase = v -> Vectors.add(v, -Vectors.dot(v, phase), phase);
        RankCheck check =
                new RankCheck(offPhase.apply(new Draws(0, "rank", 0).normals(z.length)), Double.POSITIVE_INFINITY);
        for (double[] v = check.wanted(); v != null; v = check.wanted()) {
            double step = 1e-7 / Vectors.norm(v);
            check.take(
                    offPhase.apply(
                            Vectors.scale(Vectors.add(gradient.apply(Vectors.sum(z, step, v)), -1, here), 1 / step)),
                    0);
        }
        return check.definite();
    }
}
