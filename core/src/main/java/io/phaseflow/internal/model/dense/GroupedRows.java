package io.phaseflow.internal.model.dense;

import io.phaseflow.InputException;
import io.phaseflow.internal.kernel.Bundle;
import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.kernel.RowKernel;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Dense rows in one array, in whatever precision. A complex row is two real rows. Real rows are dealt in turn to the
 * eight sections of the array, so that the kernel, which takes eight at a time, reads eight long streams: the processor
 * prefetches those much better than short ones.
 */
abstract class GroupedRows implements RowOperator.Selective {
    private static final long serialVersionUID = 1;

    static final int ROWS = Kernel.ROWS;

    /** A tile stays in the second-level cache. */
    private static final int TILE_BYTES = 1 << 18;

    final int rows;
    final int n;
    final int parts;
    final double[] norms;

    /** In entries of the array: where the first row begins, the length of a row, and that of a section. */
    final int origin;

    final int stride;
    private final int gap;

    /** The real rows of a tile. */
    final int tile;

    /** Eight real rows: their numbers, and where they begin. */
    record Group(int[] rows, int[] starts) {
        Group() {
            this(new int[ROWS], new int[ROWS]);
        }
    }

    GroupedRows(int n, int parts, double[] norms, int entryBytes, int stride) {
        this.rows = norms.length;
        this.n = n;
        this.parts = parts;
        this.norms = norms;
        this.stride = stride;
        tile = Math.max(ROWS, Math.min(128, TILE_BYTES / entryBytes / stride) / ROWS * ROWS);
        origin = Scratch.ALIGNMENT_BYTES / entryBytes;
        long numbers = (long) paddedRows() * stride;
        if (numbers > RowKernel.LONGEST - 2 * Bundle.STRIP) {
            throw new InputException("rows of " + n + " entries are too long to hold");
        }
        gap = (int) (numbers / ROWS);
    }

    /** Whether the rows as given are floats. */
    abstract boolean single();

    abstract Products begin(int vectors);

    abstract void multiply(Group group, Products state, int slot);

    abstract void accumulate(Group group, Products state, int slot);

    /** With room for a kernel to read past the last row. */
    final int arrayLength() {
        return origin + ROWS * gap + Bundle.STRIP;
    }

    final int start(int realRow) {
        return origin + realRow % ROWS * gap + realRow / ROWS * stride;
    }

    /** Real rows, padded with zeros to the kernel's groups. */
    public final int paddedRows() {
        return (rows * parts + ROWS - 1) / ROWS * ROWS;
    }

    @Override
    public Layout layout() {
        return new Layout(new DenseModel(false, single()), n, rows, parts == 2);
    }

    @Override
    public void norms(int from, int count, double[] out) {
        System.arraycopy(norms, from, out, 0, count);
    }

    @Override
    public long work() {
        return (long) rows * parts * n;
    }

    /** One trip through memory: a tile is multiplied, and added to the gradients while it is still in cache. */
    @Override
    public final void sweep(int @Nullable [] chosen, int vectors, List<Lane> lanes) {
        int total = (chosen == null ? rows : chosen.length) * parts;
        Products state = begin(vectors * lanes.size());
        boolean gradients = false;
        for (int k = 0; k < lanes.size(); k++) {
            state.load(k * vectors, lanes.get(k).z(), vectors);
            gradients |= lanes.get(k).gradient() != null;
        }
        double[] re = new double[Math.min(tile, total)];
        double[] im = new double[re.length];
        Group[] groups = new Group[(re.length + ROWS - 1) / ROWS];
        for (int k = 0; k < groups.length; k++) {
            groups[k] = new Group();
        }
        for (int first = 0; first < total; first += tile) {
            int count = Math.min(tile, total - first);
            for (int r = 0; r < count; r += ROWS) {
                locate(chosen, first + r, groups[r / ROWS]);
                multiply(groups[r / ROWS], state, r * state.vectors);
            }
            for (int k = 0; k < lanes.size(); k++) {
                ComplexProducts complex = new ComplexProducts(parts == 2, vectors == 2, k * vectors, state.vectors);
                complex.read(state.products, count / parts, re, im);
                lanes.get(k).visitor().visit(first / parts, count / parts, re, im, 0);
                complex.write(re, im, count / parts, state.coefficients);
            }
            Arrays.fill(state.coefficients, count * state.vectors, tile * state.vectors, 0);
            for (int r = 0; gradients && r < count; r += ROWS) {
                accumulate(groups[r / ROWS], state, r * state.vectors);
            }
        }
        for (int k = 0; k < lanes.size(); k++) {
            double[] gradient = lanes.get(k).gradient();
            if (gradient != null) {
                state.addTo(gradient, k * vectors, vectors);
            }
        }
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        sweep(null, z.length / n, List.of(new Lane(z, visitor, gradient)));
    }

    /** Finds eight real rows. A list that ends within them is filled up with its last row. */
    void locate(int @Nullable [] chosen, int first, Group group) {
        if (chosen == null) {
            for (int k = 0, at = start(first); k < ROWS; k++, at += gap) {
                group.rows[k] = first + k;
                group.starts[k] = at;
            }
            return;
        }
        for (int k = 0, r = first; k < ROWS; k++, r++) {
            group.rows[k] = chosen[Math.min(r / parts, chosen.length - 1)] * parts + r % parts;
            group.starts[k] = start(group.rows[k]);
        }
    }
}
