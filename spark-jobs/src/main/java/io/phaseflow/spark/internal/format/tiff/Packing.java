package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Codec;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;

/** The compressions of TIFF's strips and tiles. */
final class Packing {
    static final int NONE = 1;
    /** JPEG, which the JDK decodes.  */
    static final Set<Integer> FOREIGN = Set.of(6, 7);

    private static final int LZW = 5, DEFLATE = 8, OLD_DEFLATE = 32946, PACK_BITS = 32773, ZSTD = 50000;
    private static final Map<Integer, String> OTHERS =
            Map.of(34712, "JPEG 2000", 34887, "LERC", 34925, "LZMA", 34933, "PNG", 50001, "WebP", 50002, "JPEG XL");

    private static final int CLEAR = 256, END = 257, CODES = 4096;

    private Packing() {}

    static boolean predicts(int compression) {
        return Set.of(LZW, DEFLATE, OLD_DEFLATE, ZSTD).contains(compression);
    }

    static void requireKnown(int compression) {
        if (!FOREIGN.contains(compression)
                && !Fax.COMPRESSIONS.contains(compression)
                && !Set.of(NONE, LZW, DEFLATE, OLD_DEFLATE, PACK_BITS, ZSTD).contains(compression)) {
            throw new InputException("its compression, " + OTHERS.getOrDefault(compression, "number " + compression)
                    + ", is not read; save it with none, LZW or deflate");
        }
    }

    /** At most so many bytes. */
    static byte[] unpack(int compression, byte[] data, int most) throws IOException {
        return switch (compression) {
            case LZW -> lzw(data, (int) Math.min(most, (long) CODES * data.length));
            case DEFLATE, OLD_DEFLATE -> Codec.ZLIB.unpack(data, 0, most);
            case ZSTD -> Codec.ZSTD.unpack(data, 0, most);
            case PACK_BITS -> runs(data, most);
            default -> data;
        };
    }

    private static byte[] runs(byte[] data, int most) {
        ByteArrayOutputStream plain = new ByteArrayOutputStream();
        for (int at = 0; at + 1 < data.length && plain.size() < most; ) {
            int count = data[at++];
            if (count >= 0) {
                plain.write(data, at, Math.min(count + 1, data.length - at));
                at += count + 1;
            } else if (count != -128) {
                for (int k = count; k <= 0; k++) {
                    plain.write(data[at]);
                }
                at++;
            }
        }
        return plain.toByteArray();
    }

    /** A code stands for a run of what is already unpacked, and grows by a bit one code early. */
    private static byte[] lzw(byte[] data, int most) {
        Fields.require(
                data.length > 1 && (data[0] & 0xFF) == CLEAR >> 1, "a strip does not begin as TIFF 6's LZW must");
        byte[] plain = new byte[most];
        int[] starts = new int[CODES + 1];
        int filled = 0;
        int next = END + 1;
        for (long bit = 0; filled < most; ) {
            int width = Math.min(12, 32 - Integer.numberOfLeadingZeros(next));
            int code = bit + width > 8L * data.length ? END : (int) bits(data, bit, width);
            bit += width;
            if (code == END) {
                break;
            }
            if (code == CLEAR) {
                next = END + 1;
                continue;
            }
            Fields.require(code < next, "a strip has an LZW code that means nothing");
            if (next <= CODES) {
                starts[next++] = filled;
            }
            if (code < CLEAR) {
                plain[filled++] = (byte) code;
            } else {
                for (int from = starts[code]; from <= starts[code + 1] && filled < most; from++) {
                    plain[filled++] = plain[from];
                }
            }
        }
        return filled == most ? plain : Arrays.copyOf(plain, filled);
    }

    /** Up to 32 bits, the highest first. */
    static long bits(byte[] data, long first, int count) {
        long value = 0;
        long end = first + count;
        for (int at = (int) (first >> 3); at < (end + 7) >> 3; at++) {
            value = (value << 8) | (data[at] & 0xFF);
        }
        return (value >>> (-end & 7)) & ((1L << count) - 1);
    }
}
