package io.phaseflow.spark.internal.format.detector;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** The frames of a Merlin detector, each behind a header whose fields are its mark, number, length, chips, width, height and type. */
public final class Mib {
    private static final Pattern HEADER = Pattern.compile("MQ1,\\d+,(\\d{1,6}),\\d+,(\\d{1,5}),(\\d{1,5}),(\\w+),");
    private static final Map<String, Scalar> TYPES =
            Map.of("U01", Scalar.UINT8, "U08", Scalar.UINT8, "U16", Scalar.UINT16, "U32", Scalar.UINT32);

    private Mib() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        Matcher header = HEADER.matcher(Header.text(bytes, 0, 64));
        Fields.require(header.lookingAt(), "its Merlin header is not valid");
        Scalar scalar = TYPES.get(header.group(4));
        if (scalar == null) {
            throw new InputException("it has Merlin's raw frames (" + header.group(4)
                    + "), which are not read; record them with raw mode off");
        }
        long skipped = Long.parseLong(header.group(1));
        long[] frame = {Long.parseLong(header.group(3)), Long.parseLong(header.group(2))};
        long each = skipped + Shapes.size(frame) * scalar.bytes;
        Fields.require(
                each > skipped
                        && bytes.size() % each == 0
                        && Header.text(bytes, bytes.size() - each, 4).equals("MQ1,"),
                "it ends within a frame");
        long count = bytes.size() / each;
        Encoding encoding = Encoding.of(scalar, ByteOrder.BIG_ENDIAN, false);
        NdArray stack = Views.stacked(
                new long[] {count, frame[0], frame[1]},
                false,
                scalar,
                LongStream.rangeClosed(0, count).toArray(),
                k -> new StoredArray(bytes, k * each + skipped, new long[] {1, frame[0], frame[1]}, encoding));
        file.addPicture(ArrayFile.ONLY, () -> count == 1 ? Views.permuted(stack, new int[] {1, 2}) : stack);
    }
}
