package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Arrangement;
import io.phaseflow.internal.imaging.FrameSets;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Names;
import java.util.BitSet;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleBiFunction;

/** How the stage's axes lie on the detector: an arrangement, then a rotation in radians from down to across, and a scale. */
record ScanMap(Arrangement arrangement, double angle, double scale) {
    static final ScanMap GIVEN = new ScanMap(new Arrangement(0), 0, 1);
    /** The frames around each from which its derivatives are taken. */
    private static final int NEIGHBOURS = 9;

    double[] of(double[] given) {
        double[] at = arrangement.of(given);
        return Vectors.of(
                at.length, k -> scale * (Math.cos(angle) * at[k] + Math.sin(angle) * (2 * (k % 2) - 1) * at[k ^ 1]));
    }

    /** By a further angle, and by the logarithm of a further scale if that follows. */
    ScanMap turned(double[] by) {
        return new ScanMap(arrangement, angle + by[0], by.length > 1 ? scale * Math.exp(by[1]) : scale);
    }

    String text() {
        return arrangement.text()
                + (angle == 0
                        ? ""
                        : ", turned by " + Names.brief(Math.toDegrees(Math.IEEEremainder(angle, 2 * Math.PI)))
                                + " degrees")
                + (scale == 1 ? "" : ", scaled by " + String.format(Locale.ROOT, "%.3f", scale));
    }

    /**
     * The centres of mass of far-field patterns are a gradient, so the right angle leaves them no curl. That holds up to half a turn.
     *
     * @param centres row and column for each of the frames
     */
    ScanMap withoutCurl(double[] given, BitSet frames, double[] centres) {
        double[] at = arrangement.of(given);
        double[] sums = new double[2];
        frames.stream().forEach(frame -> {
            BitSet near = FrameSets.nearest(frames, at, new double[] {at[2 * frame], at[2 * frame + 1]}, NEIGHBOURS);
            double[] middle = FrameSets.middle(near, at);
            ToDoubleBiFunction<Integer, IntToDoubleFunction> moment = (axis, value) -> near.stream()
                    .mapToDouble(k -> (at[2 * k + axis] - middle[axis]) * value.applyAsDouble(2 * k))
                    .sum();
            double[] spread = Vectors.of(4, k -> moment.applyAsDouble(k / 2, j -> at[j + k % 2]));
            double[] slope = Vectors.of(4, k -> moment.applyAsDouble(k / 2, j -> centres[j + k % 2]));
            double determinant = spread[0] * spread[3] - spread[1] * spread[2];
            // Entry 2i + j is the derivative of centre j along axis i.
            double[] by = Vectors.of(
                    4,
                    k -> determinant <= 0
                            ? 0
                            : (spread[3 - k / 2 * 3] * slope[k] - spread[1] * slope[k ^ 2]) / determinant);
            double divergence = by[0] + by[3];
            double curl = by[1] - by[2];
            sums[0] += divergence * divergence - curl * curl;
            sums[1] += 2 * divergence * curl;
        });
        return new ScanMap(arrangement, Math.atan2(sums[1], sums[0]) / 2, 1);
    }
}
