package io.phaseflow.spark.internal.format;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A file with no header of its own, whose layout stands in place of an array's name: {@code raw=uint16,5x8x6,big}. */
final class Raw {
    static final String PREFIX = "raw=";
    private static final Pattern LAYOUT = Pattern.compile(
            PREFIX + "(\\w+),((?:-1|\\d{1,12})(?:x\\d{1,12}){0,31})((?:,(?:big|little|fortran|offset=\\d{1,15}))*)");

    private Raw() {}

    static void read(ArrayFile file, Bytes bytes, String name) {
        Matcher layout = LAYOUT.matcher(name);
        if (!layout.matches()) {
            throw new InputException(
                    "a raw layout is raw=TYPE,SHAPE and then any of big, fortran and offset=BYTES, such as raw=uint16,5x480x640,big");
        }
        String type = layout.group(1);
        String rest = layout.group(3);
        boolean complex = type.matches("complex(64|128)");
        Encoding encoding = Encoding.of(
                complex ? (type.endsWith("64") ? Scalar.FLOAT32 : Scalar.FLOAT64) : Names.parse(Scalar.class, type),
                rest.contains("big") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN,
                complex);
        long offset = rest.contains("offset") ? Long.parseLong(rest.replaceFirst(".*offset=(\\d+).*", "$1")) : 0;
        long[] shape = Pattern.compile("x")
                .splitAsStream(layout.group(2))
                .mapToLong(Long::parseLong)
                .toArray();
        if (shape[0] < 0) {
            shape[0] = Math.max(
                    1,
                    (bytes.size() - offset)
                            / Math.max(1, Shapes.size(Arrays.copyOfRange(shape, 1, shape.length)) * encoding.size()));
        }
        long needed = offset + Shapes.size(shape) * encoding.size();
        if (needed != bytes.size()) {
            throw new InputException("it has " + bytes.size() + " bytes, but " + Shapes.text(shape) + " of " + type
                    + " from byte " + offset + " end at " + needed + "; check the shape, type and offset");
        }
        NdArray array = rest.contains("fortran")
                ? Views.reversed(new StoredArray(bytes, offset, Shapes.reversed(shape), encoding))
                : new StoredArray(bytes, offset, shape, encoding);
        file.add(name, () -> array);
    }

    /** EMPAD's scan_xNX_yNY.raw: floats, with two rows of its own below each frame of 128 × 128. */
    static void readEmpad(ArrayFile file, Bytes bytes, String name) {
        String layout = name.replaceFirst(".*_x(\\d+)_y(\\d+)\\.raw", PREFIX + "float32,$2x$1x130x128");
        ArrayFile whole = new ArrayFile(file.location());
        read(whole, bytes, layout);
        file.note("left out the two extra rows of each EMPAD frame");
        file.add(ArrayFile.ONLY, () -> Views.range(whole.get(layout), 2, 0, 128));
    }
}
