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
import io.phaseflow.spark.internal.storage.LocalBytes;
import io.phaseflow.spark.internal.storage.Memory;
import java.awt.image.BufferedImage;
import java.awt.image.DataBuffer;
import java.awt.image.IndexColorModel;
import java.awt.image.Raster;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStreamImpl;
import javax.imageio.stream.MemoryCacheImageOutputStream;
import org.jspecify.annotations.Nullable;

/** PNG, JPEG and TIFF as [pages ×] height × width [× 3] sample values, with no gamma applied and no alpha. */
public final class Pictures {
    private Pictures() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        Input input = new Input(bytes);
        Iterator<ImageReader> readers = ImageIO.getImageReaders(input);
        if (!readers.hasNext()) {
            throw new InputException(
                    "this kind of picture is not read (BigTIFF, for one); save it as plain TIFF or PNG");
        }
        ImageReader reader = readers.next();
        file.keep(reader::dispose);
        reader.setInput(input);
        // Cameras embed previews in a JPEG; only a TIFF is a stack.
        int pages = reader.getFormatName().matches("(?i)tif+") ? reader.getNumImages(true) : 1;
        Pages source = new Pages(reader, file.scratch());
        NdArray first = source.get(0);
        long[] shape = first.shape().clone();
        shape[0] = pages;
        NdArray stack = Views.stacked(
                shape, false, source.scalar, LongStream.rangeClosed(0, pages).toArray(), index -> {
                    NdArray page = source.get(index);
                    if (!Arrays.equals(page.shape(), first.shape())) {
                        throw new InputException("page " + (index + 1)
                                + " differs in size from page 1; the frames of a stack must be alike");
                    }
                    return page;
                });
        file.add(
                ArrayFile.ONLY,
                () -> pages > 1
                        ? stack
                        : Views.permuted(stack, IntStream.range(1, shape.length).toArray()));
    }

    /** Decodes each page once, into a scratch file, since a solve reads a few pixels of every page at a time. */
    private static final class Pages {
        private final ImageReader reader;
        private final LocalBytes scratch;
        private final Map<Integer, NdArray> decoded = new HashMap<>();
        private Scalar scalar = Scalar.UINT8;
        private @Nullable String warning;

        Pages(ImageReader reader, LocalBytes scratch) {
            this.scratch = scratch;
            this.reader = reader;
            reader.addIIOReadWarningListener(
                    (source, text) -> warning = text.matches("(?i).*(truncat|premature|corrupt).*") ? text : warning);
        }

        synchronized NdArray get(int wanted) throws IOException {
            NdArray page = decoded.get(wanted);
            if (page == null) {
                Memory.require(
                        40.0 * reader.getWidth(wanted) * reader.getHeight(wanted),
                        "a picture of " + reader.getHeight(wanted) + "x" + reader.getWidth(wanted));
                page = samples(reader.read(wanted));
                decoded.put(wanted, page);
            }
            if (warning != null) {
                throw new IOException(warning);
            }
            return page;
        }

        private NdArray samples(BufferedImage stored) {
            // An 8-bit camera's false-colour table is for display; only a palette in a PNG holds the colours.
            BufferedImage image = stored.getColorModel() instanceof IndexColorModel palette
                            && !grey(palette)
                            && reader.getOriginatingProvider()
                                    .getFormatNames()[0]
                                    .equalsIgnoreCase("png")
                    ? palette.convertToIntDiscrete(stored.getRaster(), false)
                    : stored;
            Raster raster = image.getRaster();
            int bands = raster.getNumBands() >= 3 ? 3 : 1;
            int pixels = image.getWidth() * image.getHeight();
            double[] values = new double[pixels * bands];
            double[] plane = new double[pixels];
            for (int band = 0; band < bands; band++) {
                raster.getSamples(0, 0, image.getWidth(), image.getHeight(), band, plane);
                IndexColorModel greys = image.getColorModel() instanceof IndexColorModel table
                                && grey(table)
                                && raster.getSampleModel().getSampleSize(0) == 8
                        ? table
                        : null;
                for (int i = 0; i < pixels; i++) {
                    values[i * bands + band] = greys != null ? greys.getRed((int) plane[i]) : plane[i];
                }
            }
            int bits = raster.getSampleModel().getSampleSize(0);
            scalar = bits <= 8
                    ? Scalar.UINT8
                    : raster.getTransferType() == DataBuffer.TYPE_USHORT ? Scalar.UINT16 : Scalar.FLOAT64;
            Encoding encoding = Encoding.of(scalar, ByteOrder.LITTLE_ENDIAN, false);
            byte[] bytes = encoding.encode(new Slab(values, null));
            return new StoredArray(
                    scratch,
                    scratch.append(bytes, 0, bytes.length),
                    Arrays.copyOf(new long[] {1, image.getHeight(), image.getWidth(), 3}, bands == 1 ? 3 : 4),
                    encoding);
        }

        private static boolean grey(IndexColorModel palette) {
            return IntStream.range(0, palette.getMapSize())
                    .allMatch(i -> palette.getRed(i) == palette.getGreen(i) && palette.getRed(i) == palette.getBlue(i));
        }
    }

    /** A PNG from one or three planes of values between 0 and 1. */
    public static byte[] png(int height, int width, List<double[]> planes) throws IOException {
        BufferedImage image = new BufferedImage(
                width, height, planes.size() == 3 ? BufferedImage.TYPE_3BYTE_BGR : BufferedImage.TYPE_BYTE_GRAY);
        for (int band = 0; band < planes.size(); band++) {
            image.getRaster()
                    .setSamples(
                            0,
                            0,
                            width,
                            height,
                            band,
                            Arrays.stream(planes.get(band))
                                    .mapToInt(value -> (int) Math.round(255 * Math.max(0, Math.min(1, value))))
                                    .toArray());
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (MemoryCacheImageOutputStream out = new MemoryCacheImageOutputStream(bytes)) {
            ImageIO.write(image, "png", out);
        }
        return bytes.toByteArray();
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
