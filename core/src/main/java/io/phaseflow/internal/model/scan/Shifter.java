package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Wave;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Moves waves by a fraction of a pixel, with a ramp on their spectra. */
final class Shifter {
    private final Domains domains;
    private final Wave ramp;

    /** 2π times the frequency of each row and each column of a spectrum as it is held. */
    private final double[][] turns = new double[2][];

    /** The axis of the picture that those rows belong to. */
    private final int first;

    Shifter(Optics optics, Shelf shelf) {
        domains = Domains.of(optics);
        ramp = shelf.take();
        first = domains.swapsSpectrum ? 1 : 0;
        for (int axis = 0; axis < 2; axis++) {
            int length = optics.shape()[axis];
            // The transform of a spectrum is the picture, reversed, and the ramp must not break in the middle of that.
            turns[axis ^ first] = IntStream.range(0, length)
                    .mapToDouble(k -> 2
                            * Math.PI
                            * Optics.frequency(
                                    optics.kind() == Optics.Kind.INVERSE ? (k + length / 2 - 1) % length : k, length))
                    .toArray();
        }
    }

    /** Sets the distance: entry r of a result is entry r − sign·(down, across) of the wave. */
    void aim(double[] distance, int sign) {
        int height = turns[0].length;
        int width = turns[1].length;
        Wave line = phases(turns[1], sign * distance[1 - first], 1.0 / ramp.size());
        Wave column = phases(turns[0], sign * distance[first], 1);
        for (int i = 0, at = ramp.from(); i < height; i++, at += width) {
            Arrays.fill(ramp.re(), at, at + width, column.re()[column.from() + i]);
            Arrays.fill(ramp.im(), at, at + width, column.im()[column.from() + i]);
        }
        Wave rows = ramp.inRowsOf(width);
        rows.product(new Wave(line.re(), line.im(), line.from(), 0, height, width), false, rows);
    }

    private static Wave phases(double[] turns, double distance, double modulus) {
        Wave line = Wave.blank(1, turns.length);
        for (int j = 0; j < turns.length; j++) {
            line.re()[line.from() + j] = (float) (modulus * Math.cos(turns[j] * distance));
            line.im()[line.from() + j] = (float) (-modulus * Math.sin(turns[j] * distance));
        }
        return line;
    }

    void move(Wave spectrum, Wave moved) {
        moved.product(ramp, false, spectrum);
        domains.toSample(moved, true);
    }

    /** Adds so much of a gradient by the moved wave to that by its spectrum, and the derivatives by the distance if asked. It spoils the first. */
    void back(Wave gradient, Wave spectrum, float factor, Wave bySpectrum, double @Nullable [] slopes) {
        domains.toSpectrum(gradient, false);
        bySpectrum.gather(factor, ramp, gradient);
        if (slopes == null) {
            return;
        }
        gradient.product(ramp, true, gradient);
        gradient.product(spectrum, true, gradient);
        int width = turns[1].length;
        float[] columns = new float[width];
        float[] line = new float[width];
        float[] weighted = new float[width];
        for (int i = 0; i < turns[0].length; i++) {
            System.arraycopy(gradient.im(), gradient.from() + i * width, line, 0, width);
            add(columns, 1, line);
            add(weighted, (float) turns[0][i], line);
        }
        for (int j = 0; j < width; j++) {
            slopes[first] -= weighted[j];
            slopes[1 - first] -= turns[1][j] * columns[j];
        }
    }

    private static void add(float[] sum, float factor, float[] term) {
        for (int j = 0; j < sum.length; j++) {
            sum[j] += factor * term[j];
        }
    }
}
