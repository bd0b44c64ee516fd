package io.phaseflow.internal.imaging;

import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Storage;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Some frames, as amplitudes in single precision; one that is missing is −1. Each frame is one row: its reading is ‖b‖ and
 * its product ‖b‖ + ‖a − b‖. Least squares on those rows is the detector's loss on the pixels, which so stay in floats.
 */
final class FrameRows implements RowOperator {
    private static final long serialVersionUID = 1;

    final float[][] frames;
    final int first;

    /** ‖b‖ of each. */
    final double[] norms;

    /** Null until the frames are put behind one. */
    final @Nullable ForwardModel model;

    /** FrameSets of so many pixels. */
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

    FrameRows(float[][] frames, double[] norms, int first, @Nullable ForwardModel model) {
        this.norms = norms;
        this.frames = frames;
        this.first = first;
        this.model = model;
    }

    @Override
    public Layout layout() {
        return new Layout(
                new Held(frames[0].length), model == null ? 0 : model.unknowns().size(), frames.length, false);
    }

    @Override
    public void norms(int from, int count, double[] out) {
        Arrays.fill(out, 0, count, 1);
    }

    @Override
    public long work() {
        return 32L * frames.length * frames[0].length;
    }

    int[] used() {
        return IntStream.range(first, first + frames.length)
                .filter(k -> model != null && model.used().get(k))
                .toArray();
    }

    @Override
    public boolean mark(BitSet unknowns) {
        int[] used = used();
        if (model != null && used.length > 0) {
            Unknowns blocks = model.unknowns();
            BitSet own = new BitSet();
            own.set(0, blocks.size());
            model.chain().stages(blocks).forEach(stage -> stage.unmark(used, blocks, own));
            unknowns.or(own);
        }
        return true;
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        int[] used = used();
        if (model == null || used.length == 0) {
            return;
        }
        ForwardModel.At at = model.new At(z, used);
        for (int frame : used) {
            double misfit = at.detector.read(frame, at.forward(frame), frames[frame - first]);
            double[] product = {norms[frame - first] + misfit};
            visitor.visit(frame - first, 1, product, new double[1], 0);
            if (gradient != null && misfit > 0) {
                at.back(frame, (float) (product[0] / misfit), gradient);
            }
        }
        if (gradient != null) {
            at.drainInto(gradient);
        }
    }
}
