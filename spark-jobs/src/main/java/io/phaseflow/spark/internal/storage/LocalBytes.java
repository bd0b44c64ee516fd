package io.phaseflow.spark.internal.storage;

import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/** A local file. Unlike a channel, it stays open when a thread that reads it is interrupted. */
public final class LocalBytes implements Bytes {
    private final RandomAccessFile file;
    private volatile long size;

    LocalBytes(Path path, String mode) throws IOException {
        file = new RandomAccessFile(path.toFile(), mode);
        size = file.length();
    }

    /** A nameless file that gives random access to what can only be decoded in order. It vanishes with the JVM. */
    public static LocalBytes scratch() throws IOException {
        Path path = Files.createTempFile("phaseflow-", ".tmp");
        LocalBytes bytes = new LocalBytes(path, "rw");
        if (!path.toFile().delete()) {
            path.toFile().deleteOnExit();
        }
        return bytes;
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public synchronized void read(long position, byte[] into, int offset, int length) throws IOException {
        file.seek(position);
        file.readFully(into, offset, length);
    }

    @Override
    public ByteBuffer mapped(long position, int length) throws IOException {
        return file.getChannel().map(FileChannel.MapMode.READ_ONLY, position, length);
    }

    /** Adds to the end, and returns where the bytes begin. */
    public synchronized long append(byte[] data, int offset, int length) {
        long position = size;
        try {
            file.seek(position);
            file.write(data, offset, length);
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "cannot write a scratch file in " + System.getProperty("java.io.tmpdir") + ": " + e.getMessage(),
                    e);
        }
        size = position + length;
        return position;
    }

    /** Adds at most so many bytes of a stream. */
    public void append(InputStream in, long limit) throws IOException {
        byte[] buffer = new byte[1 << 16];
        for (long left = limit; left > 0; ) {
            int count = in.readNBytes(buffer, 0, (int) Math.min(buffer.length, left));
            append(buffer, 0, count);
            left = count == 0 ? 0 : left - count;
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
