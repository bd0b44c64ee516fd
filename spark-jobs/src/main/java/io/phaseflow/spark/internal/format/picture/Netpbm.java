package io.phaseflow.spark.internal.format.picture;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Spool;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** PGM and PPM, in bytes or in text. Several pictures in one file are a stack. */
public final class Netpbm {
    private Netpbm() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        Fields in = new Fields(bytes, 0, ByteOrder.BIG_ENDIAN);
        List<NdArray> pages = new ArrayList<>();
        for (int c = in.u8(); c != -1; c = visible(in)) {
            int kind = in.u8();
            if (c != 'P' || "2356".indexOf(kind) < 0) {
                throw new InputException(
                        "at byte " + in.position() + " is no PGM or PPM picture; bitmaps, PAM and PFM are not read");
            }
            long width = number(in);
            long[] shape = Arrays.copyOf(new long[] {number(in), width, 3}, kind == '2' || kind == '5' ? 2 : 3);
            long top = number(in);
            Fields.require(top > 0 && top < 1 << 16 && Shapes.size(shape) > 0, "its header has no valid sizes");
            Encoding encoding = Encoding.of(top < 256 ? Scalar.UINT8 : Scalar.UINT16, ByteOrder.BIG_ENDIAN, false);
            if (kind >= '5') {
                pages.add(new StoredArray(bytes, in.position(), shape, encoding));
                in.skip(Shapes.size(shape) * encoding.size());
            } else {
                Spool values = new Spool(file.scratch());
                while (values.count() < Shapes.size(shape)) {
                    long value = number(in);
                    Fields.require(value <= top, "a sample is above the stated " + top);
                    values.add((double) value);
                }
                pages.add(Views.join(values.array(shape), null, encoding.scalar()));
            }
            if (!Arrays.equals(shape, pages.get(0).shape())) {
                throw new InputException("picture " + pages.size()
                        + " differs in size from the first; the frames of a stack must be alike");
            }
        }
        file.addPicture(
                ArrayFile.ONLY, () -> pages.size() == 1 ? pages.get(0) : Views.pages(new long[] {pages.size()}, pages));
    }

    /** The next byte that is neither white space nor in a comment; −1 at the end. */
    private static int visible(Fields in) throws IOException {
        for (boolean comment = false; in.remaining() > 0; ) {
            int c = in.u8();
            comment = c == '#' || (comment && c != '\n' && c != '\r');
            if (!comment && !Character.isWhitespace(c)) {
                return c;
            }
        }
        return -1;
    }

    /** With the one white space that ends it. */
    private static long number(Fields in) throws IOException {
        long value = 0;
        int c = visible(in);
        do {
            Fields.require(c >= '0' && c <= '9' && value < 1e9, "there is no whole number at byte " + in.position());
            value = 10 * value + c - '0';
            c = in.u8();
        } while (!Character.isWhitespace(c));
        return value;
    }
}
