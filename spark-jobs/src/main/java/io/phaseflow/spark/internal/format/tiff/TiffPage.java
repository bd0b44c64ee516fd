package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.format.picture.Pictures;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The samples of one page, as planes × height × width × the samples that lie together. */
final class TiffPage {
    private static final int YCBCR = 6;

    final Directory tags;
    final long[] shape;
    final Encoding encoding;

    private final int bits;
    private final int compression;
    private final int predictor;
    private final boolean tiled;
    private final boolean mirrored;
    /** Whether a stored 0 is a true pixel of a mask. */
    private final boolean inverted;

    TiffPage(Directory tags, Directory first) throws IOException {
        this.tags = tags;
        int samples = tags.value(Directory.SAMPLES, 1);
        compression = tags.value(Directory.COMPRESSION, Packing.NONE);
        boolean planar = tags.value(Directory.PLANAR, 1) == 2 && !Packing.FOREIGN.contains(compression);
        shape = new long[] {
            planar ? samples : 1, tags.value(Directory.HEIGHT, 0), tags.value(Directory.WIDTH, 0), planar ? 1 : samples
        };
        Fields.require(Shapes.size(shape) > 0, "page " + (tags.index + 1) + " has no size");
        bits = tags.value(Directory.BITS, 1);
        // Writers leave the tag behind when they change to a compression that has no predictor.
        predictor = Packing.predicts(compression) ? tags.value(Directory.PREDICTOR, 1) : 1;
        tiled = tags.count(Directory.TILE_WIDTH) > 0;
        mirrored = tags.value(Directory.FILL_ORDER, 1) == 2;
        Packing.requireKnown(compression);
        // tifffile marks a mask in the same way, but stores true as 1.
        inverted = bits == 1
                && tags.value(Directory.PHOTOMETRIC, 1) == 0
                && !first.text(Directory.SOFTWARE).startsWith("tifffile")
                && !first.description().startsWith("{\"shape");
        int format = tags.value(Directory.FORMAT, 1);
        boolean complex = format == 5 || format == 6;
        int size = complex ? bits / 16 : bits <= 8 ? 1 : bits <= 16 ? 2 : bits <= 32 ? 4 : 8;
        Scalar scalar = Scalar.of(format == 3 || format == 6 ? 'f' : format == 2 || format == 5 ? 'i' : 'u', size);
        if (scalar == null
                || format > 6
                || bits < 1
                || (bits != (complex ? 16 : 8) * size && (complex || format == 3 || bits > 32))) {
            throw unread(bits + "-bit samples of format " + format);
        }
        encoding = Encoding.of(scalar, tags.order, complex);
        if (predictor != 1 && (packed() || complex || !(predictor == 2 || (predictor == 3 && format == 3)))) {
            throw unread("predictor " + predictor + " on " + bits + "-bit samples of format " + format);
        }
        if (tags.value(Directory.DEPTH, 1) != 1) {
            throw unread("pages with a depth (SGI volumes)");
        }
        if (tags.value(Directory.PHOTOMETRIC, 1) == YCBCR
                && !Packing.FOREIGN.contains(compression)
                && tags.value(Directory.SUBSAMPLING, 2) != 1) {
            throw unread("subsampled YCbCr");
        }
    }

    private static InputException unread(String feature) {
        return new InputException(
                "it uses " + feature + ", which is not read; save it as a plain TIFF of 8, 16 or 32 bits");
    }

    private boolean packed() {
        return bits != 8 * encoding.size();
    }

    /** Where the page begins, if it lies in one piece just as it is; else −1. */
    long start() throws IOException {
        if (compression != Packing.NONE || predictor != 1 || tiled || mirrored || packed()) {
            return -1;
        }
        long[] starts = tags.values(Directory.STRIPS);
        long[] sizes = tags.values(Directory.STRIP_BYTES);
        long rows = Math.max(1, Math.min(shape[1], tags.value(Directory.STRIP_ROWS, Integer.MAX_VALUE)));
        long strips = (shape[1] + rows - 1) / rows;
        long done = 0;
        for (int k = 0; k < starts.length; k++) {
            long size = Math.min(rows, shape[1] - k % strips * rows) * shape[2] * shape[3] * encoding.size();
            if (starts[k] != starts[0] + done || (k < sizes.length && sizes[k] < size)) {
                return -1;
            }
            done += size;
        }
        return starts.length == strips * shape[0] && starts[0] >= 8 ? starts[0] : -1;
    }

