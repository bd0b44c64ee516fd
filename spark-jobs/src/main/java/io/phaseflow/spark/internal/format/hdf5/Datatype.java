package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The type of a dataset's entries. The encoding is null unless they are numbers that are read; {@code what} then says what they are. */
record Datatype(int kind, int size, @Nullable Encoding encoding, String what, int offset, int precision) {
    static final int TEXT = 3, VARIABLE = 9, REFERENCE = 7;
    private static final int WHOLE = 0, FLOAT = 1, BITS = 4, COMPOUND = 6, ENUM = 8, COMPLEX = 11;

    /** Whether these are numbers, also if of a kind that is not read. */
    boolean numeric() {
        return encoding != null || kind == WHOLE || kind == FLOAT || kind == COMPLEX;
    }

    private @Nullable Encoding whole() {
        return precision == 8L * size ? encoding : null;
    }

    /** An array of this type without the bits that pad its integers. */
    NdArray unpadded(NdArray stored) {
        return whole() != null
                ? stored
                : Views.through(
                        stored,
                        (from, count) -> stored.read(from, count)
                                .map(part -> Vectors.of(part.length, k -> {
                                    long top = (long) part[k] << (64 - offset - precision);
                                    return (double)
                                            (stored.scalar().kind == 'i'
                                                    ? top >> (64 - precision)
                                                    : top >>> (64 - precision));
                                })));
    }

    static Datatype read(Fields in) throws IOException {
        int first = in.u8();
        int kind = first & 15;
        int bits = (int) in.number(3);
        int size = (int) Math.min(in.number(4), Integer.MAX_VALUE);
        ByteOrder order = (bits & 1) == 0 ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
        int offset = kind == WHOLE || kind == BITS ? in.u16() : 0;
        int precision = kind == WHOLE || kind == BITS ? in.u16() : 8 * size;
        Encoding encoding = switch (kind) {
            case WHOLE, BITS ->
                precision == 8L * size || (size <= 4 && precision > 0 && offset + precision <= 8 * size)
                        ? plain((bits & 8) != 0 && kind == WHOLE ? 'i' : 'u', size, order)
                        : null;
            case FLOAT -> ieee(in, bits, size) ? plain('f', size, order) : null;
            case ENUM -> read(in).whole();
            case COMPOUND -> (bits & 0xFFFF) == 2 ? pair(in, first >> 4, size) : null;
            case COMPLEX -> (bits & 7) == 1 ? complex(read(in).encoding, size, 0, size / 2) : null;
            default -> null;
        };
        return new Datatype(
                kind,
                size,
                encoding,
                switch (kind) {
                    case WHOLE -> "integers with padding bits";
                    case FLOAT, COMPLEX -> "floats other than IEEE half, single and double";
                    default -> "text or records";
                },
                offset,
                precision);
    }

    private static @Nullable Encoding plain(char kind, int size, ByteOrder order) {
        Scalar scalar = Scalar.of(kind, size);
        return scalar == null ? null : Encoding.of(scalar, order, false);
    }

    /** The twelve bytes that describe an IEEE float of this size. */
    static byte[] ieee(int size) {
        int exponent = size == 2 ? 5 : size == 4 ? 8 : 11;
        byte fraction = (byte) (8 * size - 1 - exponent);
        return ByteBuffer.allocate(12)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt((8 * size) << 16)
                .put(new byte[] {fraction, (byte) exponent, 0, fraction})
                .putInt((1 << (exponent - 1)) - 1)
                .array();
    }

    private static boolean ieee(Fields in, int bits, int size) throws IOException {
        return Arrays.equals(in.take(12), ieee(size)) && (bits & 0xFF70) == (((8 * size - 1) << 8) | 0x20);
    }

    /** A complex number is a pair named real and imag by MATLAB, r and i by h5py. */
    private static @Nullable Encoding pair(Fields in, int version, int size) throws IOException {
        String[] names = new String[2];
        long[] offsets = new long[2];
        List<Encoding> parts = new ArrayList<>();
        for (int k = 0; k < 2; k++) {
            long from = in.position();
            names[k] = in.text();
            offsets[k] = in.skip(version < 3 ? (from - in.position()) & 7 : 0)
                    .number(version < 3 ? 4 : Container.width(size));
            boolean single = version > 1 || in.take(28)[0] == 0;
            Datatype part = read(in);
            if (!single || part.whole() == null || part.kind > FLOAT || offsets[k] + part.size > size) {
                return null;
            }
            parts.add(part.encoding);
        }
        int re = names[0].matches("(?i)r.*") ? 0 : 1;
        return parts.get(0).equals(parts.get(1)) && (names[re] + " " + names[1 - re]).matches("(?i)r(e|eal)? i(m|mag)?")
                ? complex(parts.get(0), size, (int) offsets[re], (int) offsets[1 - re])
                : null;
    }

    private static @Nullable Encoding complex(@Nullable Encoding part, int size, int reAt, int imAt) {
        return part == null || part.complex() || 2 * part.size() > size || size > 64
                ? null
                : new Encoding(part.scalar(), part.order(), size, reAt, imAt);
    }
}
