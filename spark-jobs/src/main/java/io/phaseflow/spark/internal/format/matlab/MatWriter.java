package io.phaseflow.spark.internal.format.matlab;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;

/** Writes one dense variable as an uncompressed version 5 MAT file. A vector becomes a column. */
public final class MatWriter {
    private MatWriter() {}

    public static void write(NdArray given, String name, OutputStream out) throws IOException {
        NdArray array = Views.padded(given, 2);
        Scalar scalar = array.scalar().written(array.complex());
        Scalar stored = scalar == Scalar.BOOL ? Scalar.UINT8 : scalar;
        long[] shape = array.shape();
        long partBytes = array.size() * stored.bytes;
        int parts = array.complex() ? 2 : 1;
        byte[] label = (name.matches("[A-Za-z]\\w{0,62}") ? name : "x").getBytes(StandardCharsets.US_ASCII);
        long total = 16 + 8 + padded(4L * shape.length) + 8 + padded(label.length) + parts * (8 + padded(partBytes));
        if (total > Integer.MAX_VALUE) {
            throw new InputException("a variable of a version 5 MAT file holds at most 2 GB, and this one has " + total
                    + " bytes; write .npy instead");
        }
        ByteBuffer head = ByteBuffer.allocate(1024 + 4 * shape.length).order(ByteOrder.LITTLE_ENDIAN);
        head.put(String.format(Locale.ROOT, "%-116s", "MATLAB 5.0 MAT-file, written by phaseflow")
                .getBytes(StandardCharsets.US_ASCII));
        head.putLong(0)
                .putShort((short) 0x0100)
                .put((byte) 'I')
                .put((byte) 'M')
                .putInt(Mat5.MATRIX)
                .putInt((int) total);
        int flags = Mat5.FIRST_NUMERIC
                + Mat5.CLASSES.indexOf(stored)
                + (array.complex() ? Mat5.COMPLEX_FLAG : 0)
                + (scalar == Scalar.BOOL ? Mat5.LOGICAL_FLAG : 0);
        head.put(tag(Scalar.UINT32, 8)).putInt(flags).putInt(0).put(tag(Scalar.INT32, 4L * shape.length));
        Arrays.stream(shape).forEach(length -> head.putInt((int) length));
        head.position((int) padded(head.position()))
                .put(tag(Scalar.INT8, label.length))
                .put(label);
        out.write(head.array(), 0, (int) padded(head.position()));
        Encoding encoding = Encoding.of(stored, ByteOrder.LITTLE_ENDIAN, false);
        for (int part = 0; part < parts; part++) {
            boolean real = part == 0;
            out.write(tag(stored, partBytes));
            Shapes.forEachSlab(
                    Views.reversed(array),
                    slab -> out.write(encoding.encode(new Slab(real ? slab.re() : slab.imaginaryOrZeros(), null))));
            out.write(new byte[(int) (padded(partBytes) - partBytes)]);
        }
    }

    private static byte[] tag(Scalar type, long size) {
        int number = Mat5.STORED.entrySet().stream()
                .filter(entry -> entry.getValue() == type)
                .findFirst()
                .orElseThrow()
                .getKey();
        return ByteBuffer.allocate(8)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(number)
                .putInt((int) size)
                .array();
    }

    private static long padded(long size) {
        return (size + 7) / 8 * 8;
    }
}
