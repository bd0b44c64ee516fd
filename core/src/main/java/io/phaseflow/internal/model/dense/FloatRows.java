package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Bundle;
import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.kernel.RowKernel;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Dense rows with products in single precision, as tiles for a {@link FloatSweep}. Long rows that are stored as floats
 * are read in place, and others are rounded a tile at a time. A small matrix is instead rounded once, into an array of
 * the thread that sweeps it, where its rows begin on cache lines. If those are short it is transposed there too, since
 * adding up the lanes of each row's product would cost as much as forming it.
 */
final class FloatRows implements RowOperator.Selective {
    private static final long serialVersionUID = 2;

    /** A strip of so many short rows stays in the innermost cache. */
    private static final int SHORT_TILE = 128;

    /** The latest small matrix that a thread has swept. Its array is so large that it begins on a cache line; {@link Scratch} says why. */
    private static final class Resident {
        float[] values = new float[Scratch.FIRST_FLOAT + Units.SMALL_MATRIX + Bundle.STRIP];
        RowKernel.Rows[] tiles = {};

        /** The transpose of each part of each tile. */
        RowKernel.Rows[] columns = {};

        WeakReference<FloatRows> owner = new WeakReference<>(null);
    }

    private static final ThreadLocal<Resident> RESIDENT = ThreadLocal.withInitial(Resident::new);

    final int n;
    final int parts;
    final int rows;

    /** The rows of a tile. */
    final int tile;

    /** The room for their products. A complex matrix needs two such halves, for its real and imaginary parts. */
    final int half;

    private final DenseRows exact;
    private final int stride;
    private final boolean small;

    /** Where a vector has the coefficient of each real row of a tile. */
    private final int[] places;

    FloatRows(DenseRows exact) {
        this.exact = exact;
        n = exact.n;
        parts = exact.parts;
        rows = exact.rows;
        stride = roundUp(n, 16);
        small = small(exact);
        tile = transposed() ? Math.min(roundUp(rows, Bundle.STRIP), SHORT_TILE / parts) : exact.tile / parts;
        half = roundUp(tile, transposed() ? Bundle.STRIP : 16);
        places = new int[tile * parts];
        Arrays.setAll(places, r -> Bundle.inQuad(r % parts * half + r / parts));
    }

    static boolean small(DenseRows exact) {
        return (long) exact.rows * exact.parts * roundUp(exact.n, 16) <= Units.SMALL_MATRIX;
    }

    static int roundUp(int count, int unit) {
        return (count + unit - 1) / unit * unit;
    }

    boolean transposed() {
        return small && n < Products.SHORTEST_NARROW;
    }

    @Override
    public boolean steps() {
        return small;
    }

    private boolean inPlace() {
        return exact.single && n >= Products.SHORTEST_NARROW;
    }

    /** The floats that {@link #tile} needs in a working array, which must hold zeros at first. */
    int room() {
        return small || inPlace() ? 0 : tile * parts * stride + Bundle.STRIP;
    }

    /** The real rows of the tile with so many rows from {@code first}, of those chosen or of all. */
    RowKernel.Rows tile(int @Nullable [] chosen, int first, int count, float[] work, int room) {
        if (small) {
            Resident resident = resident();
            return chosen == null ? resident.tiles[first / tile] : copied(resident.values, chosen, first, count);
        }
        int real = count * parts;
        int[] starts = new int[roundUp(real, Kernel.ROWS)];
        if (inPlace()) {
            GroupedRows.Group group = new GroupedRows.Group();
            for (int r = 0; r < real; r += Kernel.ROWS) {
                exact.locate(chosen, first * parts + r, group);
                System.arraycopy(group.starts(), 0, starts, r, Kernel.ROWS);
            }
            return new RowKernel.Rows(exact.floats(), starts, places, real);
        }
        Arrays.fill(starts, room);
        for (int i = 0; i < count; i++) {
            round(chosen == null ? first + i : chosen[first + i], work, room + i * parts * stride);
            for (int r = i * parts; r < (i + 1) * parts; r++) {
                starts[r] += r * stride;
            }
        }
        return new RowKernel.Rows(work, starts, places, real);
    }

