package io.phaseflow.internal.baseline;

import io.phaseflow.Algorithm;
import io.phaseflow.Equations;

/**
 * Fienup's hybrid input-output (1982, Applied Optics 21, 2758) for a general A, whose range takes the place of the support.
 * With p = b·sgn v and the projection P = AA⁺ onto that range, it steps by v ← Pp + (I − P)(v − βp). It begins with v = Az₀,
 * and its iterate is z = A⁺p, so that Pv = Az at all times.
 */
public final class Fienup implements Algorithm {
    private static final long serialVersionUID = 1;

    /** The feedback. At 1 the method is Douglas and Rachford's. */
    public double beta = 0.9;

    @Override
    public double[] solve(Equations equations) {
        double[] b = equations.amplitudes();
        double[] z = equations.start();
        double[] u = equations.apply(z);
        double[] outside = new double[u.length];
        double[] p = new double[u.length];
        while (equations.proceed(z)) {
            for (int k = 0; k < p.length; k++) {
                p[k] = u[k] + outside[k];
            }
            Moduli.change(p, b, (r, measured) -> measured);
            z = equations.inverseGram(equations.adjoint(p));
            u = equations.apply(z);
            for (int k = 0; k < p.length; k++) {
                outside[k] -= beta * (p[k] - u[k]);
            }
        }
        return z;
    }
}
