package io.phaseflow.spark.internal.checkpoint;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * What a killed solve resumes from: the columns that were finished, and the passes of the one in progress. It is
 * tied to its data and settings by a fingerprint, and deleted once the result is out.
 */
public final class Checkpoint {
    static final int FORMAT = 1;
    public static final double DEFAULT_SECONDS = 60;

    private static final String FOLDER = ".phaseflow-checkpoint";
    private static final String MANIFEST = "checkpoint.json";

    private final OutputFolder output;
    private final Location folder;
    private final Callable<String> fingerprint;
    private final double seconds;
    private boolean begun;
    private long savedAt = System.nanoTime();

    /** Takes up what an earlier run left, or refuses it; {@code overwrite} discards it instead of refusing. */
    public Checkpoint(OutputFolder output, Callable<String> fingerprint, double seconds, boolean overwrite)
            throws IOException {
        this.output = output;
        this.folder = output.folder().child(FOLDER);
        this.fingerprint = fingerprint;
        this.seconds = seconds;
        if (folder.child(MANIFEST).exists()) {
            Map<String, Object> manifest = Json.read(folder.child(MANIFEST));
            boolean newer = !Integer.valueOf(FORMAT).equals(manifest.get("format"));
            begun = !newer && fingerprint().equals(manifest.get("fingerprint"));
            if (!begun && !overwrite) {
                throw new InputException(output.folder() + " holds the checkpoint of a solve "
                        + (newer ? "by a newer release" : "with other data or settings")
                        + "; run that one again to finish it, choose another --out, or pass --overwrite to discard it");
            }
        }
        if (!begun) {
            folder.delete();
        }
    }

    private String fingerprint() {
        return ArrayFile.guard("the input", fingerprint);
    }

    synchronized boolean due() {
        return (System.nanoTime() - savedAt) * 1e-9 >= seconds;
    }

    /** Stores bytes under a name, followed by their CRC-32. */
    synchronized void save(String name, InputStream content) throws IOException {
        if (!begun) {
            output.commit(
                    folder.child(MANIFEST),
                    place -> place.writeText(
                            Json.text(new TreeMap<>(Map.of("format", FORMAT, "fingerprint", fingerprint())))));
            begun = true;
        }
        output.commit(folder.child(name), place -> {
            try (CheckedOutputStream out = new CheckedOutputStream(place.create(), new CRC32())) {
                content.transferTo(out);
                new DataOutputStream(out).writeInt((int) out.getChecksum().getValue());
            }
        });
        savedAt = System.nanoTime();
    }

    /** The names that begin with this, in order. */
    List<String> names(String prefix) throws IOException {
        return folder.list().stream()
                .map(Location::name)
                .filter(name -> name.startsWith(prefix))
                .sorted()
                .toList();
    }

    /** What was stored under a name; null if it was damaged since, in which case that work is simply done again. */
    byte @Nullable [] load(String name) throws IOException {
        try (Bytes bytes = folder.child(name).open()) {
            if (bytes.size() < 4) {
                return null;
            }
            byte[] content = bytes.buffer(0, (int) bytes.size() - 4, ByteOrder.BIG_ENDIAN)
                    .array();
            CRC32 crc = new CRC32();
            crc.update(content);
            return (int) crc.getValue()
                            == bytes.buffer(bytes.size() - 4, 4, ByteOrder.BIG_ENDIAN)
                                    .getInt()
                    ? content
                    : null;
        }
    }

    void remove(List<String> names) throws IOException {
        for (String name : names) {
            folder.child(name).delete();
        }
    }

    public void delete() throws IOException {
        folder.delete();
    }
}
