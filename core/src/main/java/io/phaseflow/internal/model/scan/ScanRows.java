package io.phaseflow.internal.model.scan;

import io.phaseflow.Precision;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Storage;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Some frames, as amplitudes in single precision; one that is missing is −1. Each frame is one row: its reading is ‖b‖
 * and its product ‖b‖ + ‖a − b‖. Least squares on those rows is least squares on the pixels, which so stay in floats.
 */
final class ScanRows implements RowOperator {
    private static final long serialVersionUID = 1;

    final float[][] frames;
    final int first;

    /** ‖b‖ of each. */
    final double[] norms;

    /** Null until the frames are placed. */
    private final @Nullable Geometry geometry;

    /** Frames of so many pixels. */
    record Held(int pixels) implements Storage {
        @Override
        public String name() {
            return "scan";
        }

        /** Few enough that a block's part of the object stays in cache. */
        @Override
        public int perBlock(Layout layout, long units) {
            return (int) Math.max(1, Math.min((units + 3) / 4, Math.min(64, (1 << 20) / pixels)));
        }

        @Override
        public double bytes(Layout layout, Precision precision) {
            return layout.rows() * Units.onHeap(4.0 * pixels);
        }

        @Override
        public double signalGain(double gain) {
            return Double.NaN;
        }
    }

    ScanRows(float[][] frames, double[] norms, int first, @Nullable Geometry geometry) {
        this.norms = norms;
        this.frames = frames;
        this.first = first;
        this.geometry = geometry;
    }

    @Override
    public Layout layout() {
        return new Layout(
                new Held(frames[0].length),
                geometry == null ? 0 : geometry.unknowns().size(),
                frames.length,
                false);
    }

    @Override
    public void norms(int from, int count, double[] out) {
        Arrays.fill(out, 0, count, 1);
    }

    @Override
    public long work() {
        return 32L * frames.length * frames[0].length;
    }

    /** {top, left, height, width} of all that the frames in use can reach; null if none is in use. */
    private int @Nullable [] box(Geometry placed) {
        int[] used = placed.used().get(first, first + frames.length).stream()
                .map(k -> first + k)
                .toArray();
        int[] box = new int[4];
        int reach = placed.unknowns().size(Geometry.SHIFTS) > 0 ? Geometry.REACH : 0;
        for (int axis = 0; axis < 2 && used.length > 0; axis++) {
            int a = axis;
            box[axis] = Arrays.stream(used)
                    .map(k -> placed.corner(k, a, -reach))
                    .min()
                    .orElseThrow();
            box[2 + axis] = Arrays.stream(used)
                            .map(k -> placed.corner(k, a, reach))
                            .max()
                            .orElseThrow()
                    + placed.optics().shape()[axis]
                    - box[axis];
        }
        return used.length == 0 ? null : box;
    }

    @Override
    public boolean mark(BitSet unknowns) {
        int[] box = geometry == null ? null : box(geometry);
        if (geometry == null || box == null) {
            return true;
        }
        for (int row = 0; row < 2 * box[2]; row++) {
            int at = row / box[2] * geometry.area() + (box[0] + row % box[2]) * geometry.canvas()[1] + box[1];
            unknowns.set(at, at + box[3]);
        }
        unknowns.set(2 * geometry.area(), geometry.unknowns().size());
        return true;
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        int[] box = geometry == null ? null : box(geometry);
        if (geometry == null || box == null) {
            return;
        }
        Exposure exposure = new Exposure(geometry, z, box);
        for (int k = 0; k < frames.length; k++) {
            if (geometry.used().get(first + k)) {
                double misfit = exposure.forward(first + k, frames[k]);
                double[] product = {norms[k] + misfit};
                visitor.visit(k, 1, product, new double[1], 0);
                if (gradient != null && misfit > 0) {
                    exposure.back(first + k, product[0] / misfit, gradient);
                }
            }
        }
        if (gradient != null) {
            exposure.drainInto(gradient);
        }
    }
}
