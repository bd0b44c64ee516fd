package io.phaseflow.internal.verdict;

import io.phaseflow.internal.linear.Cholesky;
import io.phaseflow.internal.linear.Deflation;
import io.phaseflow.internal.linear.DiagonalWhitening;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Eigenvectors;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Ridge;
import io.phaseflow.internal.linear.TridiagonalRidge;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The whitening that pays for a matrix, and what working it out revealed.
 *
 * @param ill whether the matrix is far from having independent entries
 * @param white whether the whitened Gram matrix is the identity, not just near it
 * @param rank the real rank, or −1 if it is not known
 * @param amplification the mean eigenvalue of G⁻¹, as far as the whitening knows it
 */
public record Conditioning(
        Whitening whitening, boolean ill, boolean white, int rank, int dimension, double amplification) {

    /** Equations for each real unknown below which a descent alone seldom finds the signal. */
    private static final double FEW_REAL = 1.9;

    private static final double FEW_COMPLEX = 1.5;

    /** Beyond this the ridge's O(n³) outweighs the rows it saves over GAMP. */
    private static final int LARGEST_RIDGE = 2560;

    private static final double ILL = 1.5;

    /** Whether row norms differ more than those of independent entries do. */
    public static boolean uneven(MeasurementSystem system) {
        return system.survey().evenness() < Math.exp(-0.03 - 1.0 / system.n());
    }

    /** Whether one pass shows the matrix to be far from having independent entries. */
    public static boolean ill(MeasurementSystem system) {
        return ConditionEstimate.of(system).excess() > ILL;
    }

    public static boolean fewRows(MeasurementSystem system) {
        return system.equationsPerUnknown() < (system.complexSignal() ? FEW_COMPLEX : FEW_REAL);
    }

    /** Real unknowns for each real number in Az. */
    static double load(MeasurementSystem system) {
        return (double) system.dimension() / system.rows() / (system.complexProducts() ? 2 : 1);
    }

    /** What holds once the rank is checked. The probe sees large eigenvalues, and that check the small ones. */
    public Conditioning checked(MeasurementSystem system) {
        if (!open(system)) {
            return this;
        }
        RankCheck.finished(system, whitening);
        return refuted(system) ? factored(system, false) : this;
    }

    /** Whether the matrix is taken to be well conditioned on the probe's word, and could be factored if it is not. */
    private boolean open(MeasurementSystem system) {
        return rank < 0 && !ill && Gram.stored(system) && Gram.fits(system) && system.equationsPerUnknown() > 1;
    }

    /** Lets the check of the rank ride on the passes to come, if it is still to be made. */
    public void checkMeanwhile(MeasurementSystem system) {
        if (rank < 0 && !system.sharesFacts() && system.equationsPerUnknown() > 1) {
            system.whitened(whitening).carry(RankCheck.of(system, whitening));
        }
    }

    /** Whether that check has found smaller eigenvalues than independent entries have, so far as it has come. */
    public boolean refuted(MeasurementSystem system) {
        return open(system) && RankCheck.of(system, whitening).failed();
    }

    /** What to begin with, for a map of which only its products or entries are known. */
    public static Conditioning presumed(MeasurementSystem system) {
        boolean ill = ill(system);

        boolean pays = Gram.side(system) <= Gram.ALWAYS_FITS && (fewRows(system) || Effort.whiteningPays(system));
        if (Gram.fits(system) && (ill || (Gram.stored(system) && (pays || system.sharesFacts())))) {
            Conditioning found = factored(system, ill);
            return found.ill || pays || fewRows(system)
                    ? found
                    : new Conditioning(Whitening.NONE, false, false, found.rank, found.dimension, found.amplification);
        }
        return ill
                ? system.fact("conditioning", Conditioning.class, Conditioning::deflated)
                : new Conditioning(Whitening.NONE, false, false, -1, system.dimension(), 1);
    }

    public static Conditioning factored(MeasurementSystem system, boolean ill) {
        return system.fact("cholesky", Conditioning.class, plain -> {
            Cholesky factor = new Cholesky(Gram.of(plain));
            double amplification = amplification(factor, plain.dimension());
            double independent = 1 / Math.max(0.05, 1 - load(plain));
            if ((factor.rank() < plain.dimension() || plain.equationsPerUnknown() <= 1) && !ill) {
                // Of the many signals that fit, unwhitened steps find one of modest norm.
                return new Conditioning(Whitening.NONE, false, false, factor.rank(), plain.dimension(), 1);
            }
            return new Conditioning(
                    factor,
                    ill || amplification > 3 * independent,
                    true,
                    factor.rank(),
                    plain.dimension(),
                    amplification);
        });
    }

    /** With no room for n² numbers: scale the columns, then shrink the strongest direction. */
    private static Conditioning deflated(MeasurementSystem system) {
        int n = system.n();
        Whitening columns = Gram.stored(system) ? new DiagonalWhitening(Gram.diagonal(system)) : Whitening.NONE;
        MeasurementSystem scaled = system.whitened(columns);
        double[] top = Eigenvectors.lanczos(
                        v -> Gram.times(scaled, v),
                        new Draws(0, "deflation", 0).direction(system.dimension()),
                        12,
                        1e-4,
                        () -> false)
                .vector();
        double eigenvalue = Vectors.dot(top, Gram.times(scaled, top));
        double rest = Math.max(1e-6, (n - eigenvalue) / n);
        Whitening whitening = new Deflation(
                columns,
                system.complexSignal() ? List.of(top, Phase.rotate(top, n, 0, 1)) : List.of(top),
                eigenvalue,
                rest);
        return new Conditioning(
                whitening, true, false, -1, system.dimension(), amplification(whitening, system.dimension()));
    }

    private static double amplification(Whitening whitening, int dimension) {
        Draws draws = new Draws(0, "trace", 0);
        return IntStream.range(0, 16)
                .mapToDouble(k -> Math.pow(Vectors.norm(whitening.apply(draws.direction(dimension))), 2))
                .average()
                .orElseThrow();
    }

    /** Whether the rank is full, as far as is known. */
    public boolean fullRank() {
        return rank < 0 || rank == dimension;
    }

    /** The linear step of message passing, on the whitened system if this one is ill; null if there is no room. */
    public @Nullable Ridge ridge(MeasurementSystem system) {
        if (ill) {
            return white ? Ridge.IDENTITY : null;
        }
        return Gram.stored(system) && Gram.side(system) <= LARGEST_RIDGE && Gram.fits(system)
                ? system.fact("ridge", Ridge.class, plain -> new TridiagonalRidge(Gram.of(plain)))
                : null;
    }
}
