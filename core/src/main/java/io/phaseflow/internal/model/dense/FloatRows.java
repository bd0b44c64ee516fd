package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Bundle;
import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.kernel.RowKernel;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Dense rows with products in single precision, as tiles for a {@link FloatSweep}. Long rows that are stored as floats
 * are read in place, and others are rounded a tile at a time. A small matrix may instead be rounded once, into
 * {@link ResidentRows}.
 */
final class FloatRows implements RowOperator.Selective {
    private static final long serialVersionUID = 3;

    final int n;
    final int parts;
    final int rows;

    /** The rows of a tile. */
    final int tile;

    /** The room for their amplitudes, which are filled up with zeros. */
    final int padded;

    /** The floats of a rounded row, with the zeros that follow it. */
    final int stride;

    private final DenseRows exact;
    private final boolean small;

    FloatRows(DenseRows exact) {
        this.exact = exact;
        n = exact.n;
        parts = exact.parts;
        rows = exact.rows;
        stride = roundUp(n, 16);
        small = small(exact);
        tile = (transposed() ? Bundle.STRIP : exact.tile) / parts;
        padded = roundUp(tile, 16);
    }

    static boolean small(DenseRows exact) {
        return (long) exact.rows * exact.parts * roundUp(exact.n, 16) <= Units.SMALL_MATRIX;
    }

    static int roundUp(int count, int unit) {
        return (count + unit - 1) / unit * unit;
    }

    /** The point is then a vector of coefficients, so it must fit in one {@link Bundle#STRIP}. */
    boolean transposed() {
        return small && n < Bundle.STRIP;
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
        return transposed() || inPlace() ? 0 : tile * parts * stride + Bundle.STRIP;
    }

    /** The tile that has so many rows from {@code first}, of those chosen or of all. */
    RowKernel.Rows tile(int @Nullable [] chosen, int first, int count, float[] work, int room) {
        int real = count * parts;
        int[] starts = new int[roundUp(real, Kernel.ROWS)];
        if (inPlace()) {
            GroupedRows.Group group = new GroupedRows.Group();
            for (int r = 0; r < real; r += Kernel.ROWS) {
                exact.locate(chosen, first * parts + r, group);
                System.arraycopy(group.starts(), 0, starts, r, Kernel.ROWS);
            }
            return RowKernel.Rows.of(exact.floats(), starts, count, parts, n);
        }
        Arrays.fill(starts, room);
        for (int i = 0, r = 0; i < count; i++) {
            for (int part = 0; part < parts; part++, r++) {
                starts[r] += r * stride;
                round(chosen == null ? first + i : chosen[first + i], part, work, starts[r]);
            }
        }
        return RowKernel.Rows.of(work, starts, count, parts, n);
    }

    /** Writes the real or the imaginary part of a row as floats. */
    void round(int row, int part, float[] to, int at) {
        exact.round(exact.held(row)[part], 1, to, at);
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
