package io.phaseflow.spark.internal.format.picture;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Set;

/** Writes a picture as an uncompressed TIFF of 32-bit floats, in one strip. */
public final class FloatTiff {
    private FloatTiff() {}

    public static byte[] of(int height, int width, double[] values) {
        // Tag and value: size, bits, no compression, black is zero, the strip, one sample, and floating point.
        int start = 8 + 2 + 12 * 10 + 4;
        int[][] tags = {
            {256, width},
            {257, height},
            {258, 32},
            {259, 1},
            {262, 1},
            {273, start},
            {277, 1},
            {278, height},
            {279, 4 * values.length},
            {339, 3}
        };
        ByteBuffer out = ByteBuffer.allocate(start + 4 * values.length).order(ByteOrder.LITTLE_ENDIAN);
        out.put((byte) 'I').put((byte) 'I').putShort((short) 42).putInt(8).putShort((short) tags.length);
        for (int[] tag : tags) {
            out.putShort((short) tag[0])
                    .putShort((short) (Set.of(256, 257, 273, 278, 279).contains(tag[0]) ? 4 : 3))
                    .putInt(1)
                    .putInt(tag[1]);
        }
        out.putInt(0);
        Arrays.stream(values).forEach(value -> out.putFloat((float) value));
        return out.array();
    }
}
