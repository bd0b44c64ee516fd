package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Writes contiguous datasets in the format of HDF5 1.8. Complex entries are pairs named r and i, as h5py has them. */
public final class Hdf5Writer {
    private static final int SUPERBLOCK = 48;
    private static final int DATA = 4096;
    private static final int LINK_COUNT = 22;

    private Hdf5Writer() {}

    /** A dataset: an array with its unit if it has one, or else a string. */
    public record Member(@Nullable NdArray array, String text) {
        Encoding encoding() {
            Scalar written = array == null ? Scalar.UINT8 : array.scalar().written(array.complex());
            return Encoding.of(
                    written == Scalar.BOOL ? Scalar.UINT8 : written,
                    ByteOrder.LITTLE_ENDIAN,
                    array != null && array.complex());
        }

        long bytes() {
            return array == null ? text.length() : array.size() * encoding().size();
        }
    }

    public static void write(NdArray array, String name, OutputStream out) throws IOException {
        write(Map.of(name.matches("[A-Za-z]\\w{0,62}") ? name : "x", new Member(array, "")), out);
    }

    /** By their paths. One that has two is stored once. */
    public static void write(Map<String, Member> members, OutputStream out) throws IOException {
        int front = DATA * (1 + members.size() / 4);
        ByteBuffer headers = ByteBuffer.allocate(front).position(SUPERBLOCK);
        Map<Member, Long> addresses = new LinkedHashMap<>();
        long end = front;
        for (Member member : new TreeMap<>(members).values()) {
            if (addresses.putIfAbsent(member, (long) headers.position()) == null) {
                headers.put(dataset(member, end, Collections.frequency(members.values(), member))
                        .flip());
                end += member.bytes();
            }
        }
        long root = group("", members, addresses, headers);
        ByteBuffer head = buffer().putLong(Long.reverseBytes(Container.SIGNATURE))
                .put(buffer(2, 8, 8, 0).flip())
                .putLong(0)
                .putLong(Container.NONE)
                .putLong(end)
                .putLong(root);
        out.write(headers.position(0).put(sealed(head).flip()).array());
        for (Member member : addresses.keySet()) {
            if (member.array == null) {
                out.write(ascii(member.text));
            } else {
                Shapes.forEachSlab(
                        member.array, slab -> out.write(member.encoding().encode(slab)));
            }
        }
    }

    private static byte[] ascii(String text) {
        return text.getBytes(StandardCharsets.US_ASCII);
    }

    private static ByteBuffer string(String text) {
        return buffer(0x13, 1, 0, 0).putInt(text.length());
    }

    private static ByteBuffer dataset(Member member, long address, int links) {
        long[] shape = member.array == null ? new long[0] : member.array.shape();
        ByteBuffer space = buffer(2, shape.length, 0, Math.min(1, shape.length));
        Arrays.stream(shape).forEach(space::putLong);
        List<Map.Entry<Integer, ByteBuffer>> messages = new ArrayList<>(List.of(
                Map.entry(Node.SPACE, space),
                Map.entry(Node.TYPE, member.array == null ? string(member.text) : type(member.encoding())),
                Map.entry(Node.FILL, buffer(3, 10)),
                Map.entry(
                        Node.LAYOUT,
                        buffer(3, 1)
                                .putLong(member.bytes() > 0 ? address : Container.NONE)
                                .putLong(member.bytes()))));
        if (member.array != null && !member.text.isEmpty()) {
            // The lengths of its name, type and shape come first.
            messages.add(Map.entry(
                    Node.ATTRIBUTE,
                    buffer(2, 0, 6, 0, 8, 0, 4, 0)
                            .put(ascii("units\0"))
                            .put(string(member.text).flip())
                            .put(buffer(2, 0, 0, 0).flip())
                            .put(ascii(member.text))));
        }
        if (links > 1) {
            messages.add(Map.entry(LINK_COUNT, buffer(0).putInt(links)));
        }
        return header(messages);
    }

    /** Writes the groups within it first, and returns its address. */
    private static long group(
            String prefix, Map<String, Member> members, Map<Member, Long> addresses, ByteBuffer headers) {
        List<Map.Entry<Integer, ByteBuffer>> messages = new ArrayList<>(List.of(
                Map.entry(Node.LINK_INFO, buffer(0, 0).putLong(Container.NONE).putLong(Container.NONE)),
                Map.entry(Node.GROUP_INFO, buffer(0, 0))));
        for (String name : members.keySet().stream()
                .filter(path -> path.startsWith(prefix))
                .map(path -> path.substring(prefix.length()).replaceFirst("/.*", ""))
                .distinct()
                .sorted()
                .toList()) {
            Member member = members.get(prefix + name);
            messages.add(Map.entry(
                    Node.LINK,
                    buffer(1, 0, name.length())
                            .put(ascii(name))
                            .putLong(
                                    member != null
                                            ? Objects.requireNonNull(addresses.get(member))
                                            : group(prefix + name + "/", members, addresses, headers))));
        }
        long address = headers.position();
        headers.put(header(messages).flip());
        return address;
    }

    private static ByteBuffer buffer(int... first) {
        ByteBuffer buffer = ByteBuffer.allocate(DATA).order(ByteOrder.LITTLE_ENDIAN);
        Arrays.stream(first).forEach(value -> buffer.put((byte) value));
        return buffer;
    }

    private static ByteBuffer sealed(ByteBuffer buffer) {
        byte[] written = new byte[buffer.position()];
        buffer.get(0, written);
        return buffer.putInt(Checksums.lookup3(written));
    }

    private static ByteBuffer header(List<Map.Entry<Integer, ByteBuffer>> messages) {
        ByteBuffer header = buffer('O', 'H', 'D', 'R', 2, 1, 0, 0);
        messages.forEach(message -> header.put(message.getKey().byteValue())
                .putShort((short) message.getValue().position())
                .put((byte) 0)
                .put(message.getValue().flip()));
        return sealed(header.putShort(6, (short) (header.position() - 8)));
    }

    private static ByteBuffer type(Encoding encoding) {
        int size = encoding.scalar().bytes;
        ByteBuffer part = encoding.scalar().kind == 'f'
                ? buffer(0x11, 0x20, 8 * size - 1, 0).putInt(size).put(Datatype.ieee(size))
                : buffer(0x10, encoding.scalar().kind == 'i' ? 8 : 0, 0, 0)
                        .putInt(size)
                        .putInt((8 * size) << 16);
        return !encoding.complex()
                ? part
                : buffer(0x36, 2, 0, 0, 2 * size, 0, 0, 0, 'r', 0, 0)
                        .put(part.duplicate().flip())
                        .put(buffer('i', 0, size).flip())
                        .put(part.flip());
    }
}
