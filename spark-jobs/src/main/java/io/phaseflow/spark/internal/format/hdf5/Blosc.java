package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.storage.Codec;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteOrder;

/** The chunks of Blosc 1: blocks that were shuffled, perhaps split by the bytes of an entry, and compressed. */
final class Blosc {

    private static final int SHUFFLED = 1, COPIED = 2, BITS_SHUFFLED = 4, NOT_SPLIT = 16;
    /** A block is split only into so many parts, of at least so many bytes. */
    private static final int MOST_PARTS = 16, LEAST_PART = 128;
    /** The distance of BloscLZ from which two more bytes follow. */
    private static final int FAR = 8191;

    private Blosc() {}

    static byte[] unpack(byte[] data, int most) throws IOException {
        Fields in = Fields.of(data, ByteOrder.LITTLE_ENDIAN);
        Container.known(in.u8() <= 2, "a later version of Blosc");
        int flags = in.skip(1).u8();
        int width = in.u8();
        long size = in.number(4);
        long block = in.number(4);
        Fields.require(
                size <= most && block > 0 && width > 0 && in.number(4) <= data.length,
                "a Blosc chunk has no valid sizes");
        if ((flags & COPIED) != 0) {
            return in.take(size);
        }
        byte[] plain = new byte[(int) size];
        for (long at = 0; at < size; at += block) {
            int length = (int) Math.min(block, size - at);
            Fields parts = Fields.of(data, ByteOrder.LITTLE_ENDIAN).skip(in.number(4));
            int count =
                    (flags & NOT_SPLIT) == 0 && width <= MOST_PARTS && length == block && length / width >= LEAST_PART
                            ? width
                            : 1;
            ByteArrayOutputStream joined = new ByteArrayOutputStream();
            for (int k = 0; k < count; k++) {
                byte[] packed = parts.take(parts.number(4));
                joined.write(packed.length == length / count ? packed : part(flags >> 5, packed, length / count));
            }
            byte[] bytes = joined.toByteArray();
            Fields.require(bytes.length == length, "a Blosc block has not its size");
            System.arraycopy(
                    (flags & SHUFFLED) != 0 ? Filters.unshuffled(bytes, width) : bytes, 0, plain, (int) at, length);
            // The bits are left as they are unless the entries come in eights.
            if ((flags & (SHUFFLED | BITS_SHUFFLED)) == BITS_SHUFFLED && length / width % 8 == 0) {
                Filters.unshuffleBits(bytes, length / width / 8, width, plain, (int) at);
            }
        }
        return plain;
    }

    private static byte[] part(int codec, byte[] packed, int length) throws IOException {
        Container.known(codec <= 4, "Blosc's compressor number " + codec);
        return switch (codec) {
            case 0 -> own(packed, length);
            case 1 -> Filters.Lz4.block(packed, length);
            case 2 -> Snappy.unpack(packed, length);
            case 3 -> Codec.ZLIB.unpack(packed, 0, length);
            default -> Codec.ZSTD.unpack(packed, 0, length);
        };
    }

    /** BloscLZ: a control byte is a run of up to 32 bytes as they are, or a length and a distance back. */
    private static byte[] own(byte[] packed, int size) throws IOException {
        Fields in = Fields.of(packed, ByteOrder.BIG_ENDIAN);
        byte[] plain = new byte[size];
        int filled = 0;
        for (int control = in.u8() & 31; filled < size; control = filled < size ? in.u8() : 0) {
            long length = control < 32 ? control + 1 : (control >> 5) + 2;
            for (int more = 255; control >> 5 == 7 && more == 255; length += more) {
                more = in.u8();
            }
            int back = control < 32 ? 0 : ((control & 31) << 8) + in.u8() + 1;
            back += back == FAR + 1 ? in.u16() : 0;
            Fields.require(back <= filled && filled + length <= size, "a BloscLZ block points outside itself");
            for (long end = filled + length; filled < end; filled++) {
                plain[filled] = back == 0 ? (byte) in.u8() : plain[filled - back];
            }
        }
        return plain;
    }

    /** Apart, so that its library, which comes with Spark, is loaded only for such a file. */
    private static final class Snappy {
        static byte[] unpack(byte[] packed, int length) throws IOException {
            Fields.require(
                    org.xerial.snappy.Snappy.uncompressedLength(packed) == length, "a Snappy block has not its size");
            return org.xerial.snappy.Snappy.uncompress(packed);
        }
    }
}
