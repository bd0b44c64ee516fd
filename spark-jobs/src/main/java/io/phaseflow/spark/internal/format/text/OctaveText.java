package io.phaseflow.spark.internal.format.text;

import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Cells;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.Spool;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What Octave's {@code save} writes by default: for each variable, lines of {@code # key: value} and then its entries. */
public final class OctaveText {
    private static final Pattern DENSE =
            Pattern.compile("bool|((float|complex|bool|null_|u?int\\d+) ?)*(diagonal )?(matrix|scalar)");
    private static final Pattern SPACE = Pattern.compile("\\s+");

    private final ArrayFile file;
    private final TextLines lines;
    private final Spool re;
    private final Spool im;
    private @Nullable String line;

    private OctaveText(ArrayFile file, Bytes bytes) throws IOException {
        this.file = file;
        lines = new TextLines(bytes);
        re = new Spool(file.scratch());
        im = new Spool(file.scratch());
        line = lines.next();
    }

    public static boolean recognises(String head) {
        return Pattern.compile("(?m)^[#%] name: \\S+\\s*^[#%] type: ")
                .matcher(head)
                .find();
    }

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        OctaveText reader = new OctaveText(file, bytes);
        while (reader.atName()) {
            reader.variable("", true);
        }
        Fields.require(reader.lines.ended(), "its last line has no end");
    }

    private boolean atName() throws IOException {
        while (line != null && !line.matches("[#%] name: .*")) {
            line = lines.next();
        }
        return line != null;
    }

    private void require(boolean sound, String what) {
        Fields.require(sound, "at line " + lines.number() + ", " + what);
    }

    /** The value of this key, if that comes next. */
    private @Nullable String key(String key) throws IOException {
        while (line != null && line.isBlank()) {
            line = lines.next();
        }
        if (line == null || !line.matches("[#%] " + key + ":.*")) {
            return null;
        }
        String value = line.substring(key.length() + 3).strip();
        line = lines.next();
        return value;
    }

    private long count(@Nullable String text) {
        require(text != null && text.matches("\\d{1,9}"), "a size is missing");
        return Long.parseLong(text);
    }

    private long[] shape() throws IOException {
        String rank = key("ndims");
        if (rank == null) {
            return new long[] {count(key("rows")), count(key("columns"))};
        }
        long[] shape = SPACE.splitAsStream(String.valueOf(line).strip())
                .mapToLong(this::count)
                .toArray();
        require(shape.length == count(rank) && shape.length > 1, "the sizes are not as many as the axes");
        line = lines.next();
        return shape;
    }

    /** Reads the next variable, and returns it if it is a numeric array. */
    private ArrayFile.@Nullable Loader variable(String prefix, boolean listed) throws IOException {
        require(atName(), "a variable is missing");
        String name = prefix + key("name");
        String type = String.valueOf(key("type")).replaceFirst("^global ", "");
        NdArray array = DENSE.matcher(type).matches()
                ? dense(type)
                : type.startsWith("sparse")
                        ? sparse(type)
                        : type.matches("(double_)?range")
                                ? range()
                                : type.equals("permutation matrix") ? permutation() : null;
        if (array == null) {
            other(name, type, listed);
            return null;
        }
        require(line == null || line.isBlank() || line.matches("[#%].*"), name + " has more entries than its size");
        if (listed) {
            file.add(name, () -> array);
        }
        return () -> array;
    }

    /** What holds other variables is read to its end, so that those do not pass for the file's own. */
    private void other(String name, String type, boolean listed) throws IOException {
        if (type.equals("cell")) {
            List<ArrayFile.@Nullable Loader> cells = new ArrayList<>();
            for (long left = Shapes.size(shape()); left > 0; left--) {
                cells.add(variable("", false));
            }
            if (listed) {
                Cells.add(file, name, cells);
            }
            return;
        }
        if (type.contains("string")) {
            String rows = key("elements");
            for (long left = rows == null ? 0 : count(rows); left > 0; left--) {
                for (long length = count(key("length")); length >= 0 && line != null; line = lines.next()) {
                    length -= line.getBytes(StandardCharsets.UTF_8).length + 1;
                }
            }
        } else {
            while (line != null && !line.matches("[#%] (name|length): .*")) {
                line = lines.next();
            }
            String members = key("length");
            for (long left = members == null ? 0 : count(members); left > 0; left--) {
                variable(name + ".", listed && type.equals("scalar struct"));
            }
        }
        if (listed && !type.equals("scalar struct")) {
            file.addOther(name, type.contains("string") ? "text" : "Octave's " + type);
        }
    }

    /** So many entries, in the order of the file. */
    private NdArray entries(boolean complex, long... shape) throws IOException {
        long first = re.count();
        long firstImaginary = im.count();
        while (re.count() - first < Shapes.size(shape)) {
            require(line != null, "the entries end too soon");
            for (String entry : SPACE.split(Objects.requireNonNull(line), -1)) {
                if (entry.isEmpty()) {
                    continue;
                }
                int comma = complex && entry.startsWith("(") && entry.endsWith(")") ? entry.indexOf(',') : -1;
                re.add(number(comma < 0 ? entry : entry.substring(1, comma)));
                if (complex) {
                    im.add(comma < 0 ? 0 : number(entry.substring(comma + 1, entry.length() - 1)));
                }
            }
            line = lines.next();
        }
        require(re.count() - first == Shapes.size(shape), "there are more entries than the size");
        return Views.join(re.from(first, shape), complex ? im.from(firstImaginary, shape) : null, Scalar.FLOAT64);
    }

    private double number(String text) {
        Double value = text.equals("NA") ? Double.valueOf(Double.NaN) : Cell.real(text);
        require(value != null, "an entry is no number");
        return Objects.requireNonNull(value);
    }

    /** With {@code ndims} the entries are in Fortran order, and otherwise in rows. */
    private NdArray dense(String type) throws IOException {
        boolean complex = type.contains("complex");
        boolean columnMajor = line != null && line.contains(" ndims:");
        long[] shape = type.endsWith("matrix") ? shape() : new long[] {1, 1};
        if (type.contains("diagonal")) {
            Slab values = entries(complex, Math.min(shape[0], shape[1])).readAll();
            double[] places =
                    IntStream.range(0, values.re().length).asDoubleStream().toArray();
            return SparseArray.of(shape[0], shape[1], places, places, values);
        }
        NdArray array =
                columnMajor ? Views.reversed(entries(complex, Shapes.reversed(shape))) : entries(complex, shape);
        Scalar scalar = Stream.of(Scalar.values())
                .filter(one -> type.startsWith(Names.of(one)))
                .findFirst()
                .orElse(type.startsWith("float") ? Scalar.FLOAT32 : Scalar.FLOAT64);
        // A single is written with more digits than it has.
        return Views.of(
                shape,
                complex,
                scalar,
                (offset, count) -> array.read(offset, count)
                        .map(part -> scalar == Scalar.FLOAT32
                                ? Arrays.stream(part)
                                        .map(value -> (float) value)
                                        .toArray()
                                : part));
    }

    private static double[] fromZero(NdArray indices) throws IOException {
        return Arrays.stream(indices.readAll().re()).map(index -> index - 1).toArray();
    }

    private NdArray sparse(String type) throws IOException {
        long stored = count(key("nnz"));
        long[] shape = shape();
        NdArray table = entries(type.contains("complex"), stored, 3);
        Memory.require(100.0 * stored, "a sparse matrix of " + stored + " entries");
        return SparseArray.of(
                shape[0],
                shape[1],
                fromZero(Views.range(table, 1, 0, 1)),
                fromZero(Views.range(table, 1, 1, 1)),
                table.slice(1, 2, 1));
    }

    private NdArray permutation() throws IOException {
        long size = count(key("size"));
        boolean ofColumns = "c".equals(key("orient"));
        double[] given = fromZero(entries(false, size));
        SparseArray matrix = SparseArray.of(
                size,
                size,
                given,
                IntStream.range(0, given.length).asDoubleStream().toArray(),
                new Slab(new double[] {1}, null).repeated(given.length));
        return ofColumns ? matrix : matrix.transposed();
    }

    /** Its base, limit and step. The limit counts as reached within a few roundings. */
    private NdArray range() throws IOException {
        require(
                line != null && line.matches("[#%] base, limit, increment"),
                "a range is of a kind that is not read (save it with -v7)");
        line = lines.next();
        double[] range = entries(false, 3).readAll().re();
        double steps = range[2] == 0 ? range[1] - 1 : (range[1] - range[0]) / range[2];
        require(steps < 1 << 24, "a range is too long");
        long count = (long) Math.max(
                0,
                Math.floor(steps
                                + 4
                                        * Math.ulp(Math.max(Math.abs(range[0]), Math.abs(range[1])))
                                        / Math.max(Math.abs(range[2]), range[2] == 0 ? 1 : 0)
                                + 4 * Math.ulp(steps))
                        + 1);
        return Views.of(
                new long[] {1, count},
                false,
                Scalar.FLOAT64,
                (offset, box) -> new Slab(
                        LongStream.range(offset[1], offset[1] + (long) box[0] * box[1])
                                .mapToDouble(k -> range[0] + k * range[2])
                                .map(value -> range[2] > 0
                                        ? Math.min(value, range[1])
                                        : range[2] < 0 ? Math.max(value, range[1]) : value)
                                .toArray(),
                        null));
    }
}
