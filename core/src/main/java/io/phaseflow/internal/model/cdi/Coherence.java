package io.phaseflow.internal.model.cdi;

import io.phaseflow.internal.imaging.Search;
import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Partial coherence, as a Gaussian blur of a pattern whose width on each axis is fitted. */
final class Coherence {
    /** In pixels of the pattern: the first width, and the factor by which one is moved. */
    private static final double FIRST = 0.4, STEP = 1.15;

    private final Shape shape;
    private final Fourier<double[]> fourier;
    private double[] widths;
    private double[] transfer;

    Coherence(Shape shape) {
        this.shape = shape;
        fourier = Fourier.ofDoubles(shape.lengths());
        widths = Vectors.of(shape.lengths().length, axis -> FIRST);
        transfer = transfer(widths);
    }

    double[] widths() {
        return widths;
    }

    private double[] transfer(double[] of) {
        return shape.map(j -> Math.exp(-2
                        * Math.PI
                        * Math.PI
                        * IntStream.range(0, of.length)
                                .mapToDouble(axis -> Math.pow(of[axis] * shape.frequency(j, axis), 2))
                                .sum())
                / shape.size());
    }

    /** The intensities as the detector sees them. */
    double[] blurred(double[] power) {
        return filtered(power, transfer);
    }

    private double[] filtered(double[] power, double[] factors) {
        Planes<double[]> planes = new Planes<>(power.clone(), new double[power.length], 0);
        fourier.forward(planes);
        for (int j = 0; j < power.length; j++) {
            planes.re()[j] *= factors[j];
            planes.im()[j] *= factors[j];
        }
        fourier.adjoint(planes);
        return planes.re();
    }

    /** Moves the widths towards those that bring these intensities nearest to the amplitudes. */
    void fit(double[] power, double[] b) {
        double[] from = widths;
        Function<double[], double[]> moved =
                steps -> Vectors.of(from.length, axis -> from[axis] * Math.pow(STEP, steps[axis]));
        widths = moved.apply(Search.compass(from.length, 1, 1, 2, steps -> {
            double[] seen = filtered(power, transfer(moved.apply(steps)));
            return Vectors.total(shape.map(j -> b[j] >= 0 ? Math.pow(Math.sqrt(Math.abs(seen[j])) - b[j], 2) : 0));
        }));
        transfer = transfer(widths);
    }
}
