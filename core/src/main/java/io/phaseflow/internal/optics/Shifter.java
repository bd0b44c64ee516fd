package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Shape;
import java.util.Arrays;

/** Moves waves by the fraction of a pixel that their positions have, with a ramp on their spectra. */
final class Shifter {
    private final Workspace work;
    private final Placement placement;
    private final int sign;
    private final Wave ramp;
    private final Wave spare;

    /** 2π times the frequency of each row and each column of a spectrum as it is held. */
    private final double[][] turns = new double[2][];

    /** The axis of the image that those rows belong to. */
    private final int first;

    private final double[] byPositions;

    /**
     * Entry r of a result is entry r − sign·fraction of the wave.
     *
     * @param reversed whether the wave is a spectrum, whose own transform is an image that the ramp must not cut in two
     */
    Shifter(Workspace work, Placement placement, int sign, boolean reversed) {
        this.work = work;
        this.placement = placement;
        this.sign = sign;
        ramp = work.take();
        spare = work.take();
        first = work.domains.swapsSpectrum ? 1 : 0;
        byPositions = new double[work.unknowns.size(Placement.SHIFTS) > 0 ? 2 * work.frames.length : 0];
        for (int axis = 0; axis < 2; axis++) {
            int length = work.shape.lengths()[axis];
            Shape line = new Shape(length);
            turns[axis ^ first] =
                    line.map(k -> 2 * Math.PI * line.frequency(reversed ? (k + length / 2 - 1) % length : k, 0));
        }
    }

    void aim(int frame) {
        int height = turns[0].length;
        int width = turns[1].length;
        Wave line = phases(turns[1], sign * placement.fraction(work, frame, 1 - first), 1.0 / ramp.size());
        Wave column = phases(turns[0], sign * placement.fraction(work, frame, first), 1);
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

    Wave move(Wave spectrum, Wave moved) {
        moved.product(ramp, false, spectrum);
        work.domains.toSample(moved, true);
        return moved;
    }

    /** Turns the gradient by the moved wave into that by its spectrum, and keeps so much of that by the position. */
    void back(int frame, Wave gradient, Wave spectrum, float weight) {
        work.domains.toSpectrum(gradient, false);
        gradient.product(ramp, true, gradient);
        if (byPositions.length == 0) {
            return;
        }
        spare.product(spectrum, true, gradient);
        int width = turns[1].length;
        float[] columns = new float[width];
        float[] line = new float[width];
        float[] weighted = new float[width];
        for (int i = 0; i < turns[0].length; i++) {
            System.arraycopy(spare.im(), spare.from() + i * width, line, 0, width);
            add(columns, 1, line);
            add(weighted, (float) turns[0][i], line);
        }
        int at = 2 * Arrays.binarySearch(work.frames, frame);
        for (int j = 0; j < width; j++) {
            byPositions[at + first] -= (double) sign * weight * weighted[j];
            byPositions[at + 1 - first] -= sign * weight * turns[1][j] * columns[j];
        }
    }

    private static void add(float[] sum, float factor, float[] term) {
        for (int j = 0; j < sum.length; j++) {
            sum[j] += factor * term[j];
        }
    }

    void drainInto(double[] gradient) {
        for (int k = 0; k < byPositions.length; k++) {
            gradient[work.unknowns.at(Placement.SHIFTS) + 2 * work.frames[k / 2] + k % 2] += byPositions[k];
        }
    }
}
