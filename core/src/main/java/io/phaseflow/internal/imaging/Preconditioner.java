package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Scaled;
import io.phaseflow.internal.linear.Subspace;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import java.util.List;
import java.util.function.Function;

/** The change of variables under which a block curves the loss about as the others do. It may also constrain the block. */
@FunctionalInterface
public interface Preconditioner<C extends Chain> {
    Whitening at(Fit<C> fit, Context<C> context);

    /**
     * What a descent tells its preconditioners.
     *
     * @param energy the sum of all intensities in use
     * @param floor the share of the largest curvature below which a pixel counts as dim
     * @param gradient one pass, for the loss's gradient by this block
     */
    record Context<C extends Chain>(String block, double energy, double floor, Function<Fit<C>, double[]> gradient) {
        /** 1/√(curvature + a share of its largest value), where the curvature is that of Σ|a − b|². */
        public Diagonal diagonal(double[] curvature, double share) {
            double least = share * Vectors.max(curvature) + Double.MIN_NORMAL;
            return new Diagonal(Vectors.of(curvature.length, j -> Math.sqrt(energy / (curvature[j] + least))));
        }
    }

    /** For a block each of whose entries has this curvature in each frame. */
    static <C extends Chain> Preconditioner<C> uniform(double curvature) {
        return (fit, context) -> Scaled.by(
                Math.sqrt(context.energy / curvature / fit.frames().cardinality()), fit.get(context.block).length);
    }

    /** For any block. The curvature is measured, by moving a typical entry downhill by this step. */
    static <C extends Chain> Preconditioner<C> measured(double step) {
        return measured(step, new Subspace(List.of(), false, 1));
    }

    /** The same for a block that may change only within a subspace. */
    static <C extends Chain> Preconditioner<C> measured(double step, Subspace space) {
        return (fit, context) -> {
            double[] here = space.apply(context.gradient.apply(fit));
            double[] move = Vectors.resize(here.clone(), -step * Math.sqrt(here.length));
            double[] there =
                    context.gradient.apply(fit.with(context.block, Vectors.sum(fit.get(context.block), 1, move)));
            double curvature = Math.abs(Vectors.dot(move, Vectors.sum(there, -1, here))) / Vectors.dot(move, move);
            return new Subspace(space.directions(), space.along(), curvature > 0 ? 1 / Math.sqrt(curvature) : 1);
        };
    }
}
