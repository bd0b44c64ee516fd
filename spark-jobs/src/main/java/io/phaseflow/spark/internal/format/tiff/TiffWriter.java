package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Writes uncompressed pages, as BigTIFF beyond 4 GB. Height × width × 3 is one page in colour. The description keeps the shape. */
public final class TiffWriter {
    private static final int SHORT = 3, LONG = 4, LONG8 = 16;
    /** Room for the header, and then for the description. */
    private static final int HEADER = 16, DATA = 512;

    private TiffWriter() {}

    public static void write(NdArray array, OutputStream out) throws IOException {
        long[] shape = array.shape().length < 2 ? new long[] {1, array.size()} : array.shape();
        if (array.size() == 0 || shape.length > 32 || Arrays.stream(shape).anyMatch(length -> length >= 1e9)) {
            throw new InputException(
                    "a TIFF cannot hold the shape " + Shapes.text(array.shape()) + "; write .npy instead");
        }
        Scalar written = array.scalar().written(array.complex());
        Encoding encoding =
                Encoding.of(written == Scalar.BOOL ? Scalar.UINT8 : written, ByteOrder.LITTLE_ENDIAN, array.complex());
        int samples = shape.length == 3 && shape[2] == 3 && !array.complex() ? 3 : 1;
        int rows = shape.length - (samples == 3 ? 3 : 2);
        long pages = Shapes.size(Arrays.copyOf(shape, rows));
        long size = array.size() / pages * encoding.size();
        long end = DATA + (pages * size + 1) / 2 * 2;
        boolean big = end + 400 * pages > 4e9;
        byte[] description =
                ("{\"shape\": " + Arrays.toString(array.shape()) + "}\0").getBytes(StandardCharsets.US_ASCII);
        ByteBuffer head = ByteBuffer.allocate(DATA)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(new byte[] {'I', 'I', (byte) (big ? '+' : '*'), 0});
        out.write((big ? head.putInt(8).putLong(end) : head.putInt((int) end))
                .put(HEADER, description)
                .array());
        Shapes.forEachSlab(array, slab -> out.write(encoding.encode(slab)));
        out.write(new byte[(int) (pages * size % 2)]);
        int format = array.complex() ? 6 : written.kind == 'f' ? 3 : written.kind == 'i' ? 2 : 1;
        for (long page = 0; page < pages; page++) {
            long[][] tags = {
                {Directory.WIDTH, LONG, 1, shape[rows + 1]},
                {Directory.HEIGHT, LONG, 1, shape[rows]},
                {Directory.BITS, SHORT, samples, 8L * encoding.size()},
                {Directory.COMPRESSION, SHORT, 1, Packing.NONE},
                {Directory.PHOTOMETRIC, SHORT, 1, samples == 3 ? 2 : 1},
                {Directory.DESCRIPTION, 2, description.length, HEADER},
                {Directory.STRIPS, big ? LONG8 : LONG, 1, DATA + page * size},
                {Directory.SAMPLES, SHORT, 1, samples},
                {Directory.STRIP_ROWS, LONG, 1, shape[rows]},
                {Directory.STRIP_BYTES, big ? LONG8 : LONG, 1, size},
                {Directory.FORMAT, SHORT, samples, format}
            };
            byte[] directory = directory(Stream.of(tags).filter(firstOnly(page)).toList(), big, end, page + 1 == pages);
            out.write(directory);
            end += directory.length;
        }
    }

    private static Predicate<long[]> firstOnly(long page) {
        return tag -> page == 0 || tag[0] != Directory.DESCRIPTION;
    }

    /** A tag is its code, type, count and value. Three short values follow the directory where they do not fit in it. */
    private static byte[] directory(List<long[]> tags, boolean big, long position, boolean last) {
        int width = big ? 8 : 4;
        int spare = (big ? 8 : 2) + tags.size() * (4 + 2 * width) + width;
        ByteBuffer out = ByteBuffer.allocate(spare + 16).order(ByteOrder.LITTLE_ENDIAN);
        put(out, tags.size(), big ? 8 : 2);
        for (long[] tag : tags) {
            put(out.putShort((short) tag[0]).putShort((short) tag[1]), tag[2], width);
            boolean three = tag[1] == SHORT && tag[2] == 3;
            long value = three ? tag[3] * 0x1_0001_0001L : tag[3];
            put(out, three && !big ? position + spare : value, width);
            if (three) {
                out.putLong(spare, value);
                spare += 8;
            }
        }
        put(out, last ? 0 : position + out.capacity(), width);
        return out.array();
    }

    private static void put(ByteBuffer out, long value, int size) {
        for (int k = 0; k < size; k++) {
            out.put((byte) (value >>> (8 * k)));
        }
    }
}
