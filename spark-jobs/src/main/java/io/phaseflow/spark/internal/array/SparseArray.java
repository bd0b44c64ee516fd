package io.phaseflow.spark.internal.array;

import io.phaseflow.InputException;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A matrix in memory by its stored entries, sorted by their place in C order. */
public final class SparseArray implements NdArray {
    private final long rows;
    private final long columns;
    private final long[] places;
    private final Slab values;

    private SparseArray(long rows, long columns, long[] places, Slab values) {
        this.rows = rows;
        this.columns = columns;
        this.places = places;
        this.values = values;
    }

    /** From entries in any order, counted from 0. Entries at one place add up. */
    public static SparseArray of(long rows, long columns, double[] row, double[] column, Slab values) {
        if (Shapes.size(new long[] {rows, columns}) < 0
                || Math.max(rows, columns) > Integer.MAX_VALUE
                || row.length != column.length
                || Math.min(values.re().length, values.imaginaryOrZeros().length) < row.length) {
            throw new InputException("a sparse " + rows + "x" + columns + " matrix has " + row.length + " row indices, "
                    + column.length + " column indices and " + values.re().length + " values; the file is damaged");
        }
        long[] given = new long[row.length];
        for (int k = 0; k < row.length; k++) {
            if (!(row[k] >= 0 && row[k] < rows && column[k] >= 0 && column[k] < columns)) {
                throw new InputException("stored entry " + (k + 1) + " lies outside the " + rows + "x" + columns
                        + " matrix; the file is damaged");
            }
            given[k] = ((long) row[k]) * columns + (long) column[k];
        }
        long[] sorted = Arrays.stream(given).sorted().toArray();
        long[] places = IntStream.range(0, sorted.length)
                .filter(k -> k == 0 || sorted[k] != sorted[k - 1])
                .mapToLong(k -> sorted[k])
                .toArray();
        return new SparseArray(rows, columns, places, values.map(part -> {
            double[] sums = new double[places.length];
            for (int k = 0; k < given.length; k++) {
                sums[Arrays.binarySearch(places, given[k])] += part[k];
            }
            return sums;
        }));
    }

    /** From the compressed-column form: column j has the entries from {@code starts[j]} up to {@code starts[j + 1]}. */
    public static SparseArray ofColumns(long rows, double[] starts, double[] row, Slab values) {
        double stored = starts.length == 0 ? -1 : starts[starts.length - 1];
        for (int j = 0; j < Math.max(1, starts.length); j++) {
            if (!(stored >= 0 && stored <= row.length && (j == 0 ? starts[j] == 0 : starts[j] >= starts[j - 1]))) {
                throw new InputException(
                        "the index of a sparse matrix is out of order at position " + j + "; the file is damaged");
            }
        }
        double[] column = new double[(int) stored];
        for (int j = 0; j + 1 < starts.length; j++) {
            Arrays.fill(column, (int) starts[j], (int) starts[j + 1], j);
        }
        return of(rows, starts.length - 1, Arrays.copyOf(row, column.length), column, values);
    }

    public SparseArray transposed() {
        return of(
                columns,
                rows,
                Arrays.stream(places).mapToDouble(p -> (double) (p % columns)).toArray(),
                Arrays.stream(places).map(p -> p / columns).asDoubleStream().toArray(),
                values);
    }

    /** The stored values. */
    public Slab values() {
        return values;
    }

    @Override
    public long[] shape() {
        return new long[] {rows, columns};
    }

    @Override
    public boolean complex() {
        return values.im() != null;
    }

    @Override
    public Scalar scalar() {
        return Scalar.FLOAT64;
    }

    @Override
    public SparseArray sparse() {
        return this;
    }

    private int firstFrom(long place) {
        int found = Arrays.binarySearch(places, place);
        return found >= 0 ? found : -found - 1;
    }

    @Override
    public Slab read(long[] offset, int[] count) {
        Slab out = Slab.zeros(Shapes.size(count), complex());
        for (int i = 0; i < count[0]; i++) {
            long first = (offset[0] + i) * columns + offset[1];
            for (int k = firstFrom(first); k < places.length && places[k] < first + count[1]; k++) {
                values.copyTo(k, out, i * count[1] + (int) (places[k] - first), 1);
            }
        }
        return out;
    }

    /** Compressed rows: row i has the entries from {@code starts[i]} up to {@code starts[i + 1]}. */
    public record Rows(int[] starts, int[] columns, Slab values) {}

    public Rows rows(long first, int count) {
        int from = firstFrom(first * columns);
        int[] starts = IntStream.rangeClosed(0, count)
                .map(i -> firstFrom((first + i) * columns) - from)
                .toArray();
        Slab kept = values.map(part -> Arrays.copyOfRange(part, from, from + starts[count]));
        int[] indices = Arrays.stream(places, from, from + starts[count])
                .mapToInt(p -> (int) (p % columns))
                .toArray();
        return new Rows(starts, indices, kept);
    }
}
