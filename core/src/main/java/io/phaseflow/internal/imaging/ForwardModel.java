package io.phaseflow.internal.imaging;

import io.phaseflow.internal.detector.FrameDetector;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Stage;
import io.phaseflow.internal.optics.Workspace;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Change;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Readings;
import java.util.BitSet;
import java.util.List;

/** The whole chain from the parameter blocks to the loss, for the frames in use. As a change, it puts frames behind it. */
record ForwardModel(Shape frame, Chain chain, Unknowns unknowns, FrameDetector.Noise noise, BitSet used)
        implements Change {
    @Override
    public Block apply(Block block) {
        FrameRows rows = (FrameRows) block.operator;
        double[] norms = Vectors.of(rows.norms.length, k -> used.get(rows.first + k) ? rows.norms[k] : Double.NaN);
        return new Block(
                new FrameRows(rows.frames, rows.norms, rows.first, this),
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

    /** The model at one point, for some frames. */
    final class At {
        final FrameDetector detector;
        private final Workspace work;
        private final List<Stage.Running> stages;
        private final Wave[] fields = new Wave[chain.modes(unknowns)];

        At(double[] z, int[] frames) {
            List<Stage> optics = chain.stages(unknowns);
            work = new Workspace(frame, optics, fields.length, unknowns, z, frames);
            stages = optics.stream().map(stage -> stage.open(work)).toList();
            detector = new FrameDetector(
                    frame.size(),
                    fields.length,
                    unknowns,
                    z,
                    noise,
                    optics.stream().anyMatch(Stage::transforms) ? 1.0 / frame.size() : 1);
        }

        /** The field of each mode at the detector. */
        Wave[] forward(int index) {
            for (int mode = 0; mode < fields.length; mode++) {
                Wave wave = fields[mode];
                for (Stage.Running stage : stages) {
                    wave = stage.forward(index, mode, wave);
                }
                fields[mode] = work.field(mode, wave);
            }
            return fields;
        }

        /** Keeps so much of the gradient of the frame that the detector has just read. */
        void back(int index, float weight, double[] gradient) {
            detector.back(index, weight, gradient);
            for (int mode = 0; mode < fields.length; mode++) {
                for (int k = stages.size() - 1; k >= 0; k--) {
                    stages.get(k).back(index, mode, fields[mode], weight);
                }
            }
        }

        void drainInto(double[] gradient) {
            stages.forEach(stage -> stage.drainInto(gradient));
            detector.drainInto(gradient);
        }
    }
}
