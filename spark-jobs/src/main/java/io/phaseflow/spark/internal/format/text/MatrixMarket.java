package io.phaseflow.spark.internal.format.text;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.Spool;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Matrix Market files: coordinate or array, of any field and symmetry. */
public final class MatrixMarket {
    private static final Pattern BANNER = Pattern.compile(
            "%%matrixmarket matrix (coordinate|array) (real|double|integer|unsigned-integer|complex|pattern) (general|symmetric|skew-symmetric|hermitian)");

    private final TextLines lines;
    private final List<DoubleStream.Builder> entries =
            Stream.generate(DoubleStream::builder).limit(4).toList();

    private MatrixMarket(TextLines lines) {
        this.lines = lines;
    }

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        NdArray array = new MatrixMarket(new TextLines(bytes)).matrix(file, bytes.size());
        file.add(ArrayFile.ONLY, () -> array);
    }

    private NdArray matrix(ArrayFile file, long fileSize) throws IOException {
        String first = lines.next();
        while (first != null && first.isBlank()) {
            first = lines.next();
        }
        Matcher banner = BANNER.matcher(
                String.valueOf(first).strip().toLowerCase(Locale.ROOT).replaceAll("\\s+", " "));
        if (!banner.matches()) {
            throw new InputException("line " + lines.number()
                    + " is not a banner such as '%%MatrixMarket matrix coordinate real general'");
        }
        boolean sparse = banner.group(1).equals("coordinate");
        int parts = banner.group(2).equals("pattern") ? 0 : banner.group(2).equals("complex") ? 2 : 1;
        String symmetry = banner.group(3);
        boolean general = symmetry.equals("general");
        int skew = symmetry.startsWith("skew") ? 1 : 0;
        double[] size = numbers(sparse ? 3 : 2);
        double count = sparse ? size[2] : general ? size[0] * size[1] : size[0] * (size[0] + 1 - 2 * skew) / 2;
        if (!Arrays.stream(size)
                        .allMatch(value -> value >= 0 && value <= Integer.MAX_VALUE && value == Math.rint(value))
                || count > fileSize
                || (!general && size[0] != size[1])
                || (!sparse && parts == 0)) {
            throw new InputException("line " + lines.number() + " claims sizes that this file of " + fileSize
                    + " bytes cannot have; it is truncated or damaged");
        }
        Spool re = new Spool(file.scratch());
        Spool im = new Spool(file.scratch());
        Memory.require(sparse || !general ? 100 * count : 0, "a sparse matrix of " + (long) count + " entries");
        for (long k = 0, row = skew, column = 0; k < count; k++) {
            double[] line = numbers(parts + (sparse ? 2 : 0));
            double real = parts == 0 ? 1 : line[line.length - parts];
            double imaginary = parts == 2 ? line[line.length - 1] : 0;
            if (!sparse && general) {
                re.add(real);
                im.add(imaginary);
                continue;
            }
            double i = sparse ? line[0] - 1 : (double) row;
            double j = sparse ? line[1] - 1 : (double) column;
            if (!(i >= 0 && i < size[0] && j >= 0 && j < size[1] && i == Math.rint(i) && j == Math.rint(j))) {
                throw new InputException(
                        "line " + lines.number() + " has an index outside the matrix; indices count from 1");
            }
            add(i, j, real, imaginary);
            if (!general && i != j) {
                add(j, i, skew == 1 ? -real : real, symmetry.equals("symmetric") ? imaginary : -imaginary);
            }
            if (++row == (long) size[0]) {
                row = ++column + skew;
            }
        }
        if (nextData() != null) {
            throw new InputException(
                    "line " + lines.number() + " is beyond the " + (long) count + " entries that the header announces");
        }
        long rows = (long) size[0];
        long columns = (long) size[1];
        if (!sparse && general) {
            return Views.reversed(
                    Views.join(re.array(columns, rows), parts == 2 ? im.array(columns, rows) : null, Scalar.FLOAT64));
        }
        List<double[]> all =
                entries.stream().map(builder -> builder.build().toArray()).toList();
        return SparseArray.of(
                rows, columns, all.get(0), all.get(1), new Slab(all.get(2), parts == 2 ? all.get(3) : null));
    }

    private void add(double... entry) {
        for (int k = 0; k < entry.length; k++) {
            entries.get(k).add(entry[k]);
        }
    }

    private @Nullable String nextData() throws IOException {
        String line = lines.next();
        while (line != null && (line.isBlank() || line.stripLeading().startsWith("%"))) {
            line = lines.next();
        }
        return line;
    }

    private double[] numbers(int expected) throws IOException {
        String line = nextData();
        if (line == null) {
            throw new InputException("it ends at line " + lines.number()
                    + ", before all its entries; it is truncated, so copy or write it again");
        }
        if (!lines.ended()) {
            throw new InputException(
                    "line " + lines.number()
                            + " has no end, so its last number may be cut; copy or write it again, or if it is whole, add a line break");
        }
        List<String> cells = new TextDialect(' ', false).cells(line);
        double[] values = cells.stream()
                .map(Cell::real)
                .filter(Objects::nonNull)
                .mapToDouble(Double::doubleValue)
                .toArray();
        if (cells.size() != expected || values.length != expected) {
            throw new InputException("line " + lines.number() + " must have " + expected
                    + " numbers with spaces between them; if the file is cut short, copy or write it again");
        }
        return values;
    }
}
