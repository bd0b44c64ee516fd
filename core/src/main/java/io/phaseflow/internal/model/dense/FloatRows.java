package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Bundle;
import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.kernel.RowKernel;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Dense rows with products in single precision, as tiles for a {@link FloatSweep}. Long rows that are stored as floats
 * are read in place, and others are rounded a tile at a time. A small matrix of short rows is copied once, and also
 * transposed: summing the lanes of each row's product would cost as much as forming it.
 */
final class FloatRows implements RowOperator.Selective {
    private static final long serialVersionUID = 2;

    /** A matrix of fewer numbers is one block, and with its transpose it stays in cache. */
    private static final int SMALL = 1 << 19;

    private static final int SMALL_TILE = 256;

    final int n;
    final int parts;
    final int rows;

    /** The rows of a tile, and the room for one part of their products. */
    final int tile;

    final int half;

    private final DenseRows exact;
    private final int stride;

    /** Where a vector has the coefficient of each real row of a tile. */
    private final int[] places;

    /** For a small matrix: its rows and then its transpose, and where that has each column for each part of a tile. */
    private final float[] copy;

    private final int[][] columnStarts;
    private final int[] columnPlaces;

    FloatRows(DenseRows exact) {
        this.exact = exact;
        n = exact.n;
        parts = exact.parts;
        rows = exact.rows;
        stride = roundUp(n, 16);
        boolean small = transposes(exact.layout());
        tile = small ? Math.min(SMALL_TILE / parts, roundUp(rows, Bundle.STRIP)) : exact.tile / parts;
        half = roundUp(tile, Bundle.STRIP);
        places = new int[tile * parts];
        Arrays.setAll(places, r -> Bundle.inQuad(r % parts * half + r / parts));
        columnStarts = new int[small ? (rows + tile - 1) / tile * parts : 0][n];
        columnPlaces = new int[small ? n : 0];
        Arrays.setAll(columnPlaces, Bundle::inQuad);
        // Columns that lay a power of two apart would crowd into a few cache sets.
        int apart = half + 16;
        copy = new float[small ? start(rows * parts) + columnStarts.length * n * apart + Bundle.STRIP : 0];
        for (int k = 0; k < columnStarts.length; k++) {
            int first = start(rows * parts) + k * n * apart;
            Arrays.setAll(columnStarts[k], j -> first + j * apart);
        }
        for (int r = 0; small && r < rows * parts; r++) {
            int row = r / parts;
            exact.round(exact.held(row)[r % parts], 1, copy, start(r));
            for (int j = 0, at = columnStarts[row / tile * parts + r % parts][0] + row % tile; j < n; j++) {
                copy[at + j * apart] = copy[start(r) + j];
            }
        }
    }

    static boolean transposes(Layout layout) {
        return layout.n() < Products.SHORTEST_NARROW && layout.rows() * layout.width() < SMALL;
    }

    static int roundUp(int count, int unit) {
        return (count + unit - 1) / unit * unit;
    }

    private int start(int realRow) {
        return Scratch.FIRST_FLOAT + realRow * stride;
    }

    boolean transposed() {
        return copy.length > 0;
    }

    private boolean inPlace() {
        return exact.single && n >= Products.SHORTEST_NARROW;
    }

    /** The floats that {@link #tile} needs in a working array, which must hold zeros at first. */
    int room() {
        return transposed() || inPlace() ? 0 : tile * parts * stride + Bundle.STRIP;
    }

    /** The real rows of the tile with so many rows from {@code first}, of those chosen or of all. */
    RowKernel.Rows tile(int @Nullable [] chosen, int first, int count, float[] work, int room) {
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
        for (int i = 0, r = 0; i < count; i++) {
            int row = chosen == null ? first + i : chosen[first + i];
            for (int part = 0; part < parts; part++, r++) {
                starts[r] = transposed() ? start(row * parts + part) : room + r * stride;
                if (!transposed()) {
                    exact.round(exact.held(row)[part], 1, work, starts[r]);
                }
            }
        }
        Arrays.fill(starts, real, starts.length, starts[0]);
        return new RowKernel.Rows(transposed() ? copy : work, starts, places, real);
    }

    /** The columns of one part of the tile from this row, as rows of the transpose. */
    RowKernel.Rows columns(int first, int part) {
        return new RowKernel.Rows(copy, columnStarts[first / tile * parts + part], columnPlaces, n);
    }

    @Override
    public void sweep(int @Nullable [] chosen, int vectors, List<Lane> lanes) {
        new FloatSweep(this, chosen, vectors, lanes).run();
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        sweep(null, z.length / n, List.of(new Lane(z, visitor, null, gradient)));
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
