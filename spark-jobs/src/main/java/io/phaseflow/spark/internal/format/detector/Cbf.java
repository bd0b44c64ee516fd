package io.phaseflow.spark.internal.format.detector;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.nio.ByteOrder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One frame of a crystallographic binary file, in the byte-offset compression that Pilatus and Eiger detectors write. */
public final class Cbf {
    private static final Pattern FIELD = Pattern.compile("(?m)^\\s*([\\w-]+)[:=] *\"?([^\"\\r\\n;]*)"),
            TYPE = Pattern.compile("(un)?signed (8|16|32|64)-bit integer");
    private static final String DATA = "\f\032\4\325";

    private Cbf() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        String text = Header.text(bytes, 0, 1 << 18);
        int start = text.indexOf(DATA);
        Fields.require(start > 0, "it has no binary section");
        Header header = Header.of(text.substring(0, start), FIELD);
        Matcher type = TYPE.matcher(header.word("x-binary-element-type"));
        if (!type.matches() || !header.word("conversions").equals("x-cbf_byte_offset")) {
            throw new InputException(
                    "it is CBF other than integers under byte-offset compression, which is not read; save it as EDF or TIFF");
        }
        long[] shape = {
            header.number("x-binary-size-second-dimension"), header.number("x-binary-size-fastest-dimension")
        };
        long size = header.number("x-binary-size");
        Fields.require(
                Shapes.size(shape) == header.number("x-binary-number-of-elements")
                        && Shapes.size(shape) <= size
                        && start + DATA.length() + size <= bytes.size(),
                "its binary section has not the size that it states");
        Encoding encoding = Encoding.of(
                Objects.requireNonNull(
                        Scalar.of(type.group(1) == null ? 'i' : 'u', Integer.parseInt(type.group(2)) / 8)),
                ByteOrder.LITTLE_ENDIAN,
                false);
        Header.addFrames(file, List.of(Views.lazy(shape, encoding, () -> {
            Memory.require(10.0 * size, "a frame");
            byte[] packed = new Fields(bytes, (long) start + DATA.length(), ByteOrder.LITTLE_ENDIAN).take(size);
            String digest = header.fields().get("content-md5");
            Fields.require(
                    digest == null || digest.equals(Base64.getEncoder().encodeToString(md5(packed))),
                    "its frame fails its checksum");
            return new StoredArray(
                    Bytes.of(unpacked(
                            Fields.of(packed, ByteOrder.LITTLE_ENDIAN), (int) Shapes.size(shape), encoding.size())),
                    0,
                    shape,
                    encoding);
        })));
    }

    private static byte[] md5(byte[] data) throws IOException {
        try {
            return MessageDigest.getInstance("MD5").digest(data);
        } catch (NoSuchAlgorithmException e) {
            throw new IOException(e);
        }
    }

    /** Each pixel is a difference from the last, in one byte. The least value of a width says that one twice as wide follows. */
    private static byte[] unpacked(Fields in, int count, int size) throws IOException {
        byte[] plain = new byte[Math.multiplyExact(count, size)];
        long value = 0;
        for (int k = 0; k < count; k++) {
            int width = 1;
            long step = in.number(1);
            while (width < 8 && step == 1L << (8 * width - 1)) {
                width *= 2;
                step = in.number(width);
            }
            value += (step << (64 - 8 * width)) >> (64 - 8 * width);
            for (int part = 0; part < size; part++) {
                plain[k * size + part] = (byte) (value >> (8 * part));
            }
        }
        return plain;
    }
}
