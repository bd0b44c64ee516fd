package io.phaseflow.spark.internal.array;

import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The same entries in C order, under another shape or in one piece. */
public final class Reshaped {
    private Reshaped() {}

    /** Axes that both shapes end with are read by the box, and the others an entry at a time. */
    public static NdArray of(NdArray array, long[] shape) {
        long[] own = array.shape();
        int kept = (int) IntStream.rangeClosed(1, Math.min(own.length, shape.length))
                .takeWhile(k -> own[own.length - k] == shape[shape.length - k])
                .count();
        int lead = shape.length - kept;
        int ownLead = own.length - kept;
        long[] strides = Shapes.strides(Arrays.copyOf(shape, lead));
        long[] ownStrides = Shapes.strides(Arrays.copyOf(own, ownLead));
        return Views.of(shape, array.complex(), array.scalar(), (offset, count) -> {
            Slab out = Slab.zeros(Shapes.size(count), array.complex());
            int[] box = IntStream.range(0, own.length)
                    .map(k -> k < ownLead ? 1 : count[k - ownLead + lead])
                    .toArray();
            int[] filled = {0};
            Shapes.forEachIndex(Shapes.longs(Arrays.copyOf(count, lead)), index -> {
                long entry = IntStream.range(0, lead)
                        .mapToLong(k -> (offset[k] + index[k]) * strides[k])
                        .sum();
                Slab part = array.read(
                        IntStream.range(0, own.length)
                                .mapToLong(
                                        k -> k < ownLead ? entry / ownStrides[k] % own[k] : offset[k - ownLead + lead])
                                .toArray(),
                        box);
                part.copyTo(0, out, filled[0], part.re().length);
                filled[0] += part.re().length;
            });
            return out;
        });
    }

    /** Arrays that differ only in their first axis, one after another. */
    public static NdArray endToEnd(List<NdArray> parts) {
        long[] shape = parts.get(0).shape().clone();
        long[] starts = new long[parts.size() + 1];
        for (int k = 0; k < parts.size(); k++) {
            long[] own = parts.get(k).shape();
            Settings.require(
                    own.length > 0
                            && own.length == shape.length
                            && Arrays.equals(own, 1, own.length, shape, 1, shape.length),
                    "its parts differ in more than their first axis");
            starts[k + 1] = starts[k] + own[0];
        }
        shape[0] = starts[parts.size()];
        return Views.stacked(
                shape,
                parts.get(0).complex(),
                parts.stream().allMatch(part -> part.scalar() == parts.get(0).scalar())
                        ? parts.get(0).scalar()
                        : Scalar.FLOAT64,
                starts,
                parts::get);
    }
}
