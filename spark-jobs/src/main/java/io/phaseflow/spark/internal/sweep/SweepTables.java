package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Turns a sweep's tables into DataFrames. A column's type goes by its name, so that it does not depend on the values. */
public final class SweepTables {
    private static final Set<String> TEXTS = Set.of(
            "model ensemble noise trouble signal method init eigensolver loss fitting prior parameters status message version"
                    .split(" "));
    private static final Set<String> COUNTS =
            Set.of(("n m columns max_iterations trial seed success success_fit passes iterations"
                            + " trials successes fit_successes usable wrong wrong_called_usable right right_called_unusable"
                            + " diverged failed fitted within_twice_expected matrices")
                    .split(" "));

    private SweepTables() {}

    /** The rows are held on the driver, so the file need not last, nor be seen by the executors. */
    public static Dataset<Row> read(SparkSession spark, Location file) throws IOException {
        List<String> lines = file.readText().lines().toList();
        String[] names = lines.get(0).split(",", -1);
        StructType schema = new StructType();
        for (String name : names) {
            schema = schema.add(
                    name,
                    TEXTS.contains(name)
                            ? DataTypes.StringType
                            : COUNTS.contains(name) ? DataTypes.LongType : DataTypes.DoubleType);
        }
        List<Row> rows = new ArrayList<>();
        for (String line : lines.subList(1, lines.size())) {
            String[] cells = line.split(",", -1);
            @Nullable Object[] values = new Object[names.length];
            for (int k = 0; k < values.length; k++) {
                values[k] = value(names[k], cells[k]);
            }
            rows.add(RowFactory.create(values));
        }
        return spark.createDataFrame(rows, schema);
    }

    private static @Nullable Object value(String column, String cell) {
        if (TEXTS.contains(column)) {
            return cell;
        }
        if (cell.isEmpty()) {
            return null;
        }
        return COUNTS.contains(column) ? (Object) Long.valueOf(cell) : (Object) Trial.parseNumber(cell);
    }
}
