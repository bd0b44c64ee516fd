package io.phaseflow.spark.internal.storage;

import io.phaseflow.InputException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A file or folder: a path of this machine, or any Hadoop URI. */
public interface Location extends Serializable {
    /** A scheme has no dot here, so that {@code data.h5:/A} is a dataset of a local file. */
    Pattern URI_FORM = Pattern.compile("^[a-zA-Z][a-zA-Z0-9+-]+:/");

    /** Plain paths bypass Hadoop, which takes longer to start than a small solve takes to finish. */
    static Location of(String text) {
        if (text.isBlank()) {
            throw new InputException("a file name is empty");
        }
        if (text.startsWith("file:/")) {
            return LocalLocation.ofUri(text);
        }
        return URI_FORM.matcher(text).find() ? new HadoopLocation(text) : new LocalLocation(text);
    }

    String name();

    Location child(String name);

    /** The entry of this name in the same folder. */
    Location sibling(String name);

    /** Null for a root. */
    @Nullable
    Location parent();

    boolean exists() throws IOException;

    boolean isFolder() throws IOException;

    /** Whether the two name one file. */
    boolean sameAs(Location other) throws IOException;

    /** Changes whenever the file is written again. */
    long modified() throws IOException;

    /** The entries of a folder, in no order; none if it does not exist. */
    List<Location> list() throws IOException;

    /** What this matches as a glob pattern. */
    List<Location> glob() throws IOException;

    Bytes open() throws IOException;

    /** Creates or empties the file, and any folders above it. Closing the stream makes the bytes durable. */
    OutputStream create() throws IOException;

    /** Moves this file or folder, replacing a file at the target. */
    void moveTo(Location target) throws IOException;

    /** Deletes with all contents, if it exists. */
    void delete() throws IOException;

    /** Takes this folder for one job, until the result is closed or the job dies; null if another job has it. */
    @Nullable
    Claim claim() throws IOException;

    default String readText() throws IOException {
        try (Bytes bytes = open()) {
            return new String(bytes.stream(0, bytes.size()).readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    default void writeText(String text) throws IOException {
        try (OutputStream out = create()) {
            out.write(text.getBytes(StandardCharsets.UTF_8));
        }
    }

    /** Null if it does not exist; else the same place, which on a store remembers what is there. */
    default @Nullable Location probed() throws IOException {
        return exists() ? this : null;
    }

    /** Whether each question about it is a request over the network. */
    default boolean remote() {
        return false;
    }

    /** A hidden name beside it. */
    default Location draft() {
        return sibling("." + name() + "." + UUID.randomUUID() + ".tmp");
    }

    /** Writes a file or folder as the draft and then moves it into place, so that a reader never sees a part. */
    default void writeWhole(Location draft, Content content) throws IOException {
        boolean moved = false;
        try {
            content.writeTo(draft);
            draft.moveTo(this);
            moved = true;
        } finally {
            if (!moved) {
                draft.delete();
            }
        }
    }

    /** The same for one file, which some stores can do without the draft. */
    default void writeFile(Location draft, Content content) throws IOException {
        writeWhole(draft, content);
    }

    default void writeFile(Content content) throws IOException {
        writeFile(draft(), content);
    }

    /** Something that can be written to a place. */
    @FunctionalInterface
    interface Content {
        void writeTo(Location place) throws IOException;
    }
}
