package io.phaseflow.spark.internal.checkpoint;

import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Writes down the result of each pass. A solver depends on nothing else, so one that is fed these
 * results again arrives at the same state bit for bit, whatever its method, and no state needs a format of its own.
 * Each result is filed under a digest of its pass, and replay ends at the first pass that differs.
 */
public final class Journal implements Closeable {
    private static final long LARGEST_FILE = 1 << 26;

    private static final long MOST_HELD = 1 << 21;

    private final Checkpoint checkpoint;
    private final String prefix;
    private final Deque<String> unread;
    private DataInputStream replay = new DataInputStream(InputStream.nullInputStream());

    private long position;
    private int replayed;
    private @Nullable LocalBytes unsaved;

    private record Entry(long position, Pass pass, Sums sums) {}

    private final List<Entry> held = new ArrayList<>();
    private long heldNumbers;
    /** The names of the files still to be saved, by where they begin among the unsaved bytes. */
    private final NavigableMap<Long, String> files = new TreeMap<>();

    public Journal(Checkpoint checkpoint, String name) throws IOException {
        this.checkpoint = checkpoint;
        this.prefix = "passes-" + name + "-";
        this.unread = new ArrayDeque<>(checkpoint.names(prefix));
    }

    /** How many jobs an earlier run saved this one. */
    public int replayed() {
        return replayed;
    }

    public Sums run(Engine engine, Pass pass) {
        try {
            Sums sums = recorded(pass);
            if (sums == null) {
                sums = engine.run(pass);
                hold(pass, sums);
            }
            position++;
            return sums;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long key(Pass pass) {
        return ByteBuffer.wrap(Fingerprint.sha256().digest(Fingerprint.serialForm(pass)))
                .getLong();
    }

    private String name(long firstPass) {
        return String.format(Locale.ROOT, "%s%010d.bin", prefix, firstPass);
    }

    /** A file is named for its first pass, so a later one takes over from the outdated tail of an earlier. */
    private @Nullable Sums recorded(Pass pass) throws IOException {
        if (unread.isEmpty() && replay.available() == 0) {
            return null;
        }
        if (name(position).equals(unread.peek())) {
            byte[] bytes = checkpoint.load(unread.pop());
            replay = new DataInputStream(new ByteArrayInputStream(bytes != null ? bytes : new byte[0]));
        }
        if (replay.available() > 0 && replay.readLong() == key(pass)) {
            replayed++;
            return new Sums(Numbers.read(replay), Numbers.read(replay));
        }
        replay = new DataInputStream(InputStream.nullInputStream());
        checkpoint.remove(List.copyOf(unread));
        unread.clear();
        return null;
    }

    /** Most solves end before their first checkpoint, so passes wait in memory until one is due or they are many. */
    private void hold(Pass pass, Sums sums) throws IOException {
        held.add(new Entry(position, pass, new Sums(sums.vector.clone(), sums.statistics.clone())));
        heldNumbers += 2L * (sums.vector.length + sums.statistics.length);
        if (heldNumbers > MOST_HELD || checkpoint.due()) {
            write();
        }
    }

    private void write() throws IOException {
        LocalBytes scratch = unsaved != null ? unsaved : LocalBytes.scratch();
        unsaved = scratch;
        for (Entry entry : held) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            DataOutputStream out = new DataOutputStream(bytes);
            out.writeLong(key(entry.pass));
            Numbers.write(entry.sums.vector, out);
            Numbers.write(entry.sums.statistics, out);
            if (files.isEmpty() || scratch.size() - files.lastKey() > LARGEST_FILE) {
                files.put(scratch.size(), name(entry.position));
            }
            scratch.append(bytes.toByteArray(), 0, bytes.size());
        }
        held.clear();
        heldNumbers = 0;
        if (checkpoint.due()) {
            for (Map.Entry<Long, String> file : files.entrySet()) {
                checkpoint.save(
                        file.getValue(),
                        scratch.stream(
                                file.getKey(),
                                Objects.requireNonNullElse(files.higherKey(file.getKey()), scratch.size())));
            }
            files.clear();
            close();
        }
    }

    @Override
    public void close() throws IOException {
        if (unsaved != null) {
            unsaved.close();
            unsaved = null;
        }
    }
}