    /** Writes the parts of a row one after the other. */
    private void round(int row, float[] to, int at) {
        for (int part = 0; part < parts; part++) {
            exact.round(exact.held(row)[part], 1, to, at + part * stride);
        }
    }

    /** The columns of one part of the tile from this row, as rows of the transpose. */
    RowKernel.Rows columns(int first, int part) {
        return resident().columns[first / tile * parts + part];
    }

    @SuppressWarnings("ReferenceEquality")
    private Resident resident() {
        Resident resident = RESIDENT.get();
        if (resident.owner.get() != this) {
            copyInto(resident);
        }
        return resident;
    }

    private void copyInto(Resident resident) {
        int end = Scratch.FIRST_FLOAT + rows * parts * stride + Bundle.STRIP;
        // Columns that lay a power of two apart would crowd into a few cache sets.
        int apart = half + 16;
        resident.tiles = new RowKernel.Rows[(rows + tile - 1) / tile];
        resident.columns = new RowKernel.Rows[transposed() ? resident.tiles.length * parts : 0];
        int size = end + resident.columns.length * n * apart;
        float[] values = resident.values.length < size ? new float[size] : resident.values;
        Arrays.fill(values, 0, size, 0);
        for (int row = 0; row < rows; row++) {
            round(row, values, Scratch.FIRST_FLOAT + row * parts * stride);
        }
        Arrays.setAll(resident.tiles, k -> copied(values, null, k * tile, Math.min(tile, rows - k * tile)));
        Arrays.setAll(
                resident.columns, k -> transpose(resident.tiles[k / parts], k % parts, end + k * n * apart, apart));
        resident.values = values;
        resident.owner = new WeakReference<>(this);
    }

    /** Writes the columns of one part of a tile into the same array, from the index {@code first}. */
    private RowKernel.Rows transpose(RowKernel.Rows source, int part, int first, int apart) {
        float[] values = source.a();
        int[] starts = new int[roundUp(n, Kernel.ROWS)];
        int[] entries = new int[starts.length];
        for (int j = 0; j < starts.length; j++) {
            starts[j] = first + (j < n ? j : 0) * apart;
            entries[j] = Bundle.inQuad(j);
        }
        for (int r = part; r < source.count(); r += parts) {
            for (int j = 0, from = source.starts()[r], to = first + r / parts; j < n; j++) {
                values[to + j * apart] = values[from + j];
            }
        }
        return new RowKernel.Rows(values, starts, entries, n);
    }

    /** A tile of the copy of a small matrix. */
    private RowKernel.Rows copied(float[] values, int @Nullable [] chosen, int first, int count) {
        int[] starts = new int[roundUp(count * parts, Kernel.ROWS)];
        for (int i = 0; i < count; i++) {
            int start = Scratch.FIRST_FLOAT + (chosen == null ? first + i : chosen[first + i]) * parts * stride;
            starts[i * parts] = start;
            starts[i * parts + parts - 1] = start + (parts - 1) * stride;
        }
        Arrays.fill(starts, count * parts, starts.length, starts[0]);
        return new RowKernel.Rows(values, starts, places, count * parts);
    }

    @Override
    public void sweep(int @Nullable [] chosen, int vectors, List<Lane> lanes) {
        new FloatSweep(this, chosen, vectors, lanes).run();
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        sweep(null, z.length / n, List.of(new Lane(z, visitor, gradient)));
    }

    @Override
    public Layout layout() {
        return exact.layout();
    }

    @Override
    public void norms(int from, int count, double[] out) {
        exact.norms(from, count, out);
    }

    @Override
    public boolean normsAtHand() {
        return exact.normsAtHand();
    }

    @Override
    public long work() {
        return exact.work();
    }

    @Override
    public double roughness() {
        return Units.FLOAT_ROUGHNESS;
    }
}
