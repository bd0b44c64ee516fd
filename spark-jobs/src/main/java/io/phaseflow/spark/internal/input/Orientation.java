package io.phaseflow.spark.internal.input;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.input.Inputs.StackAxis;
import io.phaseflow.spark.internal.input.Inputs.Transposed;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The two arrays turned so that rows, masks or matrices come first, and columns or bands last.
 *
 * @param shape of the signal
 * @param note what had to be turned, or empty
 */
record Orientation(NdArray map, NdArray readings, int[] shape, String note) {
    /** The readings with one row for each unit, and their other axes flattened. */
    private static NdArray table(NdArray readings, @Nullable StackAxis axis) {
        NdArray b = Views.squeezed(readings);
        return b.shape().length > 2 ? Views.flattened(first(b, axis == StackAxis.LAST)) : b;
    }

    static @Nullable Orientation rows(NdArray map, NdArray readings, Inputs.Arrangement way) {
        NdArray b = table(readings, way.stackAxis());
        if (map.shape().length <= 2) {
            NdArray a = Views.padded(map, 2);
            return matrix(
                    a,
                    readings.shape().length == 2 && Math.min(a.shape()[0], a.shape()[1]) == 1 ? readings : b,
                    way.transposed());
        }
        NdArray patterns = first(map, way.stackAxis() == StackAxis.LAST);
        Orientation flat = matrix(Views.flattened(patterns), b, way.transposed());
        return flat == null || flat.map.shape()[0] != patterns.shape()[0]
                ? null
                : new Orientation(flat.map, flat.readings, rest(patterns), flat.note);
    }

    private static NdArray first(NdArray stack, boolean last) {
        return last ? Views.moved(stack, stack.shape().length - 1, 0) : stack;
    }

    private static int[] rest(NdArray stack) {
        long[] shape = Arrays.copyOfRange(stack.shape(), 1, stack.shape().length);
        if (Shapes.size(shape) > 1 << 29) {
            throw new InputException("a signal of " + Shapes.text(shape) + " entries is beyond the limit of 2^29");
        }
        return Shapes.ints(shape);
    }

    private static @Nullable Orientation matrix(NdArray a, NdArray given, @Nullable Transposed said) {
        boolean vector = given.shape().length < 2;
        NdArray b = Views.padded(given, 2);
        List<Transposed> fits = Stream.of(Transposed.values())
                .filter(way -> said == null ? !(vector && turnsReadings(way)) : way == said)
                .filter(way -> a.shape()[turnsMatrix(way) ? 1 : 0] == b.shape()[turnsReadings(way) && !vector ? 1 : 0])
                .toList();
        if (fits.isEmpty()) {
            return null;
        }
        Transposed way = fits.get(0);
        boolean tall = a.shape()[turnsMatrix(way) ? 1 : 0] >= a.shape()[turnsMatrix(way) ? 0 : 1];
        if (fits.size() > 1 && !(way == Transposed.NONE && tall)) {
            throw new InputException(
                    "a matrix of " + Shapes.text(a.shape()) + " and measurements of " + Shapes.text(b.shape())
                            + " match in more than one way; say which is stored transposed with --transposed "
                            + fits.stream().map(Names::of).collect(Collectors.joining(" or ")));
        }
        NdArray rows = turnsMatrix(way) ? Views.reversed(a) : a;
        String note = said == null && way != Transposed.NONE
                ? "took "
                        + (way == Transposed.BOTH
                                ? "the matrix and the measurements"
                                : "the " + (way == Transposed.MATRIX ? "matrix" : "measurements"))
                        + " as stored transposed, since only then do the sizes match"
                : said == null && fits.contains(Transposed.READINGS)
                        ? "the measurements are square, and each column was taken as one system; if each row is, pass --transposed readings"
                        : "";
        return new Orientation(rows, turnsReadings(way) && !vector ? Views.reversed(b) : b, rest(rows), note);
    }

    private static boolean turnsMatrix(Transposed way) {
        return way == Transposed.MATRIX || way == Transposed.BOTH;
    }

    private static boolean turnsReadings(Transposed way) {
        return way == Transposed.READINGS || way == Transposed.BOTH;
    }

    static @Nullable Orientation masks(NdArray given, NdArray patterns, @Nullable StackAxis axis) {
        long[] stored = given.shape();
        int rank = stored.length;
        if (rank < 2 || rank > 4) {
            throw new InputException("the masks are " + Shapes.text(stored)
                    + "; they must be K x (the shape of x), for x with one to three axes");
        }
        if (axis == null && stored[0] > 32 && stored[rank - 1] <= 32 && stored[0] > 4 * stored[rank - 1]) {
            throw new InputException(
                    "masks of " + Shapes.text(stored) + " could be " + stored[0] + " masks, or " + stored[rank - 1]
                            + " with their axis last as MATLAB keeps them; pass --stack-axis first or --stack-axis last");
        }
        NdArray masks = first(given, axis == StackAxis.LAST);
        // Frames from a TIFF stack come first, however the masks are kept.
        for (boolean last : axis == StackAxis.LAST ? List.of(true, false) : List.of(false)) {
            NdArray b = Views.padded(first(Views.padded(patterns, 1), last), rank + 1);
            if (b.shape().length == rank + 1
                    && b.shape()[0] == masks.shape()[0]
                    && IntStream.range(1, rank).allMatch(k -> b.shape()[k] >= masks.shape()[k])) {
                return new Orientation(
                        masks,
                        b,
                        rest(masks),
                        Arrays.equals(b.shape(), 0, rank, masks.shape(), 0, rank)
                                ? ""
                                : "the patterns are larger than the masks, so they were taken as oversampled and the masks padded with zeros");
            }
        }
        return null;
    }

    static @Nullable Orientation matrices(NdArray given, NdArray readings, @Nullable StackAxis axis) {
        NdArray y = Views.padded(table(readings, axis), 2);
        long[] stored = given.shape();
        boolean last = stored.length == 3 && (axis == null ? stored[1] != stored[2] : axis == StackAxis.LAST);
        NdArray matrices = first(given, last);
        long[] shape = matrices.shape();
        if (shape.length != 3 || shape[1] != shape[2] || shape[1] > 30_000) {
            throw new InputException("the matrices are " + Shapes.text(stored)
                    + "; they must be m x n x n, or n x n x m, with n at most 30000");
        }
        NdArray values = y.shape()[0] == shape[0] ? y : Views.reversed(y);
        return values.shape()[0] != shape[0]
                ? null
                : new Orientation(
                        matrices,
                        values,
                        new int[] {(int) shape[1]},
                        last && axis == null ? "took the last axis as the one that counts the matrices" : "");
    }
}
