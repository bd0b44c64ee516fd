package io.phaseflow.spark.internal.simulate;

import io.phaseflow.InputException;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A picture as the signal of a simulation: one vector for each band, with values from 0 to 1. */
public record Scene(int[] shape, List<double[]> bands) implements Serializable {
    /** Reads a picture, or any array of its form, and resamples it to {@code size} if that is given. */
    public static Scene read(ArrayRef ref, int @Nullable [] size) throws IOException {
        try (ArrayFile file = Formats.open(ref, TextOptions.DETECT)) {
            NdArray array = file.get(ref.name());
            long[] stored = array.shape();
            if (stored.length < 1
                    || stored.length > 3
                    || array.size() == 0
                    || (size != null
                            && (stored.length < 2 || size.length != 2 || (stored.length == 3 && stored[2] != 3)))) {
                throw new InputException(ref + " is " + Shapes.text(stored)
                        + "; a signal has one to three axes, and --size takes HEIGHTxWIDTH for a grey or RGB picture");
            }
            Memory.require(
                    64.0 * Math.max(array.size(), size == null ? 0 : 3 * Shapes.size(Shapes.longs(size))),
                    "the picture");
            boolean colour = stored.length == 3 && stored[2] == 3;
            int[] shape = Shapes.ints(colour ? Arrays.copyOf(stored, 2) : stored);
            double white = array.scalar() == Scalar.UINT8 ? 255 : array.scalar() == Scalar.UINT16 ? 65_535 : 1;
            List<double[]> bands = new ArrayList<>();
            for (int band = 0; band < (colour ? 3 : 1); band++) {
                Slab plane = colour ? array.slice(2, band, 1) : array.readAll();
                double[] values = (size == null
                                ? plane
                                : plane.map(part -> resample(resample(part, shape[0], size[0]), shape[1], size[1])))
                        .vector();
                if (!Double.isFinite(Vectors.norm(values))) {
                    throw new InputException(ref + " has an entry that is NaN or infinite");
                }
                bands.add(Arrays.stream(values).map(value -> value / white).toArray());
            }
            return new Scene(size == null ? shape : size, bands);
        }
    }

    /** Resamples the first of two axes with a triangle filter, which averages when shrinking, and transposes. */
    private static double[] resample(double[] image, int from, int to) {
        int other = image.length / from;
        double scale = (double) from / to;
        double reach = Math.max(1, scale);
        double[] out = new double[other * to];
        for (int k = 0; k < to; k++) {
            double centre = (k + 0.5) * scale - 0.5;
            int low = (int) Math.max(0, Math.ceil(centre - reach));
            double[] weights = IntStream.rangeClosed(low, (int) Math.min(from - 1, centre + reach))
                    .mapToDouble(i -> 1 - Math.abs(i - centre) / reach)
                    .toArray();
            Vectors.scale(weights, 1 / Arrays.stream(weights).sum());
            for (int j = 0; j < other; j++) {
                for (int i = 0; i < weights.length; i++) {
                    out[j * to + k] += weights[i] * image[(low + i) * other + j];
                }
            }
        }
        return out;
    }
}
