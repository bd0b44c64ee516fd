package io.phaseflow.spark.internal.format.numpy;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/** NumPy's zip of arrays, and SciPy's sparse matrix in one. Each member is unpacked when it is first wanted. */
public final class Npz {
    private static final int CENTRAL = 0x02014B50;

    private Npz() {}

    private record Member(long header, long packed, long size, boolean deflated, int crc) {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        Map<String, Member> members = directory(bytes);
        if (members.containsKey("[Content_Types].xml") || members.containsKey("mimetype")) {
            throw new InputException("it is a spreadsheet workbook; save the sheet as CSV");
        }
        Function<String, ArrayFile.Loader> loader =
                name -> () -> Npy.read(unpack(file, bytes, members.get(name + ".npy")));
        Member format = members.get("format.npy");
        if (format != null && members.containsKey("shape.npy") && members.containsKey("data.npy")) {
            file.add(ArrayFile.ONLY, () -> sparse(unpack(file, bytes, format), loader));
            return;
        }
        for (Map.Entry<String, Member> entry : members.entrySet()) {
            String name = entry.getKey().replaceFirst("\\.npy$", "");
            String other =
                    name.equals(entry.getKey()) ? "a file in the archive" : otherContent(bytes, entry.getValue());
            if (other == null) {
                file.add(name, loader.apply(name));
            } else {
                file.addOther(name, other);
            }
        }
    }

    private static NdArray sparse(Bytes format, Function<String, ArrayFile.Loader> loader) throws IOException {
        String kind = new String(
                        format.stream(Npy.Header.of(format).end(), format.size())
                                .readNBytes(16),
                        StandardCharsets.ISO_8859_1)
                .replace("\0", "");
        if (!List.of("csr", "csc", "coo").contains(kind)) {
            throw new InputException("its sparse format is not csr, csc or coo; save matrix.tocsr() instead");
        }
        double[] shape = loader.apply("shape").load().readAll().re();
        Slab values = loader.apply("data").load().readAll();
        double[] first = loader.apply(kind.equals("coo") ? "row" : "indptr")
                .load()
                .readAll()
                .re();
        double[] second = loader.apply(kind.equals("coo") ? "col" : "indices")
                .load()
                .readAll()
                .re();
        return switch (kind) {
            case "csr" ->
                SparseArray.ofColumns((long) shape[1], first, second, values).transposed();
            case "csc" -> SparseArray.ofColumns((long) shape[0], first, second, values);
            default -> SparseArray.of((long) shape[0], (long) shape[1], first, second, values);
        };
    }

    /** The JDK's ZipFile needs a local path, and its stream cannot skip a member, so the directory is read here. */
    private static Map<String, Member> directory(Bytes bytes) throws IOException {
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

    private static InputStream content(Bytes bytes, Member member) throws IOException {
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

    private static @Nullable String otherContent(Bytes bytes, Member member) throws IOException {
        try (InputStream in = content(bytes, member)) {
            return Npy.otherContent(Bytes.of(in.readNBytes(1 << 16)));
        }
    }

    private static Bytes unpack(ArrayFile file, Bytes bytes, @Nullable Member member) throws IOException {
        if (member == null) {
            throw new InputException("the sparse matrix lacks one of its index arrays; the archive is damaged");
        }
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
