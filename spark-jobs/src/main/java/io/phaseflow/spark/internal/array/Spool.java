package io.phaseflow.spark.internal.array;

import io.phaseflow.spark.internal.storage.LocalBytes;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Collects numbers one at a time in a scratch file, to be read back as an array. */
public final class Spool {
    private final LocalBytes file;
    private final ByteBuffer pending = ByteBuffer.allocate(1 << 16).order(ByteOrder.LITTLE_ENDIAN);
    private long count;

    public Spool(LocalBytes file) {
        this.file = file;
    }

    public long count() {
        return count;
    }

    public void add(double value) {
        if (!pending.hasRemaining()) {
            flush();
        }
        pending.putDouble(value);
        count++;
    }

    private void flush() {
        file.append(pending.array(), 0, pending.position());
        pending.clear();
    }

    public NdArray array(long... shape) {
        return from(0, shape);
    }

    /** Beginning with this one of the numbers. */
    public NdArray from(long first, long[] shape) {
        flush();
        return new StoredArray(file, 8 * first, shape, Encoding.DOUBLES);
    }
}
