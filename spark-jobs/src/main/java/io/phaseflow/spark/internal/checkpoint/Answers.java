package io.phaseflow.spark.internal.checkpoint;

import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Collects finished columns in any order, on disk, so that memory does not grow with their number. */
public final class Answers implements Closeable {
    private static final String PREFIX = "columns-";

    private final Checkpoint checkpoint;
    private final int total;
    private final LocalBytes chunks = LocalBytes.scratch();
    private final Map<Integer, long[]> places = new TreeMap<>();
    private final List<Integer> unsaved = new ArrayList<>();
    private final BitSet done = new BitSet();
    private boolean saving;

    /** The chunk that was asked for last. The writers ask for the only one of a large image several times. */
    private @Nullable Chunk latest;

    /** Begins with the columns of the checkpoint. */
    public Answers(Checkpoint checkpoint, int total) throws IOException {
        this.checkpoint = checkpoint;
        this.total = total;
        for (String name : checkpoint.names(PREFIX)) {
            byte[] bytes = checkpoint.load(name);
            if (bytes == null) {
                checkpoint.remove(List.of(name));
            } else {
                keep(bytes);
            }
        }
    }

    public synchronized BitSet done() {
        return (BitSet) done.clone();
    }

    private int keep(byte[] chunk) {
        ByteBuffer head = ByteBuffer.wrap(chunk);
        int first = head.getInt();
        latest = null;
        places.put(first, new long[] {chunks.append(chunk, 0, chunk.length), chunk.length});
        done.set(first, first + head.getInt());
        return first;
    }

    /** Takes the bytes of a {@link Chunk}, and returns how many columns are now done. */
    public synchronized int add(byte[] chunk) throws IOException {
        unsaved.add(keep(chunk));
        saving |= checkpoint.due();
        if (saving && done.cardinality() < total) {
            for (int first : unsaved) {
                long[] place = Objects.requireNonNull(places.get(first));
                checkpoint.save(PREFIX + first + ".bin", chunks.stream(place[0], place[0] + place[1]));
            }
            unsaved.clear();
        }
        return done.cardinality();
    }

    /** The chunk that begins at this column, if it is there. */
    public synchronized @Nullable Chunk get(int first) throws IOException {
        long[] place = places.get(first);
        if (place == null) {
            return null;
        }
        if (latest == null || latest.first() != first) {
            latest = Chunk.decode(chunks.buffer(place[0], (int) place[1], ByteOrder.BIG_ENDIAN)
                    .array());
        }
        return latest;
    }

    /** Visits the chunks in the order of their columns. */
    public void forEach(Shapes.Action<Chunk> action) throws IOException {
        for (int first : places.keySet()) {
            action.accept(Objects.requireNonNull(get(first)));
        }
    }

    @Override
    public void close() throws IOException {
        chunks.close();
    }
}
