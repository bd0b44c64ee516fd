package io.phaseflow.internal.baseline;

import io.phaseflow.Algorithm;
import io.phaseflow.Equations;
import io.phaseflow.InputException;

/**
 * PhaseMax (Goldstein and Studer, 2018, arXiv:1610.07531): maximise Re⟨z₀, z⟩
 * subject to |Az| ≤ b, for the start z₀. The alternating direction method of multipliers solves it, with w = Az split off:
 * w ← Az + λ with its moduli clipped to b; λ ← λ + Az − w; z ← (AᴴA)⁻¹(Aᴴ(w − λ) + (m/ρ)·z₀).
 */
public final class PhaseMax implements Algorithm {
    private static final long serialVersionUID = 1;

    /** The penalty ρ. It changes how fast the iterates converge, and not their limit. */
    public double rho = 20;

    @Override
    public void check(long rows, int columns) {
        if (!(rho > 0)) {
            throw new InputException("rho must be above 0, not " + rho);
        }
    }

    @Override
    public double[] solve(Equations equations) {
        double[] b = equations.amplitudes();
        double[] anchor = equations.start();
        double[] z = anchor;
        double[] u = equations.apply(z);
        double[] multiplier = new double[u.length];
        double[] w = new double[u.length];
        while (equations.proceed(z)) {
            for (int k = 0; k < w.length; k++) {
                w[k] = u[k] + multiplier[k];
            }
            Moduli.change(w, b, Math::min);
            for (int k = 0; k < w.length; k++) {
                multiplier[k] += u[k] - w[k];
                w[k] -= multiplier[k];
            }
            double[] right = equations.adjoint(w);
            for (int j = 0; j < right.length; j++) {
                right[j] += b.length / rho * anchor[j];
            }
            z = equations.inverseGram(right);
            u = equations.apply(z);
        }
        return z;
    }

    @Override
    public int maxIterations() {
        return 5000;
    }
}
