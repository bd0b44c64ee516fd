package io.phaseflow.spark.internal.format.detector;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;

/** MRC2014, as [volumes ×] sections × rows × columns in the stored order. */
public final class Mrc {
    private static final int HEADER = 1024;
    /** The space group of a stack of images, and the first of stacks of volumes. */
    private static final int IMAGES = 0, VOLUMES = 401;

    private static final Map<Integer, Scalar> MODES = Map.of(
            0,
            Scalar.INT8,
            1,
            Scalar.INT16,
            2,
            Scalar.FLOAT32,
            3,
            Scalar.INT16,
            4,
            Scalar.FLOAT32,
            6,
            Scalar.UINT16,
            12,
            Scalar.FLOAT16);
    /** IMOD marks its files, whose bytes are unsigned unless a flag says otherwise. */
    private static final int IMOD = 1146047817;

    private Mrc() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        Fields.require(bytes.size() >= HEADER, "it is shorter than an MRC header");
        ByteBuffer head = bytes.buffer(0, HEADER, ByteOrder.LITTLE_ENDIAN);
        head.order(
                head.get(212) == 0x11 || (head.get(212) != 0x44 && head.getInt(12) >>> 16 != 0)
                        ? ByteOrder.BIG_ENDIAN
                        : ByteOrder.LITTLE_ENDIAN);
        int mode = head.getInt(12);
        Scalar scalar =
                mode == 0 && head.getInt(152) == IMOD && head.getInt(156) % 2 == 0 ? Scalar.UINT8 : MODES.get(mode);
        if (scalar == null) {
            throw new InputException(
                    "it is MRC of mode " + mode + ", which is not read; save it with 8, 16 or 32 bits");
        }
        long columns = head.getInt(0);
        long rows = head.getInt(4);
        long sections = head.getInt(8);
        long depth = head.getInt(36);
        int group = head.getInt(88);
        Fields.require(
                columns > 0
                        && rows > 0
                        && sections > 0
                        && head.getInt(92) >= 0
                        && (group < VOLUMES || (depth > 0 && sections % depth == 0)),
                "its MRC header has no valid sizes");
        long[] shape = group >= VOLUMES
                ? new long[] {sections / depth, depth, rows, columns}
                : group == IMAGES && sections == 1 ? new long[] {rows, columns} : new long[] {sections, rows, columns};
        NdArray array = new StoredArray(
                bytes,
                (long) HEADER + head.getInt(92),
                shape,
                Encoding.of(scalar, head.order(), mode == 3 || mode == 4));
        file.addPicture(ArrayFile.ONLY, () -> array);
    }
}
