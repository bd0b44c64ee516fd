package io.phaseflow.spark;

import io.phaseflow.InputException;
import io.phaseflow.Options;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.OptionsAccess;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.LibraryResult;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;

/**
 * Solves a system whose rows are those of a table. The features are columns of numbers, of arrays or of Spark ML vectors, which are
 * joined end to end. Columns {@code a_re} and {@code a_im} make the complex feature {@code a}. A measurement that is null is missing.
 *
 * <p>The answer has a row for each unknown: its {@code index}, {@code re} and {@code im}, and the solve's {@code status},
 * {@code residual} and {@code explanation}.
 */
public final class DataFrames {
    private DataFrames() {}

    /** From a column of |a·x|. @throws InputException if the table or the options cannot be used */
    public static Dataset<Row> solveAmplitudes(
            Dataset<Row> table, List<String> features, String amplitudes, Options options) {
        return solve(table, features, amplitudes, false, options);
    }

    /** From a column of |a·x|². */
    public static Dataset<Row> solveIntensities(
            Dataset<Row> table, List<String> features, String intensities, Options options) {
        return solve(table, features, intensities, true, options);
    }

    private static Dataset<Row> solve(
            Dataset<Row> table, List<String> features, String measured, boolean intensities, Options options) {
        Settings.require(!features.isEmpty(), "name at least one column of features");
        List<String> names = List.of(table.columns());
        boolean complex = !names.contains(features.get(0)) && names.contains(features.get(0) + "_im");
        List<String> wanted = Stream.concat(
                        (complex ? Stream.of("_re", "_im") : Stream.of(""))
                                .flatMap(part -> features.stream().map(name -> name + part)),
                        Stream.of(measured))
                .toList();
        wanted.forEach(name -> Settings.require(
                names.contains(name),
                "the table has no column '" + name + "'; it has "
                        + String.join(", ", names.subList(0, Math.min(40, names.size())))));
        int count = features.size();
        // A query may give its rows in another order each time that it runs, so it runs once.
        JavaRDD<MeasuredRow> rows = table.select(wanted.stream()
                        .map(name -> table.col("`" + name.replace("`", "``") + "`"))
                        .toArray(Column[]::new))
                .toJavaRDD()
                .map(row -> {
                    double[] measurement = numbers(row, row.size() - 1, row.size());
                    Settings.require(measurement.length == 1, "the measurement must be one number in each row");
                    double amplitude = intensities ? Readings.root(measurement[0]) : measurement[0];
                    return complex
                            ? MeasuredRow.complex(numbers(row, 0, count), numbers(row, count, 2 * count), amplitude)
                            : MeasuredRow.real(numbers(row, 0, count), amplitude);
                })
                .persist(StorageLevel.DISK_ONLY());
        try {
            Settings settings = OptionsAccess.settings(options);
            return answer(
                    table,
                    SparkPhaseFlow.solve(
                            rows,
                            intensities
                                    ? settings.with(Key.INTENSITIES, true)
                                            .with(Key.SATURATION, Math.sqrt(settings.get(Key.SATURATION)))
                                    : settings,
                            iteration -> true));
        } finally {
            rows.unpersist(false);
        }
    }

    private static double[] numbers(Row row, int from, int to) throws ReflectiveOperationException {
        DoubleStream.Builder all = DoubleStream.builder();
        for (int k = from; k < to; k++) {
            Object cell = row.get(k);
            String type =
                    cell == null ? "" : row.schema().fields()[k].dataType().typeName();
            if (cell != null && type.startsWith("vector")) {
                // Spark ML need not be installed.
                Arrays.stream((double[]) cell.getClass().getMethod("toArray").invoke(cell))
                        .forEach(all::add);
            } else if (type.equals("array")) {
                for (Object entry : row.getList(k)) {
                    all.add(number(entry, row, k));
                }
            } else {
                all.add(number(cell, row, k));
            }
        }
        return all.build().toArray();
    }

    private static double number(@Nullable Object cell, Row row, int column) {
        if (cell == null || cell instanceof Number) {
            return cell == null ? Double.NaN : ((Number) cell).doubleValue();
        }
        throw new InputException("the column '" + row.schema().fields()[column].name() + "' holds "
                + row.schema().fields()[column].dataType().simpleString() + ", not numbers");
    }

    private static Dataset<Row> answer(Dataset<Row> table, LibraryResult result) {
        Solution found = result.solution();
        double[] x = Phase.complex(found.x(), found.n());
        String status = Names.of(found.status());
        String explanation = String.join(
                " ",
                Stream.concat(Stream.of(found.explanation()), found.flaws().warnings().stream())
                        .toList());
        return table.sparkSession()
                .createDataFrame(
                        IntStream.range(0, found.n())
                                .mapToObj(j -> RowFactory.create(
                                        j, x[j], x[found.n() + j], status, found.residual(), explanation))
                                .toList(),
                        StructType.fromDDL(
                                "index INT, re DOUBLE, im DOUBLE, status STRING, residual DOUBLE, explanation STRING"));
    }
}
