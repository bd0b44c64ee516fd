package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The tags of one page of a TIFF. */
final class Directory {
    static final int SUBFILE = 254,
            OLD_SUBFILE = 255,
            WIDTH = 256,
            HEIGHT = 257,
            BITS = 258,
            COMPRESSION = 259,
            PHOTOMETRIC = 262,
            FILL_ORDER = 266,
            DESCRIPTION = 270,
            STRIPS = 273,
            ORIENTATION = 274,
            SAMPLES = 277,
            STRIP_ROWS = 278,
            STRIP_BYTES = 279,
            PLANAR = 284,
            FAX_OPTIONS = 292,
            SOFTWARE = 305,
            PREDICTOR = 317,
            TILE_WIDTH = 322,
            TILE_HEIGHT = 323,
            TILES = 324,
            TILE_BYTES = 325,
            EXTRA = 338,
            FORMAT = 339,
            SUBSAMPLING = 530,
            DEPTH = 32997,
            METAMORPH = 33629;

    /** The bytes of each type of value, by its number. */
    private static final int[] SIZES = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};

    final Bytes bytes;
    final ByteOrder order;
    /** Its place in the file's chain, from 0. */
    final int index;

    private final long next;
    private final Map<Integer, Tag> tags = new HashMap<>();

    private record Tag(int size, long count, long position) {}

    private Directory(Bytes bytes, ByteOrder order, boolean big, long position, int index) throws IOException {
        this.bytes = bytes;
        this.order = order;
        this.index = index;
        Fields in = new Fields(bytes, position, order);
        int width = big ? 8 : 4;
        for (long left = in.number(big ? 8 : 2); left > 0; left--) {
            int code = in.u16();
            int type = in.u16();
            int size = type < SIZES.length ? SIZES[type] : 0;
            long count = in.number(width);
            long here = in.position();
            long elsewhere = in.number(width);
            tags.putIfAbsent(code, new Tag(size, count, (double) count * size > width ? elsewhere : here));
        }
        next = in.number(width);
    }

    static List<Directory> all(Bytes bytes) throws IOException {
        ByteOrder order =
                bytes.buffer(0, 1, ByteOrder.BIG_ENDIAN).get() == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
        Fields in = new Fields(bytes, 2, order);
        boolean big = in.u16() == '+';
        List<Directory> all = new ArrayList<>();
        Set<Long> seen = new HashSet<>();
        for (long at = big ? in.skip(4).number(8) : in.number(4); at != 0; at = all.get(all.size() - 1).next) {
            Fields.require(
                    at >= 8 && at < bytes.size() && seen.add(at),
                    "page " + (all.size() + 1) + " is not at byte " + at + ", where it should be");
            all.add(new Directory(bytes, order, big, at, all.size()));
        }
        return all;
    }

    long count(int code) {
        Tag tag = tags.get(code);
        return tag == null ? 0 : tag.count;
    }

    /** None if the tag is missing. */
    long[] values(int code) throws IOException {
        Tag tag = tags.get(code);
        if (tag == null) {
            return new long[0];
        }
        Fields.require(
                tag.size > 0 && tag.count >= 0 && tag.count <= Math.min(1 << 26, bytes.size() / tag.size),
                "tag " + code + " of page " + (index + 1) + " has no valid size");
        Fields in = new Fields(bytes, tag.position, order);
        long[] values = new long[(int) tag.count];
        for (int k = 0; k < values.length; k++) {
            values[k] = in.number(tag.size);
        }
        return values;
    }

    /** Of a tag that has one value, or the same for each sample. */
    int value(int code, int otherwise) throws IOException {
        long[] values = Arrays.stream(values(code)).distinct().toArray();
        if (values.length > 1) {
            throw new InputException("the samples of a pixel differ in their bits or type (tag " + code
                    + "), which is not read; save them as 8, 16 or 32 bits each");
        }
        return values.length == 0 ? otherwise : (int) Math.min(values[0] & Long.MAX_VALUE, Integer.MAX_VALUE);
    }

    String description() throws IOException {
        return text(DESCRIPTION);
    }

    String text(int code) throws IOException {
        Tag tag = tags.get(code);
        return tag == null ? "" : new Fields(bytes, tag.position, order).text(tag.count);
    }

    boolean thumbnail() throws IOException {
        return (value(SUBFILE, 0) & 1) != 0 || value(OLD_SUBFILE, 1) == 2;
    }
}
