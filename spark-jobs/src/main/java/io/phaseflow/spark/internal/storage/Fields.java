package io.phaseflow.spark.internal.storage;

import io.phaseflow.InputException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/** Reads the fields of a binary header one after another, and fails clearly at the end of the file. */
public final class Fields {
    private static final int WINDOW = 512;
    private final Bytes bytes;
    private final ByteOrder order;
    private long position;
    private byte[] window = {};
    private long from;

    public Fields(Bytes bytes, long position, ByteOrder order) {
        this.bytes = bytes;
        this.position = position;
        this.order = order;
    }

    public static Fields of(byte[] data, ByteOrder order) {
        return new Fields(Bytes.of(data), 0, order);
    }

    /** Refuses a file whose structure breaks its format's rules. */
    public static void require(boolean sound, String what) {
        if (!sound) {
            throw new InputException(what + "; the file is truncated or damaged, so copy or write it again");
        }
    }

    public long position() {
        return position;
    }

    public long remaining() {
        return bytes.size() - position;
    }

    public Fields skip(long count) {
        position += count;
        return this;
    }

    public int u8() throws IOException {
        if (position < from || position - from >= window.length) {
            window = bytes.buffer(position, (int) Math.max(1, Math.min(WINDOW, remaining())), order)
                    .array();
            from = position;
        }
        return window[(int) (position++ - from)] & 0xFF;
    }

    public int u16() throws IOException {
        return (int) number(2);
    }

    /** Unsigned, of up to 8 bytes. */
    public long number(int size) throws IOException {
        long value = 0;
        for (int k = 0; k < size; k++) {
            value = order == ByteOrder.BIG_ENDIAN ? (value << 8) | u8() : value | ((long) u8() << (8 * k));
        }
        return value;
    }

    public byte[] take(long count) throws IOException {
        require(
                count >= 0 && count <= Math.min(remaining(), Integer.MAX_VALUE - 16),
                count + " bytes are needed at byte " + position);
        position += count;
        return bytes.buffer(position - count, (int) count, order).array();
    }

    /** So many bytes of text, up to the first zero. */
    public String text(long count) throws IOException {
        return new String(take(count), StandardCharsets.UTF_8).replaceFirst("(?s)\0.*", "");
    }

    /** Text that a zero ends. */
    public String text() throws IOException {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        for (int c = u8(); c != 0; c = u8()) {
            text.write(c);
        }
        return text.toString(StandardCharsets.UTF_8);
    }
}
