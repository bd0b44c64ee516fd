package io.phaseflow.spark;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;

/** Counts what an object store would take as requests for each name: a status, an opening, and every read after a jump. */
public final class CountingFileSystem extends RawLocalFileSystem {
    static final Map<String, Integer> REQUESTS = new ConcurrentHashMap<>();
    static final AtomicLong BYTES = new AtomicLong();
    static final String FLAG = " --conf spark.hadoop.fs.counted.impl=" + CountingFileSystem.class.getName();

    private static void count(Path path) {
        REQUESTS.merge(path.getParent().getName() + "/" + path.getName(), 1, Integer::sum);
    }

    @Override
    public URI getUri() {
        return URI.create("counted:///");
    }

    @Override
    public FileStatus getFileStatus(Path path) throws IOException {
        count(path);
        return super.getFileStatus(path);
    }

    @Override
    public FileStatus[] listStatus(Path folder) throws IOException {
        count(folder);
        List<FileStatus> all = new ArrayList<>();
        for (String name : pathToFile(folder).list()) {
            all.add(super.getFileStatus(new Path(folder, name)));
        }
        return all.toArray(FileStatus[]::new);
    }

    @Override
    public FSDataInputStream open(Path path, int buffer) throws IOException {
        count(path);
        byte[] data = Files.readAllBytes(pathToFile(path).toPath());
        return new FSDataInputStream(new FSInputStream() {
            private int position;
            private boolean begun;

            @Override
            public void seek(long to) {
                if (to != position && begun) {
                    count(path);
                }
                position = (int) to;
            }

            @Override
            public long getPos() {
                return position;
            }

            @Override
            public boolean seekToNewSource(long to) {
                return false;
            }

            @Override
            public int read(byte[] into, int offset, int length) {
                begun = true;
                int count = Math.min(length, data.length - position);
                System.arraycopy(data, position, into, offset, count);
                position += count;
                BYTES.addAndGet(count);
                return count == 0 && length > 0 ? -1 : count;
            }

            @Override
            public int read() {
                begun = true;
                return position < data.length ? data[position++] & 0xFF : -1;
            }
        });
    }
}
