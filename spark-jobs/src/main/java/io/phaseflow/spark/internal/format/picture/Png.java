package io.phaseflow.spark.internal.format.picture;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;

/** Writes PNG. ImageIO takes a quarter of a second to start, since it looks for plugins in every jar. */
public final class Png {
    private static final byte[] SIGNATURE = {(byte) 0x89, 'P', 'N', 'G', '\r', '\n', 0x1A, '\n'};
    private static final byte GREY = 0, COLOUR = 2;

    /** The filter that stores each sample less the one to its left. */
    private static final byte SUB = 1;

    private Png() {}

    /** From one or three planes of values between 0 and 1. */
    public static byte[] of(int height, int width, List<double[]> planes) throws IOException {
        int bands = planes.size();
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        Deflater deflater = new Deflater(Deflater.BEST_SPEED);
        // Differences of neighbours are small numbers, but seldom repeat.
        deflater.setStrategy(Deflater.HUFFMAN_ONLY);
        try (DeflaterOutputStream out = new DeflaterOutputStream(packed, deflater, 1 << 16)) {
            byte[] line = new byte[1 + width * bands];
            line[0] = SUB;
            for (int row = 0; row < height; row++) {
                for (int band = 0; band < bands; band++) {
                    filter(planes.get(band), row * width, line, 1 + band, bands);
                }
                out.write(line);
            }
        } finally {
            deflater.end();
        }
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        file.write(SIGNATURE);
        chunk(
                file,
                "IHDR",
                ByteBuffer.allocate(13)
                        .putInt(width)
                        .putInt(height)
                        .put((byte) 8)
                        .put(bands == 3 ? COLOUR : GREY)
                        .array());
        chunk(file, "IDAT", packed.toByteArray());
        chunk(file, "IEND", new byte[0]);
        return file.toByteArray();
    }

    private static void filter(double[] plane, int from, byte[] line, int first, int step) {
        for (int at = first, i = from, left = 0; at < line.length; at += step, i++) {
            int level = Math.max(0, Math.min(255, (int) (255 * plane[i] + 0.5)));
            line[at] = (byte) (level - left);
            left = level;
        }
    }

    private static void chunk(ByteArrayOutputStream file, String type, byte[] content) throws IOException {
        byte[] name = type.getBytes(StandardCharsets.US_ASCII);
        CRC32 sum = new CRC32();
        sum.update(name);
        sum.update(content);
        DataOutputStream out = new DataOutputStream(file);
        out.writeInt(content.length);
        out.write(name);
        out.write(content);
        out.writeInt((int) sum.getValue());
    }
}
