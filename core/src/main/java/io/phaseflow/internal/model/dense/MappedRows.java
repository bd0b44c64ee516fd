package io.phaseflow.internal.model.dense;

import io.phaseflow.Precision;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Rows that stay in a file which is mapped into memory. A sweep copies a tile at a time into the cache, so they take no
 * heap and no time to load. The first sweep also checks them and takes their norms. They never leave their JVM.
 */
final class MappedRows extends DenseRows {
    private static final long serialVersionUID = 1;

    /** The tile of each thread. Products have {@link Scratch} to themselves. */
    private static final ThreadLocal<float[]> FLOATS = ThreadLocal.withInitial(() -> new float[0]);

    private static final ThreadLocal<double[]> DOUBLES = ThreadLocal.withInitial(() -> new double[0]);

    /** Large enough to begin on a cache line, as {@link Scratch} explains. */
    private static final int SMALLEST_BYTES = 1 << 20;

    private final transient RawRows raw;
    private final transient IntFunction<String> places;

    /** {@code places} names a row in a message. */
    MappedRows(RawRows raw, int rows, int n, boolean complex, Precision precision, IntFunction<String> places) {
        super(rows, n, complex, precision, false);
        this.raw = raw;
        this.places = places;
        Arrays.fill(norms, Double.NaN);
    }

    /** Room for a tile, and for one more row that is read on its own. */
    private int room() {
        return origin + (tile + parts) * stride;
    }

    @Override
    float[] floats() {
        if (single && FLOATS.get().length < room()) {
            FLOATS.set(new float[Math.max(room(), SMALLEST_BYTES / Float.BYTES)]);
        }
        return FLOATS.get();
    }

    @Override
    double[] doubles() {
        if (!single && DOUBLES.get().length < room()) {
            DOUBLES.set(new double[Math.max(room(), SMALLEST_BYTES / Double.BYTES)]);
        }
        return DOUBLES.get();
    }

    private void fetch(int row, int at) {
        for (int part = 0; part < parts && stride > n; part++) {
            if (single) {
                Arrays.fill(floats(), at + part * stride + n, at + (part + 1) * stride, 0);
            } else {
                Arrays.fill(doubles(), at + part * stride + n, at + (part + 1) * stride, 0);
            }
        }
        if (single) {
            raw.fetch(row, floats(), at, at + stride);
        } else {
            raw.fetch(row, doubles(), at, at + stride);
        }
        if (Double.isNaN(norms[row])) {
            norms[row] = norm(at, at + stride, () -> places.apply(row));
        }
    }

    @Override
    int[] held(int row) {
        int at = origin + tile * stride;
        fetch(row, at);
        return new int[] {at, at + stride};
    }

    @Override
    void locate(int @Nullable [] chosen, int first, Group group) {
        super.locate(chosen, first, group);
        for (int k = 0; k < ROWS; k++) {
            group.starts()[k] = origin + (first % tile + k) * stride;
            if (k % parts == 0) {
                // Rows that only fill up a group get the coefficient 0, so any will do.
                fetch(Math.min(rows - 1, group.rows()[k] / parts), group.starts()[k]);
            }
        }
    }

    @Override
    public void norms(int from, int count, double[] out) {
        for (int row = from; row < from + count; row++) {
            if (Double.isNaN(norms[row])) {
                held(row);
            }
        }
        super.norms(from, count, out);
    }

    @Override
    public boolean normsAtHand() {
        return !Double.isNaN(norms[rows - 1]) && Arrays.stream(norms).noneMatch(Double::isNaN);
    }

    /** By the rows that have been read, and at least one. A pass whose floats overflow is repeated in doubles. */
    @Override
    boolean suitsFloats() {
        held(0);
        for (double norm : norms) {
            if (!Double.isNaN(norm) && !Units.suitsFloats(norm)) {
                return false;
            }
        }
        return true;
    }
}
