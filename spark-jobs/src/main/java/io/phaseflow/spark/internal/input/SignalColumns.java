package io.phaseflow.spark.internal.input;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** An array that holds a signal for each column of a solve, along the given axis; −1 if it holds just one. */
public record SignalColumns(String name, NdArray array, int axis) {
    static SignalColumns of(String name, NdArray given, int n, int columns, boolean oneForAll) {
        NdArray array = Views.padded(Views.squeezed(given), 1);
        long[] shape = array.shape();
        if (array.size() == n && (columns == 1 || oneForAll)) {
            return new SignalColumns(name, array, -1);
        }
        if (array.size() != (long) n * columns || (shape[0] != columns && shape[shape.length - 1] != columns)) {
            throw new InputException(name + " is " + Shapes.text(given.shape()) + ", but the signal has " + n
                    + " entries" + (columns > 1 ? " in each of " + columns + " columns" : ""));
        }
        return new SignalColumns(name, array, shape[shape.length - 1] == columns ? shape.length - 1 : 0);
    }

    /** The signals of some columns, as the solvers' vectors. */
    public List<double[]> columns(int first, int count) throws IOException {
        Slab slab = axis < 0 ? array.readAll() : Views.moved(array, axis, 0).slice(0, first, count);
        if (!Arrays.stream(slab.vector()).allMatch(Double::isFinite)) {
            throw new InputException(name + " has an entry that is NaN or infinite");
        }
        int n = slab.re().length / (axis < 0 ? 1 : count);
        return IntStream.range(0, count)
                .map(k -> axis < 0 ? 0 : k * n)
                .mapToObj(at ->
                        slab.map(part -> Arrays.copyOfRange(part, at, at + n)).vector())
                .toList();
    }

    public double[] column(int index) throws IOException {
        return columns(index, 1).get(0);
    }
}
