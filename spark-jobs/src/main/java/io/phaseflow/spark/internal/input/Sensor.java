package io.phaseflow.spark.internal.input;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What is known of each pixel of the detector: its dark level, or NaN if it is bad. With patterns these are their pixels, and otherwise the columns. */
public record Sensor(double[] dark, double darkest, boolean byColumn) {
    /** Either array may be absent. */
    public static Sensor of(@Nullable NdArray dark, @Nullable NdArray bad, int pixels, boolean byColumn)
            throws IOException {
        double[] levels = new double[dark == null && bad == null ? 0 : pixels];
        if (dark != null) {
            if (dark.complex() || (dark.size() != 1 && dark.size() % pixels != 0)) {
                throw new InputException(
                        "--dark is " + Shapes.text(dark.shape()) + "; it must be one real number, one for each of the "
                                + pixels + " pixels, or a stack of such frames");
            }
            double[] frames = dark.readAll().re();
            int count = Math.max(1, frames.length / pixels);
            for (int k = 0; k < count * pixels; k++) {
                levels[k % pixels] += frames[k % frames.length] / count;
            }
        }
        if (bad != null) {
            if (bad.complex() || bad.size() != pixels) {
                throw new InputException("--bad-pixels is " + Shapes.text(bad.shape())
                        + "; it must have a number for each of the " + pixels + " pixels, 0 for a good one");
            }
            double[] marks = bad.readAll().re();
            Arrays.setAll(levels, k -> marks[k] != 0 ? Double.NaN : levels[k]);
        }
        return new Sensor(
                levels, Arrays.stream(levels).filter(Double::isFinite).max().orElse(0), byColumn);
    }

    /** Takes the dark level from the readings of one column, in place, and returns the level at which they now saturate. */
    double correct(double[] readings, int column, double saturation) {
        for (int i = 0; dark.length > 0 && i < readings.length; i++) {
            readings[i] -= dark[byColumn ? column : i % dark.length];
        }
        double ceiling =
                saturation - (byColumn && dark.length > 0 && !Double.isNaN(dark[column]) ? dark[column] : darkest);
        if (!(ceiling > 0)) {
            throw new InputException("--saturation is not above the dark level");
        }
        return ceiling;
    }
}
