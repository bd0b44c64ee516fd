package io.phaseflow.spark.internal.array;

import java.nio.ByteBuffer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The number types of files, by their NumPy names. */
public enum Scalar {
    BOOL('b', 1),
    INT8('i', 1),
    UINT8('u', 1),
    INT16('i', 2),
    UINT16('u', 2),
    INT32('i', 4),
    UINT32('u', 4),
    INT64('i', 8),
    UINT64('u', 8),
    FLOAT16('f', 2),
    FLOAT32('f', 4),
    FLOAT64('f', 8);

    public final char kind;
    public final int bytes;

    Scalar(char kind, int bytes) {
        this.kind = kind;
        this.bytes = bytes;
    }

    public static @Nullable Scalar of(char kind, int bytes) {
        return Stream.of(values())
                .filter(type -> type.kind == kind && type.bytes == bytes)
                .findFirst()
                .orElse(null);
    }

    /** Whether a float holds every value of this type. */
    public boolean fitsFloat() {
        return bytes <= (kind == 'f' ? 4 : 2);
    }

    /** Decodes values that lie {@code step} bytes apart. */
    public void decode(ByteBuffer in, int from, int step, double[] out, int at, int count) {
        if (this == FLOAT64 && step == 8 && count > 16) {
            in.slice(from, 8 * count).order(in.order()).asDoubleBuffer().get(out, at, count);
            return;
        }
        if (this == FLOAT32) {
            for (int i = 0, p = from; i < count; i++, p += step) {
                out[at + i] = in.getFloat(p);
            }
            return;
        }
        for (int i = 0, p = from; i < count; i++, p += step) {
            out[at + i] = switch (this) {
                case BOOL -> in.get(p) != 0 ? 1 : 0;
                case INT8 -> in.get(p);
                case UINT8 -> in.get(p) & 0xFF;
                case INT16 -> in.getShort(p);
                case UINT16 -> in.getChar(p);
                case INT32 -> in.getInt(p);
                case UINT32 -> (double) Integer.toUnsignedLong(in.getInt(p));
                case INT64 -> (double) in.getLong(p);
                case UINT64 -> unsigned(in.getLong(p));
                case FLOAT16 -> half(in.getShort(p));
                case FLOAT32 -> in.getFloat(p);
                case FLOAT64 -> in.getDouble(p);
            };
        }
    }

    private static double unsigned(long bits) {
        return bits >= 0 ? (double) bits : 2.0 * ((bits >>> 1) | (bits & 1));
    }

    private static double half(short bits) {
        int exponent = (bits >> 10) & 31;
        int fraction = bits & 1023;
        double size = exponent == 0 ? Math.scalb((double) fraction, -24) : Math.scalb(1024.0 + fraction, exponent - 25);
        return exponent == 31 && fraction != 0
                ? Double.NaN
                : Math.copySign(exponent == 31 ? Double.POSITIVE_INFINITY : size, bits);
    }

    /** The type in which these values are written: the same, where the formats and a double can hold it. */
    public Scalar written(boolean complex) {
        return kind == 'f' && bytes < 8 ? FLOAT32 : complex || bytes == 8 ? FLOAT64 : this;
    }

    public void encode(double value, ByteBuffer out) {
        if (kind == 'f') {
            if (bytes == 8) {
                out.putDouble(value);
            } else {
                out.putFloat((float) value);
            }
        } else if (bytes == 1) {
            out.put((byte) (int) value);
        } else if (bytes == 2) {
            out.putShort((short) (int) value);
        } else {
            out.putInt((int) (long) value);
        }
    }
}
