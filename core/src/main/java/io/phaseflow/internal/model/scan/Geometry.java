package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Change;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;

/**
 * Where the frames lie on the object, and the parts that are fitted. As a change, it puts frames into this geometry.
 *
 * @param canvas the height and width of the object
 * @param positions row and column of each frame's window on it; the part {@link #SHIFTS} is added to them
 * @param used the frames that count
 * @param fine whether positions are finer than a pixel, or rounded
 * @param photon the intensity of one photon if the loss is the Poisson likelihood, and otherwise 0
 */
record Geometry(
        Optics optics, int[] canvas, double[] positions, BitSet used, Unknowns unknowns, boolean fine, double photon)
        implements Change {
    static final String OBJECT = "object", PROBE = "probe", SHIFTS = "positions";

    /** Kept as their roots. The background is one number, or one for each pixel. */
    static final String GAIN = "gain", BACKGROUND = "background";

    /** How many pixels a window may move. */
    static final int REACH = 8;

    /** With a canvas just large enough for the frames in use, and so many pixels of margin. */
    static Geometry around(Optics optics, double[] positions, BitSet used, int margin) {
        int[] canvas = optics.shape();
        double[] placed = positions.clone();
        for (int axis = 0; axis < 2; axis++) {
            int a = axis;
            DoubleSummaryStatistics range =
                    used.stream().mapToDouble(k -> positions[2 * k + a]).summaryStatistics();
            double origin = (double) Math.round(range.getMin()) - margin;
            Settings.require(
                    range.getMax() - origin < 1 << 15,
                    "the positions span " + Math.round(range.getMax() - range.getMin()) + " pixels; check their units");
            canvas[axis] += (int) Math.round(range.getMax() - origin) + margin;
            for (int k = axis; k < placed.length; k += 2) {
                placed[k] -= origin;
            }
        }
        Settings.require(
                (long) canvas[0] * canvas[1] < 1 << 28,
                "an object of " + canvas[0] + "x" + canvas[1]
                        + " pixels is too large; check the units of the positions");
        return new Geometry(optics, canvas, placed, used, Unknowns.NONE, false, 0);
    }

    Geometry with(Unknowns parts, double unit) {
        return new Geometry(optics, canvas, positions, used, parts, fine, unit);
    }

    Geometry using(BitSet frames) {
        return new Geometry(optics, canvas, positions, frames, unknowns, fine, photon);
    }

    Geometry finer() {
        return new Geometry(optics, canvas, positions, used, unknowns, true, photon);
    }

    int area() {
        return canvas[0] * canvas[1];
    }

    int frames() {
        return positions.length / 2;
    }

    /** The first row (axis 0) or column of a window that has moved so far. */
    int corner(int frame, int axis, double shift) {
        long at = Math.round(positions[2 * frame + axis] + Math.max(-REACH, Math.min(REACH, shift)));
        return (int) Math.max(0, Math.min(canvas[axis] - optics.shape()[axis], at));
    }

    @Override
    public Block apply(Block block) {
        ScanRows rows = (ScanRows) block.operator;
        double[] norms = rows.norms.clone();
        Arrays.setAll(norms, k -> used.get((int) block.first + k) ? norms[k] : Double.NaN);
        return new Block(
                new ScanRows(rows.frames, rows.norms, rows.first, this),
                Readings.signed(norms, Double.POSITIVE_INFINITY),
                block.first);
    }

    @Override
    public Layout layout(Layout before) {
        return new Layout(before.storage(), unknowns.size(), before.rows(), false);
    }

    @Override
    public boolean slices() {
        return true;
    }
}
