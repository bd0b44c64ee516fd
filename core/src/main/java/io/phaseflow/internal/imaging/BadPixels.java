package io.phaseflow.internal.imaging;

import io.phaseflow.Loss;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * What a detector reports that is no measurement: gaps, hot pixels, cosmic rays and clipping. They are found from a few
 * frames, before any fit.
 *
 * @param stuck the pixels of a box that are bad in every frame
 * @param ceiling for each pixel, the intensity from which it may be a cosmic ray; empty if frames are taken as they are
 * @param base the level of an unlit pixel
 */
public record BadPixels(BitSet stuck, double[] ceiling, double base) implements Serializable {
    public static final BadPixels NONE = new BadPixels(new BitSet(), new double[0], 0);
    /** An image or pattern that is sampled finely enough falls by less from one pixel to its second brightest neighbour. */
    private static final double SPIKE = 10;
    /** So many times its usual intensity, or the noise, is more than speckle gives a pixel. */
    private static final double UNUSUAL = 50;
    /** The frames that are looked at. Noise does not give one value so many times. */
    private static final int SAMPLE = 9;
    /** A frame is clipped if so many pixels have its top value, and more than are just below it. */
    private static final int PILE = 8;

    /** Not if the settings name the terms to fit, unless they ask for the robust loss. */
    public static boolean sought(Settings settings) {
        return settings.find(Key.FIT) == null || settings.get(Key.LOSS) == Loss.ROBUST;
    }

    public static BadPixels find(Camera camera, int[] box, Settings settings) {
        if (!sought(settings)) {
            return NONE;
        }
        Shape shape = new Shape(box[2], box[3]);
        int count = Math.min(SAMPLE, camera.count());
        double[][] sample = IntStream.range(0, count)
                .mapToObj(k -> camera.read((int) ((2L * k + 1) * camera.count() / (2L * count)), box))
                .toArray(double[][]::new);
        double[] low = new double[shape.size()];
        double[] usual = new double[shape.size()];
        double[] high = new double[shape.size()];
        double[] own = new double[count];
        for (int j = 0; j < usual.length; j++) {
            for (int k = 0; k < count; k++) {
                own[k] = Double.isNaN(sample[k][j]) ? 0 : sample[k][j];
            }
            Arrays.sort(own);
            low[j] = own[0];
            usual[j] = own[count / 2];
            high[j] = own[count - 1];
        }
        double base = Math.max(0, Vectors.quantile(usual, 0.25));
        double[] ranges = Arrays.stream(Vectors.sum(high, -1, low))
                .filter(range -> range > 0)
                .toArray();
        double noise = Vectors.quantile(ranges, 0.1);
        BitSet stuck = FrameSets.of(IntStream.range(0, usual.length)
                .filter(j ->
                        low[j] == high[j] && (low[j] < 0 || (count == SAMPLE && low[j] - base > UNUSUAL * noise))));
        // Clean frames of an empty sample are all alike.
        stuck.clear(0, 2 * stuck.cardinality() > usual.length ? usual.length : 0);
        IntStream.range(0, usual.length)
                .filter(j -> low[j] - base > SPIKE * noise && spike(usual, j, shape, base))
                .forEach(stuck::set);
        stuck.or(darkLines(high, shape, noise));
        return new BadPixels(stuck, shape.map(j -> base + UNUSUAL * Math.max(usual[j] - base, noise)), base);
    }

    /** Rows and columns that are 0 throughout, between lines that are well lit: a gap between modules. */
    private static BitSet darkLines(double[] high, Shape shape, double noise) {
        BitSet dark = new BitSet();
        for (int axis = 0; axis < 2; axis++) {
            int a = axis;
            double[] lines = new double[shape.lengths()[axis]];
            IntStream.range(0, high.length).forEach(j -> lines[shape.at(j, a)] += Math.abs(high[j]));
            int[] lit = IntStream.range(0, lines.length)
                    .filter(k -> lines[k] > UNUSUAL * noise)
                    .toArray();
            // With zero frequency at the corner, the dark middle also lies between lit lines, but it fades into them.
            BitSet gaps = FrameSets.of(IntStream.range(1, lit.length)
                    .filter(k -> Arrays.stream(lines, lit[k - 1] + 1, lit[k]).sum() == 0)
                    .flatMap(k -> IntStream.range(lit[k - 1] + 1, lit[k])));
            IntStream.range(0, gaps.isEmpty() ? 0 : high.length)
                    .filter(j -> gaps.get(shape.at(j, a)))
                    .forEach(dark::set);
        }
        return dark;
    }

    /** Whether an entry stands far above all its neighbours but one. */
    public static boolean spike(double[] y, int entry, Shape shape, double base) {
        int near = 0;
        for (int axis = shape.lengths().length - 1, stride = 1; axis >= 0; stride *= shape.lengths()[axis--]) {
            int length = shape.lengths()[axis];
            int at = shape.at(entry, axis);
            for (int step = -1; step <= 1 && length > 1; step += 2) {
                near += y[entry] - base > SPIKE * (y[entry + stride * (Math.floorMod(at + step, length) - at)] - base)
                        ? 0
                        : 1;
            }
        }
        return near <= 1;
    }

    /** Makes NaN of what is bad in a frame, and returns it. */
    double[] hide(double[] y, Shape shape) {
        if (ceiling.length == 0) {
            return y;
        }
        stuck.stream().forEach(j -> y[j] = Double.NaN);
        double top = 0;
        for (int j = 0; j < y.length; j++) {
            y[j] = y[j] > ceiling[j] && Double.isFinite(y[j]) && spike(y, j, shape, base) ? Double.NaN : y[j];
            top = y[j] > top ? y[j] : top;
        }
        double highest = top;
        if (clipped(y, top)) {
            Arrays.setAll(y, j -> y[j] == highest ? Double.NaN : y[j]);
        }
        return y;
    }

    private static boolean clipped(double[] y, double top) {
        int piled = 0;
        int close = 0;
        for (double value : y) {
            piled += value == top ? 1 : 0;
            close += value < top && value >= 0.99 * top ? 1 : 0;
        }
        // Few counts pile up at their top by nature, and have few levels.
        return piled >= PILE
                && piled > close
                && Double.isFinite(top)
                && Arrays.stream(y).distinct().count() > UNUSUAL;
    }

    /** The whole frames of a camera, without what is bad. */
    public Camera hiddenIn(Camera camera) {
        Shape shape = new Shape(camera.shape());
        return new Camera.Made(camera.count(), camera.shape(), k -> hide(camera.read(k), shape));
    }
}
