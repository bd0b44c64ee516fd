package io.phaseflow.internal.measurement;

import io.phaseflow.Precision;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.measurement.Layout.Kind;
import java.util.Iterator;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Cuts a map into blocks along the first axis of its array, whose units are rows, masks or matrices. */
public final class Units {
    /** A dense matrix of fewer numbers stays in cache, where a packed copy gains less than it takes to make. */
    public static final long WORTH_PACKING = 1 << 22;

    private Units() {}

    /** Measurements that one unit makes. */
    public static int rowsEach(Layout layout) {
        return layout.kind() == Layout.Kind.DIFFRACTION ? layout.n() : 1;
    }

    public static long count(Layout layout) {
        return layout.rows() / rowsEach(layout);
    }

    /** Real numbers stored for one unit. */
    public static long numbersEach(Layout layout) {
        return layout.quadratic() ? (long) layout.n() * layout.width() : layout.width();
    }

    /** The memory that the blocks of a dense, diffraction or quadratic map take. */
    public static double bytes(Layout layout, Precision precision) {
        if (layout.kind() == Kind.DIFFRACTION) {
            return 2.0 * count(layout) * onHeap(8.0 * layout.n());
        }
        return denseBytes(layout, Products.padded(layout.n()) * (precision == Precision.SINGLE ? 4.0 : 8.0));
    }

    /** The memory that a narrow copy adds, with its anchor. Dense rows of 32 bits are the stored ones. */
    public static double copyBytes(Layout layout, int bits) {
        if (layout.kind() == Kind.DIFFRACTION) {
            return 2.0 * count(layout) * (onHeap(4.0 * layout.n()) + onHeap(16.0 * layout.n()));
        }
        return bits == 32 || layout.kind() != Kind.DENSE
                ? 0
                : 48.0 * layout.rows() + denseBytes(layout, PackedRows.length(layout.n(), bits) * (bits / 8.0));
    }

    private static double denseBytes(Layout layout, double realRowBytes) {
        double rows = layout.quadratic() ? layout.n() : perBlock(layout, layout.rows());
        double arrays = layout.quadratic() ? layout.rows() : Math.ceil(layout.rows() / rows);
        return arrays * onHeap(Math.ceil(rows * (layout.complex() ? 2 : 1) / 8) * 8 * realRowBytes);
    }

    /** An array of half a region or more takes whole regions, which are 2 MB as the launcher sets them. */
    public static double onHeap(double arrayBytes) {
        double total = arrayBytes + 64;
        return total < 0x1p20 ? total : Math.ceil(total / 0x1p21) * 0x1p21;
    }

    /** Where one of so many even parts of the units begins. */
    public static long boundary(long units, int part, int parts) {
        return units / parts * part + Math.min(part, units % parts);
    }

    /** Makes something of a run of units. */
    @FunctionalInterface
    public interface Maker<T> {
        T make(long first, int count);
    }

    /** Cuts a range of units into blocks, each made when it is asked for. */
    public static <T> Iterator<T> blocks(Layout layout, long from, long to, Maker<T> maker) {
        int size = perBlock(layout, to - from);
        return LongStream.range(0, (to - from + size - 1) / size)
                .map(k -> from + k * size)
                .mapToObj(first -> maker.make(first, (int) Math.min(size, to - first)))
                .iterator();
    }

    /** How many of so many units go into one block. */
    public static int perBlock(Layout layout, long units) {
        return layout.kind() == Layout.Kind.DIFFRACTION
                ? 1
                : DenseRows.blockRows(
                        units,
                        layout.kind() == Kind.SPARSE
                                ? 64
                                : layout.quadratic()
                                        ? numbersEach(layout)
                                        : DenseRows.numbers(layout.n(), layout.complex()));
    }

    /**
     * The operator of the units whose entries lie end to end in C order.
     *
     * @param shape of a mask
     * @param first the index of the first unit, and {@code name} that of the array, for messages
     */
    public static RowOperator operator(
            Layout layout,
            int[] shape,
            double[] re,
            double @Nullable [] im,
            long first,
            Precision precision,
            String name) {
        int n = layout.n();
        if (layout.kind() == Layout.Kind.DIFFRACTION) {
            return new DiffractionRows(shape, re, im != null ? im : new double[n], name + ", mask " + first);
        }
        if (!layout.quadratic()) {
            return rows(re.length / n, n, re, im, 0, precision, row -> name + ", row " + (first + row));
        }
        return new QuadraticRows(IntStream.range(0, re.length / n / n)
                .mapToObj(i -> rows(
                        n, n, re, im, i * n * n, precision, row -> name + ", matrix " + (first + i) + ", row " + row))
                .toList());
    }

    private static DenseRows rows(
            int count,
            int n,
            double[] re,
            double @Nullable [] im,
            int offset,
            Precision precision,
            IntFunction<String> place) {
        DenseRows block = new DenseRows(count, n, im != null, precision);
        for (int i = 0; i < count; i++) {
            int row = i;
            block.set(i, re, im, offset + i * n, () -> place.apply(row));
        }
        return block;
    }
}
