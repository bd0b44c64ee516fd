package io.phaseflow.spark.internal.format.picture;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.LocalBytes;
import io.phaseflow.spark.internal.storage.Memory;
import java.awt.image.BufferedImage;
import java.awt.image.IndexColorModel;
import java.awt.image.Raster;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStreamImpl;
import org.jspecify.annotations.Nullable;

/** PNG, JPEG and BMP as height × width [× 3] sample values, with no gamma applied and no alpha. */
public final class Pictures {
    private Pictures() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        boolean png = bytes.buffer(1, 1, ByteOrder.BIG_ENDIAN).get() == 'P';
        BufferedImage stored = image(png ? bare(bytes) : bytes, 0);
        // The JDK gives few bits of grey a palette too; only a file's own palette holds the values.
        boolean indexed = !png || bytes.buffer(25, 1, ByteOrder.BIG_ENDIAN).get() == 3;
        if (stored.getColorModel().hasAlpha()) {
            file.note("passed over the alpha channel");
        }
        NdArray array = samples(
                stored,
                indexed && stored.getColorModel() instanceof IndexColorModel palette ? palette : null,
                file.scratch());
        file.addPicture(ArrayFile.ONLY, () -> array);
    }

    /** A page of a TIFF in a compression that only the JDK decodes. */
    public static NdArray page(Bytes bytes, int index) throws IOException {
        try (LocalBytes scratch = LocalBytes.scratch()) {
            NdArray page = samples(image(bytes, index), null, scratch);
            return Views.of(page.shape(), page.readAll());
        }
    }

    /** A PNG with its checksums verified, which the JDK omits, and without what is for display, for which it rescales. */
    private static Bytes bare(Bytes bytes) throws IOException {
        Fields in = new Fields(bytes, 0, ByteOrder.BIG_ENDIAN);
        ByteArrayOutputStream kept = new ByteArrayOutputStream();
        kept.write(in.take(8));
        for (String type = ""; !type.equals("IEND"); ) {
            long length = in.number(4);
            byte[] chunk = in.skip(-4).take(length + 12);
            CRC32 sum = new CRC32();
            sum.update(chunk, 4, chunk.length - 8);
            Fields.require(
                    (int) sum.getValue() == ByteBuffer.wrap(chunk).getInt(chunk.length - 4),
                    "the chunk before byte " + in.position() + " fails its checksum");
            type = new String(chunk, 4, 4, StandardCharsets.ISO_8859_1);
            if (type.equals("acTL")) {
                throw new InputException("it is an animated PNG, which is not read; save the frames as a TIFF stack");
            }
            kept.write(chunk, 0, Character.isUpperCase(type.charAt(0)) ? chunk.length : 0);
        }
        return Bytes.of(kept.toByteArray());
    }

    private static BufferedImage image(Bytes bytes, int index) throws IOException {
        Input input = new Input(bytes);
        Iterator<ImageReader> readers = ImageIO.getImageReaders(input);
        if (!readers.hasNext()) {
            throw new InputException(
                    "this kind of picture is not read (a BigTIFF with JPEG inside, for one); save it as plain TIFF or PNG");
        }
        ImageReader reader = readers.next();
        try {
            List<String> warnings = new ArrayList<>();
            reader.addIIOReadWarningListener((source, text) -> warnings.add(text));
            reader.setInput(input);
            Memory.require(
                    40.0 * reader.getWidth(index) * reader.getHeight(index),
                    "a picture of " + reader.getHeight(index) + "x" + reader.getWidth(index));
            BufferedImage image = reader.read(index);
            warnings.forEach(text -> Fields.require(!text.matches("(?i).*(truncat|premature|corrupt).*"), text));
            return image;
        } finally {
            reader.dispose();
        }
    }

    private static NdArray samples(BufferedImage image, @Nullable IndexColorModel palette, LocalBytes scratch) {
        Raster raster = image.getRaster();
        int bands = (palette != null ? grey(palette) : raster.getNumBands() < 3) ? 1 : 3;
        double[] plane = new double[image.getWidth() * image.getHeight()];
        double[] values = new double[plane.length * bands];
        for (int band = 0; band < bands; band++) {
            raster.getSamples(0, 0, image.getWidth(), image.getHeight(), palette != null ? 0 : band, plane);
            for (int i = 0; i < plane.length; i++) {
                values[i * bands + band] =
                        palette != null ? (palette.getRGB((int) plane[i]) >> (16 - 8 * band)) & 0xFF : plane[i];
            }
        }
        Encoding encoding = Encoding.of(
                raster.getSampleModel().getSampleSize(0) <= 8 ? Scalar.UINT8 : Scalar.UINT16,
                ByteOrder.LITTLE_ENDIAN,
                false);
        byte[] bytes = encoding.encode(new Slab(values, null));
        return new StoredArray(
                scratch,
                scratch.append(bytes, 0, bytes.length),
                Arrays.copyOf(new long[] {image.getHeight(), image.getWidth(), 3}, bands == 1 ? 2 : 3),
                encoding);
    }

    private static boolean grey(IndexColorModel palette) {
        return IntStream.range(0, palette.getMapSize())
                .allMatch(i -> palette.getRed(i) == palette.getGreen(i) && palette.getRed(i) == palette.getBlue(i));
    }

    private static final class Input extends ImageInputStreamImpl {
        private final Bytes bytes;

        Input(Bytes bytes) {
            this.bytes = bytes;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = (int) Math.min(length, bytes.size() - streamPos);
            if (count <= 0) {
                return length == 0 ? 0 : -1;
            }
            bitOffset = 0;
            bytes.read(streamPos, into, offset, count);
            streamPos += count;
            return count;
        }

        @Override
        public long length() {
            return bytes.size();
        }
    }
}
