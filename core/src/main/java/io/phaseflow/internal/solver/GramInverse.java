package io.phaseflow.internal.solver;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.verdict.Conditioning;

/** Solves with G = (1/m)·AᴴA: by its Cholesky factor where that can be had, and otherwise by conjugate gradients. */
final class GramInverse {
    private GramInverse() {}

    /** G⁻¹g. */
    static double[] times(MeasurementSystem system, double[] g) {
        Conditioning known = Gram.stored(system) && Gram.fits(system)
                ? Conditioning.factored(system, true)
                : Model.of(system.layout()).conditioning(system);
        Whitening whitening = known.whitening();
        double[] rest = whitening.applyTransposed(g);
        if (known.white()) {
            return whitening.apply(rest);
        }
        double[] sum = new double[rest.length];
        double[] along = rest;
        double first = Vectors.dot(rest, rest);
        for (double square = first, steps = 0; square > 1e-16 * first && steps < 200; steps++) {
            double[] image = Gram.times(system.whitened(whitening), along);
            double length = square / Vectors.dot(along, image);
            Vectors.add(sum, length, along);
            rest = Vectors.sum(rest, -length, image);
            along = Vectors.sum(rest, Vectors.dot(rest, rest) / square, along);
            square = Vectors.dot(rest, rest);
        }
        return whitening.apply(sum);
    }
}
