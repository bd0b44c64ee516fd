package io.phaseflow.internal.linear;

import java.util.ArrayList;
import java.util.List;

/** Keeps only what lies along these orthonormal directions, or only the rest, times a factor. The other part is set to 0. */
public record Subspace(List<double[]> directions, boolean along, double factor) implements Whitening {
    /** From directions of any length and angle, which are overwritten. One that depends on the others is left out. */
    public static Subspace of(List<double[]> spanning, boolean along) {
        List<double[]> basis = new ArrayList<>();
        for (double[] direction : spanning) {
            double length = Vectors.norm(direction);
            basis.forEach(earlier -> Vectors.add(direction, -Vectors.dot(direction, earlier), earlier));
            if (Vectors.norm(direction) > 1e-9 * length) {
                basis.add(Vectors.resize(direction, 1));
            }
        }
        return new Subspace(basis, along, 1);
    }

    @Override
    public double[] apply(double[] w) {
        double[] kept = new double[w.length];
        directions.forEach(direction -> Vectors.add(kept, Vectors.dot(w, direction), direction));
        return Vectors.scale(along ? kept : Vectors.sum(w, -1, kept), factor);
    }

    @Override
    public double[] applyTransposed(double[] g) {
        return apply(g);
    }

    @Override
    public double[] invert(double[] z) {
        return Vectors.times(z, 1 / factor);
    }
}
