package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The entries that a virtual dataset takes or fills: some indices of each axis, or all if there are none. */
record Selection(List<long[]> axes, @Nullable Endless endless) {
    private static final int HYPERSLAB = 2, ALL = 3;
    private static final int LONGEST = 1 << 24;

    /** An axis whose blocks go on as far as its source does. */
    record Endless(int axis, long start, long stride, long block) {
        long[] first(long count) {
            Container.known(count <= LONGEST, "a virtual axis of over 2^24 entries");
            return LongStream.range(0, count)
                    .map(i -> start + i / block * stride + i % block)
                    .toArray();
        }

        long countBelow(long length) {
            return length <= start ? 0 : (length - start) / stride * block + Math.min(block, (length - start) % stride);
        }
    }

    Selection(List<long[]> axes) {
        this(axes, null);
    }

    /** With these indices on the endless axis. */
    Selection ended(long[] indices) {
        List<long[]> all = new ArrayList<>(axes);
        all.set(Objects.requireNonNull(endless).axis, indices);
        return new Selection(all);
    }

    static Selection read(Fields in) throws IOException {
        long kind = in.number(4);
        long version = in.number(4);
        Container.known(
                kind == ALL || (kind == HYPERSLAB && version <= 3),
                "a virtual selection other than a block or a regular grid");
        if (kind == ALL) {
            in.skip(8);
            return new Selection(List.of());
        }
        boolean regular = version > 1 && (in.u8() & 1) != 0;
        int width = version == 3 ? in.u8() : version == 2 ? 8 : 4;
        long rank = in.skip(version == 1 ? 8 : version == 2 ? 4 : 0).number(4);
        Fields.require(rank > 0 && rank <= 32 && width > 0 && width <= 8, "a virtual selection has no valid shape");
        if (!regular) {
            return blocks(in, (int) rank, width);
        }
        Endless endless = null;
        List<long[]> axes = new ArrayList<>();
        for (int k = 0; k < rank; k++) {
            long start = in.number(width);
            long stride = in.number(width);
            long count = Container.wide(in, width);
            long block = Container.wide(in, width);
            boolean open = count == Container.NONE || block == Container.NONE;
            Fields.require(
                    start >= 0
                            && stride >= 0
                            && (open
                                    ? endless == null && block != 0 && (block < 0 || stride >= block)
                                    : count >= 0 && block >= 0 && (double) count * block <= LONGEST),
                    "a virtual selection has no valid size");
            Endless blocks = block < 0 ? new Endless(k, start, 1, 1) : new Endless(k, start, stride, block);
            endless = open ? blocks : endless;
            axes.add(blocks.first(open ? 0 : count * block));
        }
        return new Selection(axes, endless);
    }

    /** Each by its first and last corner. */
    private static Selection blocks(Fields in, int rank, int width) throws IOException {
        List<BitSet> taken = Stream.generate(BitSet::new).limit(rank).toList();
        double total = 0;
        for (long left = in.number(width); left > 0; left--) {
            long[] corners = new long[2 * rank];
            for (int k = 0; k < corners.length; k++) {
                corners[k] = in.number(width);
            }
            double size = 1;
            for (int k = 0; k < rank; k++) {
                Fields.require(
                        corners[k] >= 0 && corners[k] <= corners[rank + k] && corners[rank + k] < LONGEST,
                        "a virtual block has no valid corners");
                taken.get(k).set((int) corners[k], (int) corners[rank + k] + 1);
                size *= (double) (corners[rank + k] + 1 - corners[k]);
            }
            total += size;
        }
        Container.known(
                total == taken.stream().mapToDouble(BitSet::cardinality).reduce(1, (a, b) -> a * b),
                "a virtual selection that is no grid");
        return new Selection(taken.stream()
                .map(bits -> bits.stream().asLongStream().toArray())
                .toList());
    }

    /** Spelt out for an array of this shape. */
    Selection within(long[] shape) {
        Container.known(
                Arrays.stream(shape).allMatch(length -> length <= LONGEST), "a virtual axis of over 2^24 entries");
        List<long[]> all = axes.isEmpty()
                ? Arrays.stream(shape)
                        .mapToObj(length -> LongStream.range(0, length).toArray())
                        .toList()
                : axes;
        Fields.require(
                all.size() == shape.length
                        && IntStream.range(0, shape.length)
                                .allMatch(k -> Arrays.stream(all.get(k)).allMatch(i -> i >= 0 && i < shape[k])),
                "a virtual selection reaches beyond the " + Shapes.text(shape) + " of its dataset");
        return new Selection(all);
    }

    /** Whether it is one box. */
    boolean solid() {
        return axes.stream().allMatch(axis -> axis.length > 0 && axis[axis.length - 1] - axis[0] + 1 == axis.length);
    }

    long[] lengths() {
        return axes.stream().mapToLong(axis -> axis.length).toArray();
    }

    /** The axes with more than one index. */
    int[] moving() {
        return IntStream.range(0, axes.size())
                .filter(k -> axes.get(k).length != 1)
                .toArray();
    }
}
