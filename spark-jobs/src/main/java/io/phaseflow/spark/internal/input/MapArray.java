package io.phaseflow.spark.internal.input;

import io.phaseflow.Precision;
import io.phaseflow.internal.model.ArrayModel;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Slab;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A map in a file, read a block at a time by a thread that needs so much memory for it.
 * {@code mappable} is the precision in which its blocks can stay in the file, if there is one. */
record MapArray(
        Layout layout, double readingBytes, @Nullable Precision mappable, Blocks blocks) {
    private static final int PLAIN_NUMBERS = 1 << 15;

    @FunctionalInterface
    interface Blocks {
        RowOperator read(long first, int count, Precision precision, boolean mapped);
    }

    /** Plain rows pass through the cache a few at a time. Other layouts pay for each read, so they get whole blocks. */
    static MapArray of(String name, ArrayModel model, int n, boolean complex, NdArray array, boolean plain) {
        Layout one = new Layout(model, n, 0, complex);
        Layout layout = one.withRows(array.shape()[0] * one.rowsEach());
        int atOnce = plain ? Math.max(1, PLAIN_NUMBERS / layout.width()) : layout.perBlock(layout.units());
        ArrayModel.Reader reader = (first, count) -> {
            Slab slab = Dataset.read(array, first, count);
            return new double[][] {slab.re(), Objects.requireNonNullElse(slab.im(), new double[0])};
        };
        RawArray inPlace = model.mapsRows() ? RawArray.of(name, array, true) : null;
        double parts = complex ? 2 : 1;
        // The numbers, and a copy that turns or converts them.
        return new MapArray(
                layout,
                2 * parts * Units.onHeap(8.0 * atOnce * model.numbersEach(layout) / parts),
                inPlace != null && inPlace.maps() ? inPlace.precision() : null,
                (first, count, precision, mapped) -> model.operator(
                        layout,
                        new ArrayModel.Source(name, reader, atOnce, RawArray.of(name, array, mapped)),
                        first,
                        count,
                        precision));
    }
}
