package io.phaseflow.spark.internal.format.matlab;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Cells;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/**
 * MATLAB's versions 5 to 7: tagged elements, each variable perhaps compressed. Only a variable's header is read until
 * it is wanted, and then it is read in slices, which a library that loads whole variables could not do.
 */
public final class Mat5 {
    static final int MATRIX = 14;
    static final int COMPLEX_FLAG = 0x800;
    static final int LOGICAL_FLAG = 0x200;

    /** The element types by their numbers. */
    static final Map<Integer, Scalar> STORED = Map.of(
            1,
            Scalar.INT8,
            2,
            Scalar.UINT8,
            3,
            Scalar.INT16,
            4,
            Scalar.UINT16,
            5,
            Scalar.INT32,
            6,
            Scalar.UINT32,
            7,
            Scalar.FLOAT32,
            9,
            Scalar.FLOAT64,
            12,
            Scalar.INT64,
            13,
            Scalar.UINT64);

    /** The numeric classes, from number 6. */
    static final List<Scalar> CLASSES = List.of(
            Scalar.FLOAT64,
            Scalar.FLOAT32,
            Scalar.INT8,
            Scalar.UINT8,
            Scalar.INT16,
            Scalar.UINT16,
            Scalar.INT32,
            Scalar.UINT32,
            Scalar.INT64,
            Scalar.UINT64);

    static final int FIRST_NUMERIC = 6;
    private static final int COMPRESSED = 15;
    private static final int CELL = 1;
    private static final int STRUCT = 2;
    private static final int SPARSE = 5;
    private static final int OPAQUE = 17;
    private static final int LONGEST_HEADER = 4096;

    private final ArrayFile file;
    private final ByteOrder order;

    private Mat5(ArrayFile file, ByteOrder order) {
        this.file = file;
        this.order = order;
    }

    private record Element(Bytes bytes, int type, long start, long size, long next) {}

    private record Header(int flags, long[] shape, String name, long next) {
        int kind() {
            return flags & 0xFF;
        }

        boolean numeric() {
            return kind() >= FIRST_NUMERIC && kind() < FIRST_NUMERIC + CLASSES.size();
        }
    }

    /** Gives the bytes that hold a whole variable. */
    @FunctionalInterface
    private interface Body {
        Bytes bytes() throws IOException;
    }

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        boolean little = bytes.buffer(126, 1, ByteOrder.BIG_ENDIAN).get() == 'I';
        Mat5 reader = new Mat5(file, little ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
        for (long at = 128; at < bytes.size(); ) {
            Element element = reader.element(bytes, at);
            if (element.type == COMPRESSED) {
                reader.compressed(element);
            } else if (element.type != MATRIX) {
                throw new InputException(
                        "no variable begins at byte " + at + "; the file is damaged, so copy or write it again");
            } else if (element.size > 0) {
                Header header = reader.header(bytes, element.start);
                reader.list(header.name, header, () -> bytes);
            }
            at = element.start + element.size;
        }
    }

    private void compressed(Element element) throws IOException {
        Bytes head;
        try (InputStream in = inflate(element)) {
            head = Bytes.of(in.readNBytes(LONGEST_HEADER));
        }
        long size = Integer.toUnsignedLong(head.buffer(0, 8, order).getInt(4));
        Header header = header(head, 8);
        list(header.name, header, () -> {
            LocalBytes whole = file.scratch();
            try (InputStream in = inflate(element)) {
                // Reading past the end makes zlib verify its checksum.
                whole.append(in, size + 16);
            }
            return whole;
        });
    }

    private static InputStream inflate(Element element) {
        return new InflaterInputStream(element.bytes.stream(element.start, element.start + element.size));
    }

    /** An element of up to four bytes shares its tag's eight bytes. */
    private Element element(Bytes bytes, long at) throws IOException {
        ByteBuffer tag = bytes.buffer(at, 8, order);
        int first = tag.getInt(0);
        if (first >>> 16 != 0) {
            return new Element(bytes, first & 0xFFFF, at + 4, Math.min(4, first >>> 16), at + 8);
        }
        long size = Integer.toUnsignedLong(tag.getInt(4));
        if (size > bytes.size() - at - 8) {
            throw new InputException(
                    "the element at byte " + at + " claims " + size + " bytes, but the data end at byte " + bytes.size()
                            + "; the file is truncated or damaged, so copy or write it again");
        }
        return new Element(bytes, first, at + 8, size, at + 8 + (size + 7) / 8 * 8);
    }

