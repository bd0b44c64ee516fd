package io.phaseflow.spark.internal.input;

import io.phaseflow.InputException;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.dense.DenseModel;
import io.phaseflow.internal.model.diffraction.DiffractionModel;
import io.phaseflow.internal.model.quadratic.QuadraticModel;
import io.phaseflow.internal.model.sparse.SparseModel;
import io.phaseflow.internal.model.sparse.SparseRows;
import io.phaseflow.internal.model.user.UserRows;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.python.PythonOperator;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What the first array of a solve is. Here each model is registered with the commands. */
public enum Role {
    MATRIX,
    PHASES,
    MASKS,
    QUADRATIC,

    /**
     * A linear operator in the Python process that called. Its array is a sparse stand-in of the same shape and type, beside which
     * lie the pipes. The stand-in holds one product of the operator, by which a checkpoint tells it from another.
     */
    OPERATOR;

    /** Has the commonest loops compiled while the arguments are read. */
    public static void warmEarly() {
        DenseModel.warmEarly();
    }

    /** The name of the readings. */
    String readings(boolean intensities) {
        return this == QUADRATIC ? "values" : intensities ? "intensities" : "amplitudes";
    }

    void check(Inputs inputs, NdArray map, NdArray readings) {
        if (this == PHASES && map.complex()) {
            throw new InputException(
                    inputs.map + " is complex, but --phases takes angles in radians; pass it as --matrix");
        }
        if (this != QUADRATIC && readings.complex()) {
            throw new InputException(
                    inputs.readings + " is complex, but amplitudes and intensities are real; save its modulus");
        }
    }

    /** Null if the sizes do not match in any arrangement. */
    @Nullable
    Orientation orient(Inputs.Arrangement way, NdArray map, NdArray readings) {
        return switch (this) {
            case MATRIX, PHASES, OPERATOR -> Orientation.rows(map, readings, way);
            case MASKS -> Orientation.masks(map, readings, way.stackAxis());
            case QUADRATIC -> Orientation.matrices(map, readings, way.stackAxis());
        };
    }

    /** What the sizes must satisfy. */
    String rule() {
        return this == MASKS
                ? "the patterns must have the shape of the masks or a larger one, with perhaps a last axis of bands"
                : "there must be one measurement for each " + (this == QUADRATIC ? "matrix" : "row");
    }

    MapArray open(String name, Orientation arrays, @Nullable Double period) {
        NdArray map = arrays.map();
        int n = Shapes.size(arrays.shape());
        long units = map.shape()[0];
        SparseArray sparse = map.sparse();
        if (this == MATRIX && sparse != null) {
            return new MapArray(
                    new Layout(new SparseModel(sparse.values().re().length), n, units, map.complex()),
                    0,
                    null,
                    (first, count, precision, mapped) -> {
                        SparseArray.Rows rows = sparse.rows(first, count);
                        return new SparseRows(
                                n,
                                rows.starts(),
                                rows.columns(),
                                rows.values().re(),
                                rows.values().im(),
                                row -> name + ", stored entries of row " + (first + row));
                    });
        }
        return switch (this) {
            case MATRIX ->
                MapArray.of(
                        name, new DenseModel(false, map.scalar().fitsFloat()), n, map.complex(), map, map.cheapRows());
            case PHASES ->
                MapArray.of(
                        name,
                        new DenseModel(true),
                        n,
                        true,
                        period == null
                                ? map
                                : Views.through(
                                        map,
                                        (offset, count) -> map.read(offset, count)
                                                .map(levels -> Vectors.scale(levels, 2 * Math.PI / period))),
                        map.cheapRows());
            case MASKS ->
                MapArray.of(
                        name,
                        new DiffractionModel(
                                arrays.shape(),
                                Shapes.ints(
                                        Arrays.copyOfRange(arrays.readings().shape(), 1, arrays.shape().length + 1))),
                        n,
                        true,
                        map,
                        false);
            case QUADRATIC -> MapArray.of(name, new QuadraticModel(), n, map.complex(), map, false);
            case OPERATOR -> {
                UserRows rows = new UserRows(new PythonOperator(name, Math.toIntExact(units), n, map.complex()));
                yield new MapArray(rows.layout(), 0, null, (first, count, precision, mapped) -> rows);
            }
        };
    }
}
