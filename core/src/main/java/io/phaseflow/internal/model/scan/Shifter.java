package io.phaseflow.internal.model.scan;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Moves waves by a fraction of a pixel, with a ramp on their transforms. */
final class Shifter {
    private final Waves fourier;
    private final Wave ramp;

    /** 2π times the frequency of each row and each column. */
    private final double[][] turns = new double[2][];

    Shifter(Optics optics) {
        fourier = Waves.of(optics.shape());
        ramp = new Wave(optics.size());
        for (int axis = 0; axis < 2; axis++) {
            int length = optics.shape()[axis];
            // The transform of a spectrum is the picture, reversed, and the ramp must not break in the middle of that.
            turns[axis] = IntStream.range(0, length)
                    .mapToDouble(k -> 2
                            * Math.PI
                            * Optics.frequency(
                                    optics.kind() == Optics.Kind.INVERSE ? (k + length / 2 - 1) % length : k, length))
                    .toArray();
        }
    }

    /** Sets the distance: entry r of a result is entry r − (down, across) of the wave. */
    void aim(double down, double across) {
        int width = turns[1].length;
        Wave line = new Wave(width);
        Wave row = new Wave(width);
        for (int j = 0; j < width; j++) {
            line.re()[j] = (float) (Math.cos(turns[1][j] * across) / ramp.re().length);
            line.im()[j] = (float) (-Math.sin(turns[1][j] * across) / ramp.re().length);
        }
        for (int i = 0; i < turns[0].length; i++) {
            Arrays.fill(row.re(), (float) Math.cos(turns[0][i] * down));
            Arrays.fill(row.im(), (float) -Math.sin(turns[0][i] * down));
            row.product(line, false, row);
            row.exchange(ramp, i * width, width, width, true);
        }
    }

    void move(Wave spectrum, Wave moved) {
        moved.product(ramp, false, spectrum);
        fourier.transform(moved, true);
    }

    /** Turns a gradient by the moved wave into that by its spectrum, and adds the derivatives by the distance if asked. */
    void back(Wave gradient, Wave spectrum, double @Nullable [] slopes) {
        fourier.transform(gradient, false);
        gradient.product(ramp, true, gradient);
        for (int i = 0, at = 0; slopes != null && i < turns[0].length; i++) {
            double sum = 0;
            double weighted = 0;
            for (double turn : turns[1]) {
                float share = gradient.re()[at] * spectrum.im()[at] - gradient.im()[at] * spectrum.re()[at];
                at++;
                sum += share;
                weighted += turn * share;
            }
            slopes[0] += turns[0][i] * sum;
            slopes[1] += weighted;
        }
    }
}
