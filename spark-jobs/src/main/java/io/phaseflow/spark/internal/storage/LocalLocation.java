package io.phaseflow.spark.internal.storage;

import io.phaseflow.InputException;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A path of this machine. It is kept absolute, so that it means the same on an executor with the same mounts. */
final class LocalLocation implements Location {
    private static final long serialVersionUID = 1;

    /** Closing any channel drops a process's lock on a file, so a second claim in this JVM must not open one. */
    private static final Set<Path> CLAIMED = ConcurrentHashMap.newKeySet();

    private final String given;
    private final String absolute;

    LocalLocation(String given) {
        this(given, absolute(given));
    }

    private LocalLocation(String given, String absolute) {
        this.given = given;
        this.absolute = absolute;
    }

    private static String absolute(String given) {
        try {
            return Path.of(given).toAbsolutePath().toString();
        } catch (InvalidPathException e) {
            throw new InputException(
                    given + ": not a valid path here (" + e.getReason()
                            + "); for letters beyond ASCII, set LC_ALL=C.UTF-8",
                    e);
        }
    }

    /** Hadoop takes the path of a URI literally, and Java's own URIs escape it; whichever exists is meant. */
    static Location ofUri(String text) {
        String literal = text.replaceFirst("^file:(//[^/]*)?", "");
        if (text.matches("[^\\s\\[\\]{}|^\"<>\\\\`#?]*")
                && !text.matches(".*%(?![0-9a-fA-F]{2}).*")
                && !new File(literal).exists()) {
            return new LocalLocation(URI.create(text).getPath());
        }
        return new LocalLocation(literal);
    }

    private Path path() {
        return Path.of(absolute);
    }

    @Override
    public String name() {
        return String.valueOf(path().getFileName());
    }

    @Override
    public Location child(String name) {
        return new LocalLocation(
                Path.of(given).resolve(name).toString(), path().resolve(name).toString());
    }

    @Override
    public Location sibling(String name) {
        return new LocalLocation(
                Path.of(given).resolveSibling(name).toString(),
                path().resolveSibling(name).toString());
    }

    @Override
    public @Nullable Location parent() {
        Path parent = path().toAbsolutePath().normalize().getParent();
        return parent == null ? null : new LocalLocation(parent.toString());
    }

    @Override
    public boolean exists() {
        return Files.exists(path());
    }

    @Override
    public boolean isFolder() {
        return Files.isDirectory(path());
    }

    @Override
    public boolean sameAs(Location other) throws IOException {
        return other instanceof LocalLocation local
                && exists()
                && local.exists()
                && Files.isSameFile(path(), local.path());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof LocalLocation local && absolute.equals(local.absolute);
    }

    @Override
    public int hashCode() {
        return absolute.hashCode();
    }

    @Override
    public long modified() throws IOException {
        return Files.getLastModifiedTime(path()).toMillis();
    }

    @Override
    public List<Location> list() throws IOException {
        if (!isFolder()) {
            return List.of();
        }
        try (Stream<Path> entries = Files.list(path())) {
            return entries.map(entry -> child(String.valueOf(entry.getFileName())))
                    .toList();
        }
    }

    @Override
    public List<Location> glob() throws IOException {
        List<Location> found = new ArrayList<>();
        Path parent = path().getParent();
        if (parent != null && parent.toString().matches(".*[*?\\[{].*") && !Files.exists(parent)) {
            for (Location folder : new LocalLocation(parent.toString()).glob()) {
                found.addAll(folder.child(name()).glob());
            }
        } else if (parent != null && Files.isDirectory(parent)) {
            try (DirectoryStream<Path> entries = Files.newDirectoryStream(parent, name())) {
                entries.forEach(entry -> found.add(sibling(String.valueOf(entry.getFileName()))));
            }
        }
        return found;
    }

    @Override
    public Bytes open() throws IOException {
        return new LocalBytes(path(), "r");
    }

    @Override
    public OutputStream create() throws IOException {
        makeFolder(Objects.requireNonNull(path().getParent()));
        FileOutputStream file = new FileOutputStream(absolute);
        return new BufferedOutputStream(file, 1 << 16) {
            @Override
            public void close() throws IOException {
                try (file) {
                    if (file.getFD().valid()) {
                        flush();
                        file.getFD().sync();
                    }
                }
            }
        };
    }

    @Override
    public void moveTo(Location target) throws IOException {
        Path destination = ((LocalLocation) target).path();
        makeFolder(Objects.requireNonNull(destination.getParent()));
        Files.move(path(), destination, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void delete() throws IOException {
        for (Location entry : Files.isSymbolicLink(path()) ? List.<Location>of() : list()) {
            entry.delete();
        }
        if (Files.exists(path(), LinkOption.NOFOLLOW_LINKS)) {
            Files.deleteIfExists(path());
        }
    }

    private static void makeFolder(Path folder) throws IOException {
        Path existing = folder;
        while (existing != null && !Files.exists(existing)) {
            existing = existing.getParent();
        }
        if (existing != null && !Files.isDirectory(existing)) {
            throw new InputException("cannot write inside " + existing + ", which is a file; choose another name");
        }
        if (!folder.equals(existing)) {
            Files.createDirectories(folder);
        }
    }

    /** An operating-system lock, which ends with the process however that dies. */
    @Override
    public @Nullable Claim claim() throws IOException {
        makeFolder(path());
        Path lock = path().toRealPath().resolve(Claim.PREFIX);
        if (!CLAIMED.add(lock)) {
            return null;
        }
        boolean held = false;
        try {
            FileChannel channel = FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            // A holder marks the file as it unlinks it, so a job that opened it just before does not think it has won.
            held = channel.tryLock() != null && channel.size() == 0;
            if (!held) {
                channel.close();
                return null;
            }
            return () -> release(lock, channel);
        } finally {
            if (!held) {
                CLAIMED.remove(lock);
            }
        }
    }

    private static void release(Path lock, FileChannel channel) throws IOException {
        try (channel) {
            Files.deleteIfExists(lock);
            channel.write(ByteBuffer.allocate(1));
        } finally {
            CLAIMED.remove(lock);
        }
    }

    @Override
    public String toString() {
        return given;
    }
}
