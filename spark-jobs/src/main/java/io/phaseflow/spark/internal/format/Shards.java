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
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A folder or glob of files as one array: shards end to end along the first axis, or pictures as a stack. */
public final class Shards {
    private static final int OPEN_AT_ONCE = 32;

    private Shards() {}

    /** The name of a shard that this program writes. */
    public static String name(long index) {
        return String.format(Locale.ROOT, "part-%05d.npy", index);
    }

    /** By name, with numbers compared by value, and without the hidden files and markers that Hadoop leaves. */
    static List<Location> ordered(List<Location> entries) {
        Pattern number = Pattern.compile("\\d+");
        return entries.stream()
                .filter(entry -> !entry.name().matches("[._].*"))
                .map(entry -> Map.entry(
                        number.matcher(entry.toString())
                                .replaceAll(digits -> "0"
                                                .repeat(Math.max(
                                                        0, 24 - digits.group().length()))
                                        + digits.group()),
                        entry))
                .sorted(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .toList();
    }

    static void read(ArrayFile file, List<Location> members, TextOptions text) throws IOException {
        try (ArrayFile first = Formats.open(members.get(0), text)) {
            first.names().forEach(name -> file.add(name, () -> join(file, members, name, text)));
            first.others().forEach(file::addOther);
        }
    }

    private static NdArray member(ArrayFile file, String name) {
        NdArray array = file.get(name);
        int rank = array.shape().length;
        boolean picture = file.location().name().matches("(?i).*\\.(png|jpe?g|tiff?)");
        return picture || rank == 0
                ? Views.permuted(array, IntStream.range(-1, rank).toArray())
                : array;
    }

    private static NdArray join(ArrayFile file, List<Location> all, String name, TextOptions text) throws IOException {
        List<Location> members = new ArrayList<>();
        List<Long> starts = new ArrayList<>(List.of(0L));
        long[] shape = {0};
        boolean complex = false;
        Scalar scalar = Scalar.FLOAT64;
        for (Location location : all) {
            try (ArrayFile shard = Formats.open(location, text)) {
                NdArray array = member(shard, name);
                long[] own = array.shape();
                if (own[0] == 0) {
                    continue;
                }
                if (!members.isEmpty() && !Arrays.equals(own, 1, own.length, shape, 1, shape.length)) {
                    throw new InputException(location.name() + " is " + Shapes.text(own) + " but "
                            + members.get(0).name() + " is " + Shapes.text(shape)
                            + "; shards may differ in their first axis only, so pick the right ones with a glob");
                }
                scalar = members.isEmpty() || scalar == array.scalar() ? array.scalar() : Scalar.FLOAT64;
                shape = members.isEmpty() ? own.clone() : shape;
                complex |= array.complex();
                members.add(location);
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
