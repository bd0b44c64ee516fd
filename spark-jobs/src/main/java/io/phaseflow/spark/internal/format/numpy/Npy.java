package io.phaseflow.spark.internal.format.numpy;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** NumPy's array format, versions 1 to 3. The header is matched as text, never evaluated, and nothing is unpickled. */
public final class Npy {
    public static final String MAGIC = "\223NUMPY";

    private static final int LONGEST_HEADER = 1 << 20;
    private static final long LARGEST_TURNED = 1 << 23;
    private static final Pattern TYPE =
            Pattern.compile("['\"]descr['\"]\\s*:\\s*(?:['\"]([<>|=]?)([a-zA-Z])(\\d{0,6})[^'\"]*['\"]|\\[)");
    private static final Pattern ORDER = Pattern.compile("['\"]fortran_order['\"]\\s*:\\s*(True|False)");
    private static final Pattern SHAPE = Pattern.compile("['\"]shape['\"]\\s*:\\s*\\(([\\d\\s,L]{0,2000})\\)");

    private Npy() {}

    /** Where the data begin, and the header's text. */
    record Header(long end, String text) {
        static Header of(Bytes bytes) throws IOException {
            ByteBuffer lead = bytes.buffer(0, 12, ByteOrder.LITTLE_ENDIAN);
            int version = lead.get(6);
            long length = version == 1 ? lead.getChar(8) : Integer.toUnsignedLong(lead.getInt(8));
            if (!StandardCharsets.ISO_8859_1.decode(lead).toString().startsWith(MAGIC)
                    || version < 1
                    || version > 3
                    || length > LONGEST_HEADER) {
                throw new InputException("byte 6 claims .npy version " + version + " with a header of " + length
                        + " bytes; versions 1 to 3 are read, so the file is damaged or newer");
            }
            int from = version == 1 ? 10 : 12;
            return new Header(
                    from + length,
                    new String(
                            bytes.buffer(from, (int) length, ByteOrder.BIG_ENDIAN)
                                    .array(),
                            StandardCharsets.ISO_8859_1));
        }

        Matcher field(Pattern pattern, String name) {
            Matcher matcher = pattern.matcher(text);
            if (!matcher.find()) {
                throw new InputException("the .npy header (bytes 0 to " + end + ") has no valid '" + name
                        + "'; the file is damaged, so write it again");
            }
            return matcher;
        }
    }

    private static @Nullable Scalar scalar(Matcher type) {
        boolean complex = "c".equals(type.group(2));
        return type.group(2) == null || type.group(3).isEmpty()
                ? null
                : Scalar.of(
                        complex ? 'f' : type.group(2).charAt(0), Integer.parseInt(type.group(3)) / (complex ? 2 : 1));
    }

    /** What a file that begins with these bytes holds instead of numbers; null if it is numeric. */
    static @Nullable String otherContent(Bytes head) throws IOException {
        Matcher type = Header.of(head).field(TYPE, "descr");
        if (scalar(type) != null) {
            return null;
        }
        return type.group(2) == null
                ? "a record array"
                : type.group(2).equals("O")
                        ? "an array of Python objects, which are never unpickled"
                        : "an array of type " + type.group(2) + type.group(3);
    }

    public static NdArray read(Bytes bytes) throws IOException {
        Header header = Header.of(bytes);
        Matcher type = header.field(TYPE, "descr");
        Scalar scalar = scalar(type);
        if (scalar == null) {
            throw new InputException(
                    "it is " + otherContent(bytes)
                            + "; save it after astype(float) or astype(complex), or a sparse matrix with scipy.sparse.save_npz");
        }
        boolean complex = type.group(2).equals("c");
        long[] shape = Pattern.compile("\\d+")
                .matcher(header.field(SHAPE, "shape").group(1))
                .results()
                .mapToLong(digits -> digits.group().length() > 18 ? Long.MAX_VALUE : Long.parseLong(digits.group()))
                .toArray();
        Encoding encoding = Encoding.of(
                scalar, type.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN, complex);
        if (header.field(ORDER, "fortran_order").group(1).equals("True")) {
            return Views.reversed(new StoredArray(bytes, header.end, Shapes.reversed(shape), encoding));
        }
        return new StoredArray(bytes, header.end, shape, encoding);
    }

    /** Writes the header of an array in C order, and returns how its entries are to follow. */
    public static Encoding begin(long[] shape, Scalar scalar, boolean complex, OutputStream out) throws IOException {
        return begin(shape, scalar, complex, false, out);
    }

    private static Encoding begin(long[] shape, Scalar scalar, boolean complex, boolean fortran, OutputStream out)
            throws IOException {
        Encoding encoding = Encoding.of(scalar.written(complex), ByteOrder.LITTLE_ENDIAN, complex);
        String type = (encoding.size() == 1 ? "|" : "<") + (complex ? 'c' : encoding.scalar().kind) + encoding.size();
        String lengths = Arrays.stream(shape).mapToObj(Long::toString).collect(Collectors.joining(", "))
                + (shape.length == 1 ? "," : "");
        String text = "{'descr': '" + type + "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': ("
                + lengths + "), }";
        text += " ".repeat(63 - (10 + text.length()) % 64) + "\n";
        out.write((MAGIC + "\1\0" + (char) (text.length() & 0xFF) + (char) (text.length() >> 8) + text)
                .getBytes(StandardCharsets.ISO_8859_1));
        return encoding;
    }

    /** In C order, unless the array is large and stored the other way: turning it would mean reading it many times. */
    public static void write(NdArray array, OutputStream out) throws IOException {
        boolean fortran = array.columnMajor() && array.shape().length == 2 && array.size() > LARGEST_TURNED;
        Encoding encoding = begin(array.shape(), array.scalar(), array.complex(), fortran, out);
        Shapes.forEachSlab(fortran ? Views.reversed(array) : array, slab -> out.write(encoding.encode(slab)));
    }
}
