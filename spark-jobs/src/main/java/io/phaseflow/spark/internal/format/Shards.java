package io.phaseflow.spark.internal.format;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A folder or glob of files as one array: shards end to end along the first axis, or pictures as a stack. */
public final class Shards {
    private static final int OPEN_AT_ONCE = 32;

    private Shards() {}

    /** The name of a shard that this program writes. */
    public static String name(long index) {
        return String.format(Locale.ROOT, "part-%05d.npy", index);
    }

    /** The layout is that of raw files, or empty. */
    static void read(ArrayFile file, FileOrder order, String layout, TextOptions text) throws IOException {
        if (!order.sidecars().isEmpty()) {
            file.note("passed over "
                    + order.sidecars().stream().limit(5).map(Location::name).collect(Collectors.joining(", "))
                    + (order.sidecars().size() > 5 ? " and more" : ""));
        }
        List<ArrayRef> members = order.members().stream()
                .map(member -> new ArrayRef(member, layout))
                .toList();
        try (ArrayFile first = Formats.open(members.get(0), text)) {
            first.names().forEach(name -> file.add(name, () -> join(file, members, name, text)));
            first.others().forEach(file::addOther);
            first.unreadable().keySet().forEach(name -> file.tryAdding(name, false, () -> first.get(name)));
            first.notes().forEach(file::note);
        }
    }

    private static NdArray member(ArrayFile file, String name) {
        NdArray array = file.get(name);
        int rank = array.shape().length;
        return file.picture() || rank == 0
                ? Views.permuted(array, IntStream.range(-1, rank).toArray())
                : array;
    }

    private static NdArray join(ArrayFile file, List<ArrayRef> all, String name, TextOptions text) throws IOException {
        List<ArrayRef> members = new ArrayList<>();
        List<Long> starts = new ArrayList<>(List.of(0L));
        long[] shape = {0};
        boolean complex = false;
        Scalar scalar = Scalar.FLOAT64;
        for (ArrayRef ref : all) {
            try (ArrayFile shard = Formats.open(ref, text)) {
                NdArray array = member(shard, name);
                long[] own = array.shape();
                if (own[0] == 0) {
                    continue;
                }
                if (!members.isEmpty() && !Arrays.equals(own, 1, own.length, shape, 1, shape.length)) {
                    throw new InputException(ref.location().name() + " is " + Shapes.text(own) + " but "
                            + members.get(0).location().name() + " is " + Shapes.text(shape)
                            + "; shards may differ in their first axis only, so pick the right ones with a glob");
                }
                scalar = members.isEmpty() || scalar == array.scalar() ? array.scalar() : Scalar.FLOAT64;
                shape = members.isEmpty() ? own.clone() : shape;
                complex |= array.complex();
                members.add(ref);
                starts.add(starts.get(starts.size() - 1) + own[0]);
            }
        }
        shape[0] = starts.get(starts.size() - 1);
        Map<Integer, ArrayFile> open = new LinkedHashMap<>(16, 0.75f, true);
        file.keep(() -> {
            for (ArrayFile shard : open.values()) {
                shard.close();
            }
        });
        return Views.stacked(
                shape,
                complex,
                scalar,
                starts.stream().mapToLong(Long::longValue).toArray(),
                index -> {
                    synchronized (open) {
                        ArrayFile shard = open.get(index);
                        if (shard == null) {
                            shard = Formats.open(members.get(index), text);
                            open.put(index, shard);
                        }
                        // Each thread is in one shard at a time, so none can still be in the one used longest ago.
                        if (open.size()
                                > OPEN_AT_ONCE + 2 * Runtime.getRuntime().availableProcessors()) {
                            Objects.requireNonNull(
                                            open.remove(open.keySet().iterator().next()))
                                    .close();
                        }
                        return member(shard, name);
                    }
                });
    }
}
