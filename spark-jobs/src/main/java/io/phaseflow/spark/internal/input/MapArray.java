package io.phaseflow.spark.internal.input;

import io.phaseflow.Precision;
import io.phaseflow.internal.model.ArrayModel;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Slab;
import java.util.Objects;

/** A map in a file, read a block at a time by a thread that needs so much memory for it. */
record MapArray(Layout layout, double readingBytes, Blocks blocks) {
    private static final int PLAIN_NUMBERS = 1 << 15;

    @FunctionalInterface
    interface Blocks {
        RowOperator read(long first, int count, Precision precision);
    }

    /** Plain rows pass through the cache a few at a time. Other layouts pay for each read, so they get whole blocks. */
    static MapArray of(String name, ArrayModel model, int n, boolean complex, NdArray array, boolean plain) {
        Layout one = new Layout(model, n, 0, complex);
        Layout layout = one.withRows(array.shape()[0] * one.rowsEach());
        int atOnce = plain ? Math.max(1, PLAIN_NUMBERS / layout.width()) : layout.perBlock(layout.units());
        ArrayModel.Source source = new ArrayModel.Source(
                name,
                (first, count) -> {
                    Slab slab = Dataset.read(array, first, count);
                    return new double[][] {slab.re(), Objects.requireNonNullElse(slab.im(), new double[0])};
                },
                atOnce);
        double parts = complex ? 2 : 1;
        // The numbers, and a copy that turns or converts them.
        return new MapArray(
                layout,
                2 * parts * Units.onHeap(8.0 * atOnce * model.numbersEach(layout) / parts),
                (first, count, precision) -> model.operator(layout, source, first, count, precision));
    }
}