    private Header header(Bytes bytes, long at) throws IOException {
        Element flags = element(bytes, at);
        int bits = bytes.buffer(flags.start, 4, order).getInt();
        Element second = element(bytes, flags.next);
        if ((bits & 0xFF) == OPAQUE) {
            return new Header(bits, new long[0], text(second), second.next);
        }
        Element name = element(bytes, second.next);
        if (second.size > LONGEST_HEADER) {
            throw new InputException(
                    "the variable at byte " + at + " claims " + second.size / 4 + " axes; the file is damaged");
        }
        long[] shape =
                Arrays.stream(all(second)).mapToLong(length -> (long) length).toArray();
        if (shape.length < 2 || Arrays.stream(shape).anyMatch(length -> length < 0)) {
            throw new InputException("the variable at byte " + at + " has no valid shape; the file is damaged");
        }
        return new Header(bits, shape, text(name), name.next);
    }

    private String text(Element element) throws IOException {
        return new String(
                element.bytes
                        .buffer(element.start, (int) Math.min(element.size, 1 << 20), order)
                        .array(),
                StandardCharsets.ISO_8859_1);
    }

    private void list(String name, Header header, Body body) throws IOException {
        int kind = header.kind();
        if (name.isEmpty()) {
            // The workspace of function handles and objects.
            return;
        }
        if (kind == SPARSE) {
            file.add(name, () -> sparse(header, body.bytes()));
        } else if (header.numeric()) {
            file.add(name, () -> dense(header, body.bytes()));
        } else if (kind == STRUCT && Shapes.size(header.shape) == 1) {
            fields(name, header, body.bytes());
        } else if (kind == CELL) {
            cells(name, header, body.bytes());
        } else {
            file.addOther(name, kind == STRUCT ? "a struct array" : kind == 4 ? "text" : "an object");
        }
    }

    private void cells(String name, Header header, Bytes bytes) throws IOException {
        List<ArrayFile.@Nullable Loader> cells = new ArrayList<>();
        for (long left = Shapes.size(header.shape), at = header.next; left > 0; left--) {
            Element element = element(bytes, at);
            Header cell = element.size > 0 ? header(bytes, element.start) : header;
            cells.add(cell.numeric() ? () -> dense(cell, bytes) : null);
            at = element.next;
        }
        Cells.add(file, name, cells);
    }

    private void fields(String name, Header header, Bytes bytes) throws IOException {
        Element width = element(bytes, header.next);
        Element names = element(bytes, width.next);
        int each = bytes.buffer(width.start, 4, order).getInt();
        String all = text(names);
        long at = names.next;
        for (int from = 0; each > 0 && each <= all.length() - from; from += each) {
            Element field = element(bytes, at);
            if (field.size > 0) {
                list(
                        name + "." + all.substring(from, from + each).replaceFirst("(?s)\0.*", ""),
                        header(bytes, field.start),
                        () -> bytes);
            }
            at = field.next;
        }
    }

    /** MATLAB stores numbers in the smallest type that holds them, whatever their class. */
    private NdArray values(Element element, long @Nullable [] shape) {
        Scalar stored = STORED.get(element.type);
        if (stored == null || (shape != null && Shapes.size(shape) * stored.bytes != element.size)) {
            throw new InputException("the " + element.size + " bytes at byte " + element.start
                    + " are not the numbers that their header announces; the file is damaged");
        }
        return new StoredArray(
                element.bytes,
                element.start,
                shape != null ? shape : new long[] {element.size / stored.bytes},
                Encoding.of(stored, order, false));
    }

    private double[] all(Element element) throws IOException {
        return values(element, null).readAll().re();
    }

    private NdArray dense(Header header, Bytes bytes) throws IOException {
        long[] stored = Shapes.reversed(header.shape);
        Element re = element(bytes, header.next);
        NdArray im = (header.flags & COMPLEX_FLAG) == 0 ? null : values(element(bytes, re.next), stored);
        return Views.reversed(Views.join(
                values(re, stored),
                im,
                (header.flags & LOGICAL_FLAG) != 0 ? Scalar.BOOL : CLASSES.get(header.kind() - FIRST_NUMERIC)));
    }

    private NdArray sparse(Header header, Bytes bytes) throws IOException {
        Element rows = element(bytes, header.next);
        Element starts = element(bytes, rows.next);
        double[] row = all(rows);
        double[] start = all(starts);
        if (header.shape.length != 2 || start.length != header.shape[1] + 1) {
            throw new InputException(
                    "the column index at byte " + starts.start + " does not match the shape; the file is damaged");
        }
        Element re = element(bytes, starts.next);
        // MATLAB tags the one-byte values of a logical matrix as doubles.
        boolean oneByte =
                (header.flags & LOGICAL_FLAG) != 0 && start.length > 0 && re.size < 8 * start[start.length - 1];
        double[] real = all(oneByte ? new Element(bytes, 2, re.start, re.size, re.next) : re);
        double[] imaginary = (header.flags & COMPLEX_FLAG) == 0 ? null : all(element(bytes, re.next));
        return SparseArray.ofColumns(header.shape[0], start, row, new Slab(real, imaginary));
    }
}
