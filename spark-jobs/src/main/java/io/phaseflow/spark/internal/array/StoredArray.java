package io.phaseflow.spark.internal.array;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** An array that lies uncompressed and in C order at some place in a file. */
public record StoredArray(Bytes bytes, long start, long[] shape, Encoding encoding) implements NdArray {
    private static final int WINDOW = 1 << 18;

    /** Runs closer than this are fetched together, gaps and all. */
    private static final int NEAR = 1 << 12;

    public StoredArray {
        long needed = Shapes.size(shape) * encoding.size();
        if (start < 0 || needed > bytes.size() - start) {
            throw new InputException("the shape " + Shapes.text(shape) + " needs " + needed + " bytes from byte "
                    + start + ", but the data end at byte " + bytes.size()
                    + "; the file is truncated or damaged, so copy or write it again");
        }
    }

    @Override
    public boolean complex() {
        return encoding.complex();
    }

    @Override
    public Scalar scalar() {
        return encoding.scalar();
    }

    @Override
    public StoredArray stored() {
        return this;
    }

    @Override
    public boolean cheapRows() {
        return bytes instanceof LocalBytes;
    }

    @Override
    public Slab read(long[] offset, int[] count) throws IOException {
        Slab out = Slab.zeros(Shapes.size(count), complex());
        int outer = Math.max(0, shape.length - 1);
        while (outer > 0 && count[outer] == shape[outer]) {
            outer--;
        }
        long[] strides = Shapes.strides(shape);
        int run = Shapes.size(Arrays.copyOfRange(count, outer, count.length));
        boolean dense = outer > 0 && strides[outer - 1] * encoding.size() < NEAR;
        Reader reader = new Reader(out, (int) Math.min(WINDOW, bytes.size() - start), dense);
        Shapes.forEachIndex(Shapes.longs(Arrays.copyOf(count, outer)), index -> {
            long entry = 0;
            for (int k = 0; k < shape.length; k++) {
                entry += (offset[k] + (k < index.length ? index[k] : 0)) * strides[k];
            }
            reader.copy(start + entry * encoding.size(), run);
        });
        return out;
    }

    private final class Reader {
        private final Slab out;
        private final ByteBuffer window;
        private final boolean readAhead;
        private long from;
        private long to;
        private int filled;

        Reader(Slab out, int size, boolean readAhead) {
            this.out = out;
            this.window = ByteBuffer.allocate(size).order(encoding.order());
            this.readAhead = readAhead;
        }

        void copy(long first, int entries) throws IOException {
            int size = encoding.size();
            for (int done = 0; done < entries; ) {
                long position = first + (long) done * size;
                if (position + size > to) {
                    long wanted = readAhead ? bytes.size() - position : (long) (entries - done) * size;
                    from = position;
                    to = position + Math.min(window.capacity(), wanted);
                    bytes.read(from, window.array(), 0, (int) (to - from));
                }
                int count = (int) Math.min(entries - done, (to - position) / size);
                encoding.decode(window, (int) (position - from), out, filled, count);
                filled += count;
                done += count;
            }
        }
    }
}
