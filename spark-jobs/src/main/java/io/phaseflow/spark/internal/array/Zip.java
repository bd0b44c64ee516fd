package io.phaseflow.spark.internal.array;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Codec;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/** The members of a zip archive. */
public final class Zip {
    private static final int CENTRAL = 0x02014B50;

    private Zip() {}
    /** Where a file lies in the archive. */
    public record Member(long header, long packed, long size, boolean deflated, int crc) {}
    /** The JDK's ZipFile needs a local path, and its stream cannot skip a member, so the directory is read here. */
    public static Map<String, Member> directory(Bytes bytes) throws IOException {
        int tailSize = (int) Math.min(bytes.size(), 65_600);
        ByteBuffer tail = bytes.buffer(bytes.size() - tailSize, tailSize, ByteOrder.LITTLE_ENDIAN);
        int end = tailSize - 22;
        while (end >= 0 && tail.getInt(end) != 0x06054B50) {
            end--;
        }
        if (end < 0) {
            throw new InputException("the archive ends at byte " + bytes.size()
                    + " without its directory; it is truncated, so copy or write it again");
        }
        long at = Integer.toUnsignedLong(tail.getInt(end + 16));
        if (end >= 20 && tail.getInt(end - 20) == 0x07064B50) {
            at = bytes.buffer(tail.getLong(end - 12), 56, ByteOrder.LITTLE_ENDIAN)
                    .getLong(48);
        }
        Map<String, Member> members = new LinkedHashMap<>();
        while (bytes.buffer(at, 4, ByteOrder.LITTLE_ENDIAN).getInt() == CENTRAL) {
            ByteBuffer fixed = bytes.buffer(at, 46, ByteOrder.LITTLE_ENDIAN);
            int nameLength = fixed.getChar(28);
            ByteBuffer extra = bytes.buffer(at + 46 + nameLength, fixed.getChar(30), ByteOrder.LITTLE_ENDIAN);
            while (extra.remaining() >= 4 && extra.getChar(extra.position()) != 1) {
                extra.position(Math.min(extra.limit(), extra.position() + 4 + extra.getChar(extra.position() + 2)));
            }
            extra.position(Math.min(extra.limit(), extra.position() + 4));
            long size = wide(fixed.getInt(24), extra);
            long packed = wide(fixed.getInt(20), extra);
            members.put(
                    new String(
                            bytes.buffer(at + 46, nameLength, ByteOrder.BIG_ENDIAN)
                                    .array(),
                            StandardCharsets.UTF_8),
                    new Member(wide(fixed.getInt(42), extra), packed, size, fixed.getChar(10) != 0, fixed.getInt(16)));
            at += 46 + nameLength + extra.limit() + fixed.getChar(32);
        }
        return members;
    }
    /** A field of all ones stands for the next number of the Zip64 extension. */
    private static long wide(int field, ByteBuffer extension) {
        return field == -1 && extension.remaining() >= 8 ? extension.getLong() : Integer.toUnsignedLong(field);
    }

    public static InputStream content(Bytes bytes, Member member) throws IOException {
        ByteBuffer local = bytes.buffer(member.header, 30, ByteOrder.LITTLE_ENDIAN);
        long start = member.header + 30 + local.getChar(26) + local.getChar(28);
        InputStream packed = bytes.stream(start, start + member.packed);
        return !member.deflated
                ? packed
                : new InflaterInputStream(packed, new Inflater(true), 1 << 16) {
                    @Override
                    public void close() {
                        inf.end();
                    }
                };
    }

    public static Bytes unpack(ArrayFile file, Bytes bytes, @Nullable Member member) throws IOException {
        if (member == null) {
            throw new InputException("the archive lacks one of its files; it is damaged");
        }
        Codec.requireWithinLimit(member.packed, member.size);
        LocalBytes plain = file.scratch();
        try (CheckedInputStream in = new CheckedInputStream(content(bytes, member), new CRC32())) {
            plain.append(in, member.size);
            if ((int) in.getChecksum().getValue() != member.crc) {
                throw new InputException("the member at byte " + member.header
                        + " fails its checksum; the archive is damaged, so copy or write it again");
            }
        }
        return plain;
    }
}
