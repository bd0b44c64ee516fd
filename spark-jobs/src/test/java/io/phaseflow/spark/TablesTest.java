package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Field;
import io.phaseflow.InputException;
import io.phaseflow.Options;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** DataFrames, and the Parquet that Spark writes of them. */
class TablesTest {
    private static final int N = 4, M = 60;

    @TempDir
    static Path folder;

    private static SparkSession spark;
    private static Dataset<Row> table;
    private static final double[] X = {1, -2, 0.5, 3};

    @BeforeAll
    static void start() throws IOException {
        spark = SparkSession.builder()
                .master("local[2]")
                .config("spark.ui.enabled", "false")
                .config("spark.driver.host", "127.0.0.1")
                .config("spark.sql.shuffle.partitions", "3")
                .config("spark.sql.warehouse.dir", folder.resolve("warehouse").toString())
                .getOrCreate();
        Random random = new Random(1);
        table = spark.createDataFrame(
                        IntStream.range(0, M)
                                .mapToObj(i -> {
                                    double[] a = Vectors.of(
                                            N, j -> j == i % 5 ? 0 : Math.rint(100 * random.nextGaussian()) / 100);
                                    return RowFactory.create(
                                            (long) i, a[0], a[1], a[2], a[3], Math.abs(Vectors.dot(a, X)));
                                })
                                .toList(),
                        StructType.fromDDL("id LONG, f0 DOUBLE, f1 DOUBLE, f2 DOUBLE, f3 DOUBLE, b DOUBLE"))
                .selectExpr(
                        "*",
                        "array(f0, f1, f2, f3) AS a",
                        "CAST(array(f0, f1, f2, f3) AS ARRAY<DECIMAL(30, 2)>) AS wide",
                        "CAST(f0 AS DECIMAL(6, 2)) AS d0",
                        "b * b AS y",
                        "'text' AS word");
        table.write().parquet(folder + "/rows");
        table.where("id != 7").orderBy("b").select("id", "b").write().parquet(folder + "/camera");
        Cli.write(folder.resolve("x.npy"), Views.of(new long[] {N}, new Slab(X, null)));
    }

    @AfterAll
    static void stop() {
        spark.stop();
    }

    private static void assertAnswer(Dataset<Row> answer) {
        List<Row> rows = answer.orderBy("index").collectAsList();
        assertEquals("exact", rows.get(0).getAs("status"));
        assertEquals(0, Phase.error(Vectors.of(N, j -> rows.get(j).getDouble(1)), X, N), 1e-8);
    }

    @Test
    void aDataFrameGivesADataFrame() {
        assertAnswer(DataFrames.solveAmplitudes(table.repartition(3), List.of("a"), "b", Options.defaults()));
        assertAnswer(DataFrames.solveIntensities(table, List.of("d0", "f1", "f2", "f3"), "y", Options.defaults()));
        assertAnswer(DataFrames.solveAmplitudes(
                table.selectExpr("wide", "IF(id = 3, NULL, b) AS b"), List.of("wide"), "b", Options.defaults()));
        assertAnswer(DataFrames.solveAmplitudes(
                table.selectExpr("transform(a, v -> 0.6 * v) AS c_re", "transform(a, v -> 0.8 * v) AS c_im", "b"),
                List.of("c"),
                "b",
                Options.builder().signal(Field.REAL).build()));
        for (String[] bad : new String[][] {{"word", "holds string"}, {"none", "no column 'none'"}}) {
            assertTrue(assertThrows(
                            InputException.class,
                            () -> DataFrames.solveAmplitudes(table, List.of(bad[0]), "b", Options.defaults()))
                    .getMessage()
                    .contains(bad[1]));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "~rows:wide --amplitudes ~rows:b",
                "~rows:f* --amplitudes ~rows:b",
                "~rows:d0,f1,f2,f3 --intensities ~rows:y",
                "~rows:a --amplitudes ~camera:b --key id"
            })
    void theCommandLineReadsTheSame(String inputs) throws IOException {
        Cli.ok(folder, "solve --matrix " + inputs + " --truth ~x.npy --format parquet --overwrite --out ~o");
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-8);
        assertArrayEquals(Cli.values(folder.resolve("o/x.npy")), Cli.values(folder.resolve("o/x.parquet")));
        assertEquals(
                List.of(0L, 1L, 2L, 3L),
                spark.read().parquet(folder + "/o/x.parquet").collectAsList().stream()
                        .map(row -> row.getAs("index"))
                        .toList());
    }

    @Test
    void aKeyThatRepeatsIsRefused() {
        Cli.refused(
                folder, "solve --matrix ~rows:a --amplitudes ~rows:b --key b --out ~k", "--key must be whole numbers");
    }

    @ParameterizedTest
    @CsvSource({
        "_delta_log/0.json,Delta",
        ".hoodie/a,Hudi",
        "_spark_metadata/0,stream",
        "metadata/v1.metadata.json,Iceberg"
    })
    void aTableWithALogIsRefusedByName(String log, String name) throws IOException {
        table.write().parquet(folder + "/" + name + "/data");
        Files.createDirectories(folder.resolve(name + "/" + log).getParent());
        Files.writeString(folder.resolve(name + "/" + log), "{}");
        for (String path : List.of("", "/data", "/data/*.parquet")) {
            Cli.refused(folder, "inspect ~" + name + path, name);
        }
    }
}
