package io.phaseflow.internal.optics;

import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;

/**
 * Where the window of each frame lies on the object.
 *
 * @param canvas the shape of the object
 * @param positions row and column of each window, from any origin; the block {@link #SHIFTS} is added to them
 * @param origin the position of the object's first pixel
 */
public record Placement(Shape frame, Shape canvas, double[] positions, int[] origin) implements Serializable {
    public static final String SHIFTS = "positions";

    /** How many pixels a window may move. */
    public static final int REACH = 8;

    /** With a canvas just large enough for these frames, and so many pixels of margin. */
    public static Placement around(Shape frame, double[] positions, BitSet frames, int margin) {
        int[] canvas = frame.lengths().clone();
        int[] origin = new int[2];
        for (int axis = 0; axis < 2; axis++) {
            int a = axis;
            DoubleSummaryStatistics range =
                    frames.stream().mapToDouble(k -> positions[2 * k + a]).summaryStatistics();
            Settings.require(
                    range.getMax() - range.getMin() < 1 << 15 && Math.abs(range.getMin()) < 1 << 30,
                    "the positions span " + Math.round(range.getMax() - range.getMin()) + " pixels; check their units");
            origin[axis] = (int) Math.round(range.getMin()) - margin;
            canvas[axis] += (int) Math.round(range.getMax()) - origin[axis] + margin;
        }
        Settings.require(
                (long) canvas[0] * canvas[1] < 1 << 28,
                "an object of " + canvas[0] + "x" + canvas[1]
                        + " pixels is too large; check the units of the positions");
        return new Placement(frame, new Shape(canvas), positions, origin);
    }

    /** The first row (axis 0) or column of a window that has moved so far. */
    public int corner(int index, int axis, double shift) {
        long at = Math.round(positions[2 * index + axis] + Math.max(-REACH, Math.min(REACH, shift))) - origin[axis];
        return (int) Math.max(0, Math.min(canvas.lengths()[axis] - frame.lengths()[axis], at));
    }

    int corner(Workspace work, int index, int axis) {
        return corner(index, axis, shift(work, index, axis));
    }

    /** What is left of a position beyond its corner. */
    double fraction(Workspace work, int index, int axis) {
        return positions[2 * index + axis] + shift(work, index, axis) - origin[axis] - corner(work, index, axis);
    }

    private static double shift(Workspace work, int index, int axis) {
        return work.unknowns.size(SHIFTS) > 0 ? work.z[work.unknowns.at(SHIFTS) + 2 * index + axis] : 0;
    }
}
