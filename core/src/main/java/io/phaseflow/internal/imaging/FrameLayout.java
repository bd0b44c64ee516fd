package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.Iterator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How frames become blocks.
 *
 * @param order the camera's frames in the order of the rows
 * @param box what is read of each
 * @param shape of a frame as it is held, which may add missing pixels around the box
 * @param centre the pixel of that which is moved to the first place
 */
public record FrameLayout(int[] order, int[] box, int[] shape, int[] centre, BadPixels bad) implements Serializable {
    /** Whole frames. */
    public FrameLayout(int[] order, int[] shape, int[] centre, BadPixels bad) {
        this(order, new int[] {0, 0, shape[0], shape[1]}, shape, centre, bad);
    }

    public Shape frame() {
        return new Shape(shape);
    }

    public int count() {
        return order.length;
    }

    int size() {
        return shape[0] * shape[1];
    }

    /** The pixels of a frame that are only added. */
    int margin() {
        return size() - box[2] * box[3];
    }

    /** Where the box lies in a frame as it is held. */
    public int[] inner() {
        return new int[] {(shape[0] - box[2]) / 2, (shape[1] - box[3]) / 2, box[2], box[3]};
    }

    /** The intensities of the frame in this row, before they are moved. */
    public double[] read(Camera camera, int row) {
        double[] read = bad.hide(camera.read(order[row], box), new Shape(box[2], box[3]));
        if (margin() == 0) {
            return read;
        }
        int[] inner = inner();
        double[] held = new double[size()];
        Arrays.fill(held, Double.NaN);
        for (int i = 0; i < box[2]; i++) {
            System.arraycopy(read, i * box[3], held, (inner[0] + i) * shape[1] + inner[1], box[3]);
        }
        return held;
    }

    public Layout layout() {
        return new Layout(new FrameRows.Held(size()), 0, order.length, false);
    }

    /** An order in which any run of frames is compact: halves, each cut again across its longer side. */
    public static int[] compact(double[] positions) {
        Integer[] order = IntStream.range(0, positions.length / 2).boxed().toArray(Integer[]::new);
        cut(order, 0, order.length, positions);
        return Stream.of(order).mapToInt(Integer::intValue).toArray();
    }

    private static void cut(Integer[] order, int from, int to, double[] positions) {
        if (to - from < 4) {
            return;
        }
        double[] spans = IntStream.range(0, 2)
                .mapToDouble(axis -> {
                    DoubleSummaryStatistics range = Arrays.stream(order, from, to)
                            .mapToDouble(k -> positions[2 * k + axis])
                            .summaryStatistics();
                    return range.getMax() - range.getMin();
                })
                .toArray();
        Arrays.sort(
                order, from, to, Comparator.comparingDouble(k -> positions[2 * k + (spans[0] >= spans[1] ? 0 : 1)]));
        cut(order, from, (from + to) >>> 1, positions);
        cut(order, (from + to) >>> 1, to, positions);
    }

    /** So many numbers for each frame, from the camera's order into that of the rows, or back. */
    public double[] arranged(double[] values, boolean back) {
        int each = values.length / order.length;
        double[] out = new double[values.length];
        for (int k = 0; k < order.length; k++) {
            System.arraycopy(values, each * (back ? k : order[k]), out, each * (back ? order[k] : k), each);
        }
        return out;
    }

    /** The blocks of a range of rows, each read when it is asked for. */
    public Iterator<Block> blocks(Camera camera, long from, long to) {
        return Units.blocks(layout(), from, to, (first, count) -> block(camera, (int) first, count));
    }

    Block block(Camera camera, int first, int count) {
        int[] source = Patterns.rolled(shape, centre);
        float[][] frames = new float[count][source.length];
        double[] norms = new double[count];
        for (int k = 0; k < count; k++) {
            double[] read = read(camera, first + k);
            double energy = 0;
            boolean any = false;
            for (int j = 0; j < source.length; j++) {
                double y = read[source[j]];
                frames[k][j] = Double.isNaN(y) ? -1 : (float) Math.sqrt(Math.max(0, y));
                energy += y > 0 ? y : 0;
                any |= !Double.isNaN(y);
            }
            Settings.require(
                    energy < 1e24,
                    "frame " + order[first + k]
                            + " (counting from 0) is infinite or too bright to compute with; rescale the frames, and write NaN for a measurement that is missing");
            norms[k] = any ? Math.sqrt(energy) : Double.NaN;
        }
        return new Block(
                new FrameRows(frames, norms, first, null),
                Readings.signed(norms.clone(), Double.POSITIVE_INFINITY),
                first);
    }
}
