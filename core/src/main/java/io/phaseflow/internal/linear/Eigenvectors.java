package io.phaseflow.internal.linear;

import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** The leading eigenvector of a symmetric operator, which must return a new array each time. */
public final class Eigenvectors {
    private Eigenvectors() {}

    /** Power iteration, which finds the eigenvalue of largest modulus. */
    public static double[] power(UnaryOperator<double[]> operator, double[] start, int steps, BooleanSupplier stop) {
        double[] v = Vectors.resize(start.clone(), 1);
        for (int i = 0; i < steps && !stop.getAsBoolean(); i++) {
            double[] next = operator.apply(v);
            double size = Vectors.norm(next);
            if (!(size > 0)) {
                break;
            }
            v = Vectors.scale(next, 1 / size);
        }
        return v;
    }

    /** The {@link Lanczos} method after so many steps, or once the angle to the eigenvector is estimated below this. */
    public static Lanczos lanczos(
            UnaryOperator<double[]> operator, double[] start, int steps, double angle, BooleanSupplier stop) {
        return lanczos(operator, start, steps, lanczos -> lanczos.within(angle) || stop.getAsBoolean());
    }

    /** The same until it has done enough. */
    public static Lanczos lanczos(
            UnaryOperator<double[]> operator, double[] start, int steps, Predicate<Lanczos> enough) {
        int limit = Math.min(steps, start.length);
        Lanczos lanczos = new Lanczos(start, limit);
        while (lanczos.steps() < limit && !lanczos.exhausted() && !enough.test(lanczos)) {
            lanczos.take(operator.apply(lanczos.wanted()));
        }
        return lanczos;
    }
}
