package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.storage.Codec;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;

/** The filters that a dataset's chunks went through, and their undoing. */
final class Filters {
    private static final int DEFLATE = 1,
            SHUFFLE = 2,
            FLETCHER = 3,
            BZIP2 = 307,
            LZF = 32000,
            BLOSC = 32001,
            LZ4 = 32004,
            BITSHUFFLE = 32008,
            ZSTD = 32015;
    private static final Set<Integer> READ =
            Set.of(DEFLATE, SHUFFLE, FLETCHER, BZIP2, LZF, BLOSC, LZ4, BITSHUFFLE, ZSTD);
    private static final Map<Integer, String> OTHERS =
            Map.of(4, "szip", 5, "n-bit", 6, "scale-offset", 32013, "ZFP", 32026, "Blosc2");

    /** No stream of LZ4 or LZF unpacks to more than so many times its size. */
    private static final int RATIO = 256;

    private final List<Filter> filters = new ArrayList<>();

    private record Filter(int id, long[] values) {
        long value(int k) {
            return k < values.length ? values[k] : 0;
        }
    }

    Filters(Node node) throws IOException {
        if (!node.has(Node.FILTERS)) {
            return;
        }
        Fields in = node.message(Node.FILTERS);
        boolean old = in.u8() == 1;
        int count = in.u8();
        in.skip(old ? 6 : 0);
        for (int k = 0; k < count; k++) {
            int id = in.u16();
            Container.known(READ.contains(id), "the filter " + OTHERS.getOrDefault(id, "number " + id));
            int name = old || id >= 256 ? in.u16() : 0;
            long[] values = new long[in.skip(2).u16()];
            in.skip(name);
            for (int v = 0; v < values.length; v++) {
                values[v] = in.number(4);
            }
            in.skip(old ? values.length % 2 * 4L : 0);
            filters.add(new Filter(id, values));
        }
    }

    /** The chunk of this size. A bit of the mask is set for each filter that was skipped. */
    byte[] undo(byte[] stored, long mask, int size) throws IOException {
        byte[] data = stored;
        // An inner layer may be a little larger than the chunk.
        int most = size + size / 64 + 1024;
        for (int k = filters.size() - 1; k >= 0; k--) {
            Filter filter = filters.get(k);
            data = switch (((mask >> k) & 1) != 0 ? 0 : filter.id) {
                case DEFLATE -> Codec.ZLIB.unpack(data, 0, most);
                case BZIP2 -> Codec.BZIP2.unpack(data, 0, most);
                case ZSTD -> Codec.ZSTD.unpack(data, 0, most);
                case SHUFFLE -> unshuffled(data, (int) filter.value(0));
                case FLETCHER -> checked(data);
                case LZF -> lzf(data, (int) Math.min(most, (long) RATIO * data.length));
                case BLOSC -> Blosc.unpack(data, most);
                case LZ4 -> lz4(data, most);
                case BITSHUFFLE -> bitshuffle(data, filter, most);
                default -> data;
            };
        }
        Fields.require(data.length == size, "a chunk has " + data.length + " bytes in place of " + size);
        return data;
    }

    static byte[] unshuffled(byte[] data, int width) {
        byte[] plain = data.clone();
        int count = width > 0 ? data.length / width : 0;
        for (int part = 0; part < width && count > 0; part++) {
            for (int i = 0; i < count; i++) {
                plain[i * width + part] = data[part * count + i];
            }
        }
        return plain;
    }

    /** Before release 1.6.3, the library swapped the bytes of each sum. */
    private static byte[] checked(byte[] data) throws IOException {
        int length = data.length - 4;
        int stored = (int) Fields.of(data, ByteOrder.LITTLE_ENDIAN).skip(length).number(4);
        int sum = Checksums.fletcher32(data, length);
        Fields.require(
                stored == sum || stored == Integer.rotateLeft(Integer.reverseBytes(sum), 16),
                "a chunk fails its checksum");
        return Arrays.copyOf(data, length);
    }

    private static byte[] lzf(byte[] data, int most) {
        byte[] plain = new byte[most];
        int filled = 0;
        for (int at = 0; at < data.length; ) {
            int control = data[at++] & 0xFF;
            int length = control < 32 ? control + 1 : (control >> 5) + 2;
            Fields.require(
                    at + (control < 32 ? length : length == 9 ? 2 : 1) <= data.length, "an LZF chunk ends too soon");
            length += control >= 7 << 5 ? data[at++] & 0xFF : 0;
            int back = control < 32 ? 0 : ((control & 31) << 8) + (data[at++] & 0xFF) + 1;
            Fields.require(back <= filled && filled + length <= most, "an LZF chunk points outside itself");
            for (int end = filled + length; filled < end; filled++) {
                plain[filled] = back == 0 ? data[at++] : plain[filled - back];
            }
        }
        return Arrays.copyOf(plain, filled);
    }

