package io.phaseflow.spark.internal.storage;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** Random access to a file. Threads may share it. */
public interface Bytes extends Closeable {
    long size();

    /** Reads exactly so many bytes. */
    void read(long position, byte[] into, int offset, int length) throws IOException;

    default ByteBuffer buffer(long position, int length, ByteOrder order) throws IOException {
        if (position < 0 || length < 0 || position > size() - length) {
            throw new EOFException("it ends at byte " + size() + ", but " + length + " bytes are needed at byte "
                    + position + "; it is truncated or damaged, so copy or write it again");
        }
        byte[] bytes = new byte[length];
        read(position, bytes, 0, length);
        return ByteBuffer.wrap(bytes).order(order);
    }

    /** A range in place, if the file can be mapped into memory. It stays readable after the file is closed. */
    default @Nullable ByteBuffer mapped(long position, int length) throws IOException {
        return null;
    }

    /** A stream over a range. Closing it leaves the file open. */
    default InputStream stream(long from, long to) {
        return new BufferedInputStream(
                new InputStream() {
                    private long position = from;

                    /** Without this, gzip may take the end of one member for the end of the file. */
                    @Override
                    public int available() {
                        return (int) Math.max(0, Math.min(Integer.MAX_VALUE, Math.min(to, size()) - position));
                    }

                    @Override
                    public int read() throws IOException {
                        byte[] one = new byte[1];
                        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
                    }

                    @Override
                    public int read(byte[] into, int offset, int length) throws IOException {
                        int count = (int) Math.min(length, Math.min(to, size()) - position);
                        if (count <= 0) {
                            return length == 0 ? 0 : -1;
                        }
                        Bytes.this.read(position, into, offset, count);
                        position += count;
                        return count;
                    }
                },
                1 << 16);
    }

    static Bytes of(byte[] data) {
        return new Bytes() {
            @Override
            public long size() {
                return data.length;
            }

            @Override
            public void read(long position, byte[] into, int offset, int length) {
                System.arraycopy(data, (int) position, into, offset, length);
            }

            @Override
            public void close() {}
        };
    }
}
