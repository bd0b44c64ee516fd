package io.phaseflow.spark.internal.storage;

import io.phaseflow.InputException;
import java.io.BufferedOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.file.AccessDeniedException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.VersionInfo;
import org.jspecify.annotations.Nullable;

/** A URI served by one of Hadoop's file systems. */
final class HadoopLocation implements Location {
    private static final long serialVersionUID = 1;

    private static final Map<Map<String, String>, Configuration> CONFIGURATIONS =
            Collections.synchronizedMap(new IdentityHashMap<>());

    private final String uri;
    /** What a listing or a probe has shown, which saves asking again. */
    private final @Nullable Seen seen;
    /** If set, streams that are created stay open until they are completed or aborted. */
    private transient @Nullable List<FSDataOutputStream> uploads;

    private record Seen(boolean folder, long size, long modified) implements Serializable {}

    HadoopLocation(String uri) {
        this(uri, null);
    }

    private HadoopLocation(String uri, @Nullable FileStatus status) {
        this.uri = uri;
        seen = status == null ? null : new Seen(status.isDirectory(), status.getLen(), status.getModificationTime());
    }

    static Configuration configuration() {
        return CONFIGURATIONS.computeIfAbsent(HadoopSettings.current(), settings -> {
            Configuration configuration = new Configuration();
            settings.forEach(configuration::set);
            return configuration;
        });
    }

    private Path path() {
        return new Path(uri);
    }

    private FileSystem system() throws IOException {
        try {
            return path().getFileSystem(configuration());
        } catch (RuntimeException | IOException e) {
            throw new InputException(
                    uri + ": "
                            + (String.valueOf(e.getMessage())
                                            .matches(
                                                    "(?s).*(No FileSystem for scheme|ClassNotFound|not found|NoClassDef).*")
                                    ? connector()
                                    : e.getMessage() + "; check the address, and the store's spark.hadoop.* settings"),
                    e);
        } catch (NoClassDefFoundError e) {
            throw new InputException(uri + ": " + connector(), e);
        }
    }

    private String connector() {
        return "Hadoop's connector for it is missing; set SPARK_HOME to a Spark that has it, or PHASEFLOW_JARS to a folder with "
                + (uri.startsWith("s3")
                        ? "org.apache.hadoop:hadoop-aws:" + VersionInfo.getVersion()
                                + " and the AWS bundle that it depends on, and write s3a://"
                        : "its jars, or name its class by --conf spark.hadoop.fs.SCHEME.impl=CLASS");
    }

    private Seen seen() throws IOException {
        return seen != null
                ? seen
                : Objects.requireNonNull(new HadoopLocation(uri, system().getFileStatus(path())).seen);
    }

    @Override
    public @Nullable Location probed() throws IOException {
        try {
            return seen != null ? this : new HadoopLocation(uri, system().getFileStatus(path()));
        } catch (FileNotFoundException e) {
            return null;
        } catch (IOException e) {
            String reason = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
            // S3A's classes may be absent, so its exceptions are known by name.
            if (e.getClass().getSimpleName().equals("UnknownStoreException")) {
                throw new InputException(
                        uri + ": the store has no such bucket; check its name, and spark.hadoop.fs.s3a.endpoint", e);
            }
            if (e instanceof AccessDeniedException || e instanceof AccessControlException) {
                throw new InputException(
                        uri + ": the store refused access; check the credentials and their rights ("
                                + reason.substring(Math.max(0, reason.length() - 120)) + ")",
                        e);
            }
            throw e;
        }
    }

    @Override
    public boolean remote() {
        return true;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof HadoopLocation remote && uri.equals(remote.uri);
    }

    @Override
    public int hashCode() {
        return uri.hashCode();
    }

    @Override
    public String name() {
        return path().getName();
    }

    @Override
    public Location child(String name) {
        return new HadoopLocation(new Path(path(), name).toString());
    }

    @Override
    public Location sibling(String name) {
        return new HadoopLocation(new Path(path().getParent(), name).toString());
    }

    @Override
    public @Nullable Location parent() {
        Path parent = path().getParent();
        return parent == null ? null : new HadoopLocation(parent.toString());
    }

    @Override
    public boolean exists() throws IOException {
        return probed() != null;
    }

    @Override
    public boolean isFolder() throws IOException {
        return probed() instanceof HadoopLocation found && found.seen().folder;
    }

    @Override
    public boolean sameAs(Location other) throws IOException {
        return other instanceof HadoopLocation remote
                && system().makeQualified(path()).equals(remote.system().makeQualified(remote.path()));
    }

    @Override
    public long modified() throws IOException {
        return seen().modified;
    }

    @Override
    public List<Location> list() throws IOException {
        return locations(isFolder() ? system().listStatus(path()) : null);
    }

    @Override
    public List<Location> glob() throws IOException {
        return locations(system().globStatus(path()));
    }

    private static List<Location> locations(FileStatus @Nullable [] entries) {
        return entries == null
                ? List.of()
                : Stream.of(entries)
                        .<Location>map(
                                entry -> new HadoopLocation(entry.getPath().toString(), entry))
                        .toList();
    }

    /** The length saves a request, and the policy keeps S3A from turning to short ranges. Other stores ignore both. */
    @Override
    public Bytes open() throws IOException {
        long size = seen().size;
        return new StreamedBytes(size, () -> {
            try {
                return system().openFile(path())
                        .opt("fs.option.openfile.length", Long.toString(size))
                        .opt("fs.option.openfile.read.policy", "sequential")
                        .opt("fs.s3a.experimental.input.fadvise", "sequential")
                        .build()
                        .join();
            } catch (CompletionException e) {
                throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
            }
        });
    }

    @Override
    public OutputStream create() throws IOException {
        FSDataOutputStream out = system().create(path(), true);
        if (uploads == null) {
            return new BufferedOutputStream(out, 1 << 16);
        }
        uploads.add(out);
        return new BufferedOutputStream(out, 1 << 16) {
            @Override
            public void close() throws IOException {
                flush();
            }
        };
    }

    /** An upload that can be aborted shows nothing until it is complete, so it needs no draft, whose move would be a copy. */
    @Override
    public void writeFile(Location draft, Content content) throws IOException {
        if (!system().hasPathCapability(path(), "fs.capability.outputstream.abortable")) {
            Location.super.writeFile(draft, content);
            return;
        }
        List<FSDataOutputStream> open = new ArrayList<>();
        HadoopLocation direct = new HadoopLocation(uri);
        direct.uploads = open;
        try {
            content.writeTo(direct);
            while (!open.isEmpty()) {
                open.remove(0).close();
            }
        } finally {
            open.forEach(FSDataOutputStream::abort);
        }
    }

    /** Hadoop's rename refuses an existing target, and reports failure by its result. */
    @Override
    public void moveTo(Location target) throws IOException {
        Path destination = new Path(target.toString());
        system().mkdirs(destination.getParent());
        system().delete(destination, false);
        if (!system().rename(path(), destination)) {
            throw new IOException("cannot move " + uri + " to " + target);
        }
    }

    @Override
    public void delete() throws IOException {
        system().delete(path(), true);
    }

    @Override
    public @Nullable Claim claim() throws IOException {
        return Lease.take(this, configuration().getLong("phaseflow.lease.millis", 20_000));
    }

    @Override
    public String toString() {
        return uri;
    }
}
