package io.phaseflow.internal.solver;

import io.phaseflow.internal.linear.Ridge;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Estimate;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Sums;
import org.jspecify.annotations.Nullable;

/**
 * Damped approximate message passing, which finds the basin of the signal from fewer rows than any descent. It is
 * G-VAMP given a factorisation, and GAMP without. Either takes one pass for an iteration.
 *
 * <p>Its thresholds are those of Maillard, Loureiro, Krzakala and Zdeborová (2020, arXiv:2006.05228).
 */
final class MessagePassing {
    private static final double DAMPING = 0.7;

    /** A variance at which the descent takes over. Where rows are fewest, it cannot mend even one wrong sign. */
    private static final double SETTLED = 2e-3;

    private static final double SIGNS_SETTLED = 1e-6;

    private static final int ITERATIONS = 500;
    private static final int PATIENCE = 80;

    private final Run run;
    private final MeasurementSystem system;
    private final @Nullable Ridge ridge;
    private final int rows;

    /** What is believed of each entry where there is no ridge; null for a Gaussian. */
    private @Nullable Denoiser prior;

    /** Real unknowns for each real number in Az. */
    private final double ratio;

    private double[] z;
    private double gain = 1;
    private double[] offset;
    private double v = 0.9;

    /** (1/m)·Aᴴp, which the linear step keeps up to date without a pass. */
    private double[] pulledBack;

    MessagePassing(Run run, MeasurementSystem system, @Nullable Ridge ridge, double[] start) {
        this.run = run;
        this.system = system;
        this.ridge = ridge;
        rows = (int) system.layout().rows();
        int parts = system.complexProducts() ? 2 : 1;
        ratio = (double) system.dimension() / (parts * system.rows());
        z = Vectors.resize(start.clone(), 0.3);
        offset = new double[parts * rows];
        pulledBack = ridge == null ? z : Gram.times(system, z);
    }

    MessagePassing believing(Denoiser belief) {
        prior = belief;
        return this;
    }

    /** A point of unit length from which to descend. */
    double[] run() {
        double settled = !system.complexProducts() && ratio > 0.7 ? SIGNS_SETTLED : SETTLED;
        double lowest = v;
        double[] best = z;
        for (int iteration = 0, idle = 0;
                iteration < ITERATIONS && idle < PATIENCE && v > settled && !run.over();
                iteration++, idle++) {
            RowPosterior posterior = new RowPosterior(gain, offset, v, rows);
            // The ridge keeps books on the exact Gram matrix, and with few rows the rounding of floats grows in them.
            boolean exact = ridge != null || system.roughness() > 0.2 * Math.sqrt(v);
            Sums sums = exact ? system.pass(z, posterior) : system.rough(z, posterior);
            Point point = run.point(system, z, new Estimate(sums, exact ? 0 : system.roughness()));
            if (!point.finite() || point.misfit() > 10) {
                break;
            }
            best = z;
            run.record("message passing", point);
            double alpha = Math.min(0.99, sums.statistics[RowPosterior.VARIANCE] / system.rows() / v);
            if (ridge == null) {
                shrink(alpha, sums.vector, posterior.corrections(sums.statistics));
            } else {
                solveRidge(
                        ridge,
                        alpha,
                        sums.vector,
                        posterior.beliefs(sums.statistics),
                        posterior.corrections(sums.statistics));
            }
            if (v < 0.99 * lowest) {
                lowest = v;
                idle = 0;
            }
        }
        return Vectors.resize(best.clone(), 1);
    }

    /** G-VAMP's linear step, on the rows' extrinsic estimate r₂ = p + (û − p)/(1 − α). */
    private void solveRidge(Ridge solver, double alpha, double[] gradient, double[] beliefs, double[] corrections) {
        double[] r2 = Vectors.sum(beliefs, 1 / (1 - alpha), corrections);
        double[] r2PulledBack = Vectors.sum(pulledBack, 1 / (1 - alpha), gradient);
        double v2 = Math.max(1e-8, v * alpha / (1 - alpha));
        double sigma = v2 * ratio;
        double alpha2 = Math.min(0.99, ratio * solver.meanGain(sigma));
        z = solver.solve(sigma, r2PulledBack);
        gain = DAMPING / (1 - alpha2);
        offset = Vectors.add(Vectors.scale(beliefs, 1 - DAMPING), -gain * alpha2, r2);
        pulledBack = Vectors.add(Vectors.times(pulledBack, 1 - DAMPING), gain * (1 - alpha2), r2PulledBack);
        Vectors.add(pulledBack, -gain * sigma, z);
        v = gain * v2 * alpha2 + (1 - DAMPING) * v;
    }

    /** GAMP's step: a gradient step, shrinkage towards zero, and the Onsager term as the offset. */
    private void shrink(double alpha, double[] gradient, double[] corrections) {
        double noise = ratio * v / (1 - alpha);
        double next = noise / (1 + noise);
        if (prior == null) {
            z = Vectors.add(
                    Vectors.times(z, 1 - DAMPING + DAMPING / (1 + noise)),
                    DAMPING / (1 + noise) / (1 - alpha),
                    gradient);
        } else {
            double[] seen = Vectors.sum(z, 1 / (1 - alpha), gradient);
            next = prior.denoise(seen, noise);
            z = Vectors.add(Vectors.times(z, 1 - DAMPING), DAMPING, seen);
        }
        offset = Vectors.add(Vectors.times(offset, 1 - DAMPING), -DAMPING * next / v, corrections);
        v = DAMPING * next + (1 - DAMPING) * v;
    }
}
