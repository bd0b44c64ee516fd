package io.phaseflow.internal.model.psf;

import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Whitening;

/** Keeps the changes of a complex image smooth: their transform fades out beyond so many pixels, though not so far that it cannot be undone. */
record SmoothChange(Shape shape, double reach, double factor) implements Whitening {
    @Override
    public double[] apply(double[] w) {
        return filtered(w, 1);
    }

    @Override
    public double[] applyTransposed(double[] g) {
        return filtered(g, 1);
    }

    @Override
    public double[] invert(double[] z) {
        return filtered(z, -1);
    }

    private double[] filtered(double[] z, int power) {
        return new Image(z, shape)
                .dft()
                .times(j -> {
                    double down = shape.frequency(j, 0) * shape.height() / reach;
                    double across = shape.frequency(j, 1) * shape.width() / reach;
                    double gain = factor * (Math.exp(-(down * down + across * across) / 2) + 1e-3);
                    return power > 0 ? gain : 1 / gain;
                })
                .inverseDft()
                .z();
    }
}
