package io.phaseflow.spark.internal.format.matlab;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** MATLAB's version 4 files: a run of matrices, each behind five integers and its name. */
public final class Mat4 {
    private static final List<Scalar> TYPES =
            List.of(Scalar.FLOAT64, Scalar.FLOAT32, Scalar.INT32, Scalar.INT16, Scalar.UINT16, Scalar.UINT8);

    private Mat4() {}

    public static boolean recognises(Bytes bytes) throws IOException {
        return header(bytes, 0) != null;
    }

    /** The type is the decimal number MOPT: byte order, zero, precision, and full, text or sparse. */
    private static @Nullable ByteBuffer header(Bytes bytes, long at) throws IOException {
        for (int machine = 0; machine < 2 && at + 20 <= bytes.size(); machine++) {
            ByteBuffer header = bytes.buffer(at, 20, machine == 0 ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
            int type = header.getInt(0) - 1000 * machine;
            if (type >= 0
                    && type < 60
                    && type % 10 < 3
                    && header.getInt(12) >>> 1 == 0
                    && header.getInt(16) > 0
                    && header.getInt(16) < 256) {
                return header;
            }
        }
        return null;
    }

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        for (long at = 0; at < bytes.size(); ) {
            ByteBuffer header = header(bytes, at);
            if (header == null) {
                throw new InputException("no matrix begins at byte " + at
                        + "; the file is truncated or damaged, so copy or write it again");
            }
            int type = header.getInt(0) % 1000;
            String name = new String(
                    bytes.buffer(at + 20, header.getInt(16) - 1, header.order()).array(), StandardCharsets.ISO_8859_1);
            long[] stored = {header.getInt(8), header.getInt(4)};
            Encoding encoding = Encoding.of(TYPES.get(type / 10), header.order(), false);
            long start = at + 20 + header.getInt(16);
            long partBytes = Shapes.size(stored) * encoding.size();
            NdArray re = new StoredArray(bytes, start, stored, encoding);
            NdArray im = header.getInt(12) == 0 ? null : new StoredArray(bytes, start + partBytes, stored, encoding);
            switch (type % 10) {
                case 0 -> file.add(name, () -> Views.reversed(Views.join(re, im, encoding.scalar())));
                case 1 -> file.addOther(name, "text");
                default -> file.add(name, () -> sparse(re));
            }
            at = start + (im == null ? 1 : 2) * partBytes;
        }
    }

    /** Columns of row index, column index, real and perhaps imaginary part; the last row holds the shape. */
    private static NdArray sparse(NdArray columns) throws IOException {
        if (columns.shape()[0] < 3 || columns.shape()[1] < 1) {
            throw new InputException("a sparse matrix lacks its index columns; the file is damaged");
        }
        double[] row = columns.slice(0, 0, 1).re();
        double[] column = columns.slice(0, 1, 1).re();
        int count = row.length - 1;
        UnaryOperator<double[]> fromZero = indices ->
                Arrays.stream(indices, 0, count).map(index -> index - 1).toArray();
        return SparseArray.of(
                (long) row[count],
                (long) column[count],
                fromZero.apply(row),
                fromZero.apply(column),
                new Slab(
                        columns.slice(0, 2, 1).re(),
                        columns.shape()[0] > 3 ? columns.slice(0, 3, 1).re() : null));
    }
}
