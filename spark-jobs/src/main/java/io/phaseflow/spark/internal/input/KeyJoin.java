package io.phaseflow.spark.internal.input;

import io.phaseflow.InputException;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Puts the rows of one table in the order of another, by a key. */
final class KeyJoin {
    /** Larger whole numbers are not all doubles. */
    private static final double LARGEST = 0x1p53;

    private KeyJoin() {}

    /** The measurements, in memory. A row of the map that has none gets NaN. */
    static NdArray arranged(NdArray values, NdArray ownKeys, NdArray mapKeys) throws IOException {
        Settings.require(
                values.shape().length > 0 && ownKeys.size() == values.shape()[0],
                "--key must be a column of the table that has the measurements");
        Memory.require(16.0 * values.size() + 200.0 * mapKeys.size(), "the join by --key");
        Map<Long, Integer> own = rows(ownKeys);
        Map<Long, Integer> wanted = rows(mapKeys);
        Settings.require(
                wanted.keySet().containsAll(own.keySet()), "a measurement has a --key that no row of the map has");
        int width = (int) (values.size() / ownKeys.size());
        long[] shape = values.shape().clone();
        shape[0] = wanted.size();
        return Views.of(shape, values.readAll().map(part -> {
            double[] out = Vectors.of(wanted.size() * width, k -> Double.NaN);
            own.forEach((key, row) ->
                    System.arraycopy(part, row * width, out, Objects.requireNonNull(wanted.get(key)) * width, width));
            return out;
        }));
    }

    private static Map<Long, Integer> rows(NdArray keys) throws IOException {
        Map<Long, Integer> rows = new HashMap<>();
        for (double key : keys.readAll().re()) {
            if (key != Math.rint(key) || Math.abs(key) >= LARGEST || rows.put((long) key, rows.size()) != null) {
                throw new InputException("--key must be whole numbers below 2^53, each once in a table, and "
                        + Names.brief(key) + " is not; for other keys, join DataFrames");
            }
        }
        return rows;
    }
}
