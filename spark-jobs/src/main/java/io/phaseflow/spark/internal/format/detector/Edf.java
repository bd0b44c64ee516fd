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
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The ESRF data format: frames that each follow a header in braces. */
public final class Edf {
    private static final Pattern FIELD = Pattern.compile("(\\w+) *=([^;\\n]*);"), END = Pattern.compile("\\}\\r?\\n");
    private static final int USUAL_HEADER = 1 << 12, LONGEST_HEADER = 1 << 18;
    private static final Map<String, Scalar> TYPES = Map.of(
            "signed(byte|8)",
            Scalar.INT8,
            "unsigned(byte|8)",
            Scalar.UINT8,
            "signed(short(integer)?|16)",
            Scalar.INT16,
            "unsigned(short(integer)?|16)",
            Scalar.UINT16,
            "signed(integer|long|32)",
            Scalar.INT32,
            "unsigned(integer|long|32)",
            Scalar.UINT32,
            "signed64",
            Scalar.INT64,
            "unsigned64",
            Scalar.UINT64,
            "float(value|ieee32|32)?|real",
            Scalar.FLOAT32,
            "double(value|ieee64)?|float(ieee)?64",
            Scalar.FLOAT64);

    private Edf() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        List<NdArray> frames = new ArrayList<>();
        for (long at = 0; at < bytes.size(); ) {
            String text = Header.text(bytes, at, USUAL_HEADER);
            text = END.matcher(text).find() ? text : Header.text(bytes, at, LONGEST_HEADER);
            if (text.isBlank()) {
                break;
            }
            Matcher end = END.matcher(text);
            Fields.require(text.stripLeading().startsWith("{") && end.find(), "there is no EDF header at byte " + at);
            Header header = Header.of(text.substring(0, end.start()), FIELD);
            at += end.end();
            // A general header may come first, and has no frame.
            if (header.has("dim_1")) {
                NdArray frame = frame(header, bytes, at);
                frames.add(frame);
                at += Math.max(frame.size() * frame.scalar().bytes, header.has("size") ? header.number("size") : 0);
            }
        }
        Fields.require(!frames.isEmpty(), "it has no frame");
        Header.addFrames(file, frames);
    }

    private static NdArray frame(Header header, Bytes bytes, long start) {
        Scalar scalar = TYPES.entrySet().stream()
                .filter(type -> header.word("datatype").matches(type.getKey()))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(null);
        if (scalar == null || !header.word("compression").matches("|none|no.*") || header.has("edf_binaryfilename")) {
            throw new InputException(
                    "it is EDF with compressed or external frames, or of a type that is not read; save it as plain EDF");
        }
        long[] shape = Stream.of("dim_3", "dim_2", "dim_1")
                .filter(header::has)
                .mapToLong(header::number)
                .toArray();
        return new StoredArray(
                bytes,
                start,
                shape,
                Encoding.of(
                        scalar,
                        header.word("byteorder").startsWith("high") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN,
                        false));
    }
}