    private static byte[] announced(long size, long most) {
        Fields.require(size >= 0 && size <= most, "a chunk claims " + size + " bytes");
        return new byte[(int) size];
    }

    /** The whole size and that of a block, then each block behind its length; one that would not shrink is stored as it is. */
    private static byte[] lz4(byte[] data, int most) throws IOException {
        Fields in = Fields.of(data, ByteOrder.BIG_ENDIAN);
        byte[] plain = announced(in.number(8), Math.min(most, (long) RATIO * data.length));
        long block = in.number(4);
        Fields.require(block > 0, "an LZ4 chunk has no blocks");
        for (long at = 0; at < plain.length; at += block) {
            int length = (int) Math.min(block, plain.length - at);
            byte[] packed = in.take(in.number(4));
            System.arraycopy(packed.length == length ? packed : Lz4.block(packed, length), 0, plain, (int) at, length);
        }
        return plain;
    }

    /** Each block holds one bit of all its entries after another. The last few entries, short of eight, are as they were. */
    private static byte[] bitshuffle(byte[] data, Filter filter, int most) throws IOException {
        int width = (int) filter.value(2);
        long packing = filter.value(4);
        Container.known(packing == 0 || packing == 2 || packing == 3, "bitshuffle with compression number " + packing);
        Fields.require(width > 0 && width <= 64, "bitshuffle has no valid size of an entry");
        Fields in = Fields.of(data, ByteOrder.BIG_ENDIAN);
        byte[] plain = announced(packing == 0 ? data.length : in.number(8), most);
        long given = packing == 0 ? filter.value(3) : in.number(4) / width;
        long block = given > 0 ? given : Math.max(128, 8192 / width / 8 * 8);
        Fields.require(block % 8 == 0, "bitshuffle has no valid size of a block");
        int at = 0;
        while (plain.length - at >= 8 * width) {
            int groups = (int) Math.min(block, (plain.length - at) / width) / 8;
            int length = 8 * groups * width;
            byte[] packed = in.take(packing == 0 ? length : in.number(4));
            byte[] bits = packing == 0
                    ? packed
                    : packing == 2 ? Lz4.block(packed, length) : Codec.ZSTD.unpack(packed, 0, length);
            Fields.require(bits.length == length, "a block of bitshuffle ends too soon");
            unshuffleBits(bits, groups, width, plain, at);
            at += length;
        }
        System.arraycopy(in.take(plain.length - at), 0, plain, at, plain.length - at);
        return plain;
    }

    /** Of so many groups of eight entries. */
    static void unshuffleBits(byte[] bits, int groups, int width, byte[] plain, int at) {
        for (int part = 0; part < width; part++) {
            for (int group = 0; group < groups; group++) {
                long square = 0;
                for (int bit = 0; bit < 8; bit++) {
                    square |= (bits[(8 * part + bit) * groups + group] & 0xFFL) << (8 * bit);
                }
                square = transposed(square);
                for (int i = 0; i < 8; i++) {
                    plain[at + (8 * group + i) * width + part] = (byte) (square >>> (8 * i));
                }
            }
        }
    }

    /** Of 8 × 8 bits, by swapping ever larger corners. */
    private static long transposed(long square) {
        return swapped(swapped(swapped(square, 7, 0x00AA00AA00AA00AAL), 14, 0x0000CCCC0000CCCCL), 28, 0xF0F0F0F0L);
    }

    private static long swapped(long bits, int distance, long mask) {
        long differing = (bits ^ (bits >>> distance)) & mask;
        return bits ^ differing ^ (differing << distance);
    }

    /** Apart, so that its library, which comes with Spark, is loaded only for such a file. */
    static final class Lz4 {
        static byte[] block(byte[] packed, int length) throws IOException {
            byte[] plain = new byte[length];
            try {
                Fields.require(
                        LZ4Factory.safeInstance().safeDecompressor().decompress(packed, plain) == length,
                        "an LZ4 block ends too soon");
            } catch (LZ4Exception e) {
                throw new IOException("an LZ4 block is not valid", e);
            }
            return plain;
        }
    }
}