    /** Its bytes in that shape and encoding. */
    byte[] decode() throws IOException {
        Memory.require(3.0 * Shapes.size(shape) * encoding.size(), "a page of " + Shapes.text(shape));
        if (Packing.FOREIGN.contains(compression)) {
            return foreign();
        }
        int height = (int)
                (tiled
                        ? tags.value(Directory.TILE_HEIGHT, 0)
                        : Math.min(shape[1], tags.value(Directory.STRIP_ROWS, Integer.MAX_VALUE)));
        int width = tiled ? tags.value(Directory.TILE_WIDTH, 0) : (int) shape[2];
        long[] starts = tags.values(tags.count(Directory.TILES) > 0 ? Directory.TILES : Directory.STRIPS);
        long[] sizes = tags.values(tags.count(Directory.TILES) > 0 ? Directory.TILE_BYTES : Directory.STRIP_BYTES);
        Fields.require(height > 0 && width > 0, "its strips or tiles have no size");
        if (Math.max((double) Shapes.size(shape), (double) height * width * shape[3]) * encoding.size() > 2e9) {
            throw unread("packed pages of over 2 GB");
        }
        int across = (int) ((shape[2] + width - 1) / width);
        int down = (int) ((shape[1] + height - 1) / height);
        Fields.require(
                starts.length == shape[0] * down * across && sizes.length == starts.length,
                "page " + (tags.index + 1) + " lacks some of its strips or tiles");
        int pixel = (int) shape[3] * encoding.size();
        // The page is allocated only once its pieces have shown that they are there.
        List<byte[]> pieces = new ArrayList<>();
        for (int k = 0; k < starts.length; k++) {
            Fields.require(starts[k] >= 8, "a strip of page " + (tags.index + 1) + " was never written");
            pieces.add(piece(
                    new Fields(tags.bytes, starts[k], tags.order).take(sizes[k]),
                    (int) Math.min(height, shape[1] - (long) (k / across % down) * height),
                    (int) (width * shape[3])));
        }
        byte[] page = new byte[(int) Shapes.size(shape) * encoding.size()];
        for (int k = 0; k < starts.length; k++) {
            long top = k / across / down * shape[1] + (long) (k / across % down) * height;
            int left = k % across * width;
            for (int row = 0; row < pieces.get(k).length / (width * pixel); row++) {
                System.arraycopy(
                        pieces.get(k),
                        row * width * pixel,
                        page,
                        (int) ((top + row) * shape[2] + left) * pixel,
                        (int) Math.min(width, shape[2] - left) * pixel);
            }
        }
        return page;
    }

    private byte[] foreign() throws IOException {
        NdArray page = Pictures.page(tags.bytes, tags.index);
        if (page.size() != Shapes.size(shape) || bits > 8) {
            throw unread("JPEG compression on " + shape[3] + " samples of " + bits + " bits");
        }
        return encoding.encode(page.readAll());
    }

    /** So many rows of so many samples. */
    private byte[] piece(byte[] stored, int rows, int samples) throws IOException {
        for (int k = 0; k < stored.length && mirrored; k++) {
            stored[k] = (byte) (Integer.reverse(stored[k]) >> 24);
        }
        int line = (int) (((long) samples * bits + 7) / 8);
        byte[] data = Fax.COMPRESSIONS.contains(compression)
                ? Fax.unpack(stored, compression, tags.value(Directory.FAX_OPTIONS, 0), rows, samples)
                : Packing.unpack(compression, stored, rows * line);
        Fields.require(data.length >= rows * line, "a strip of page " + (tags.index + 1) + " ends too soon");
        if (packed()) {
            return widened(data, rows, samples, line);
        }
        for (int row = 0; row < rows && predictor != 1; row++) {
            if (predictor == 2) {
                sum(data, row * line, line, encoding.size());
            } else {
                sumOfFloats(data, row * line, samples);
            }
        }
        return data.length == rows * line ? data : Arrays.copyOf(data, rows * line);
    }

    /** Each row begins on a byte. Only samples of whole bytes follow the file's byte order. */
    private byte[] widened(byte[] data, int rows, int samples, int line) {
        ByteBuffer out = ByteBuffer.allocate(rows * samples * encoding.size()).order(tags.order);
        for (int k = 0; k < rows * samples; k++) {
            long value = Packing.bits(data, 8L * line * (k / samples) + (long) bits * (k % samples), bits);
            value ^= inverted ? 1 : 0;
            value = bits == 24 && tags.order == ByteOrder.LITTLE_ENDIAN
                    ? Integer.reverseBytes((int) value) >>> 8
                    : value;
            encoding.scalar()
                    .encode(
                            (double) (encoding.scalar().kind == 'i' ? (value << (64 - bits)) >> (64 - bits) : value),
                            out);
        }
        return out.array();
    }

    /** Each integer of this size is its difference from the one a pixel before. */
    private void sum(byte[] data, int from, int length, int size) {
        int back = (int) shape[3] * size;
        for (int at = from + back; at < from + length; at += size) {
            for (int k = 0, carry = 0; k < size; k++) {
                int place = at + (tags.order == ByteOrder.LITTLE_ENDIAN ? k : size - 1 - k);
                carry = (carry >> 8) + (data[place] & 0xFF) + (data[place - back] & 0xFF);
                data[place] = (byte) carry;
            }
        }
    }

    /** The row has the highest bytes of all its floats first, and the differences are those of bytes. */
    private void sumOfFloats(byte[] data, int from, int samples) {
        int size = encoding.size();
        sum(data, from, samples * size, 1);
        byte[] row = Arrays.copyOfRange(data, from, from + samples * size);
        for (int k = 0; k < row.length; k++) {
            data[
                            from
                                    + k % samples * size
                                    + (tags.order == ByteOrder.BIG_ENDIAN ? k / samples : size - 1 - k / samples)] =
                    row[k];
        }
    }
}
