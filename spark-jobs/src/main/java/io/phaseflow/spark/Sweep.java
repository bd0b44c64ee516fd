package io.phaseflow.spark;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.sweep.SweepFile;
import io.phaseflow.spark.internal.sweep.SweepJob;
import io.phaseflow.spark.internal.sweep.SweepTables;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * A grid of random trials, or a search for thresholds, run as tasks of the caller's Spark. The tables have the columns of the
 * command's CSV files, with null for a number that is missing.
 */
public final class Sweep {
    private final Dataset<Row> trials;
    private final Dataset<Row> summary;
    private final Dataset<Row> thresholds;

    private Sweep(SparkSession spark, Location folder) throws IOException {
        trials = SweepTables.read(spark, folder.child("trials.csv"));
        summary = SweepTables.read(spark, folder.child("summary.csv"));
        thresholds = SweepTables.read(spark, folder.child("thresholds.csv"));
    }

    /**
     * Runs a sweep and leaves no files.
     *
     * @param keys the text of a sweep file, such as {@code model = real, n = 50, ratios = [2, 3], trials = 10}
     * @throws InputException if the sweep cannot be run as it is written
     */
    public static Sweep run(SparkSession spark, String keys) {
        try {
            Location scratch =
                    Location.of(Files.createTempDirectory("phaseflow-").toString());
            try {
                return run(spark, keys, scratch.child("sweep"));
            } finally {
                scratch.delete();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The same with a folder, which is a path or a Hadoop URI. It gets the report, and a later call resumes or extends it. */
    public static Sweep run(SparkSession spark, String keys, String folder) {
        try {
            return run(spark, keys, Location.of(folder));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Sweep run(SparkSession spark, String keys, Location folder) throws IOException {
        PrintWriter silent = new PrintWriter(Writer.nullWriter(), true);
        new SweepJob(SweepFile.of(keys), List.of(), Cluster.borrow(spark.sparkContext()), silent, silent)
                .run(folder, null);
        return new Sweep(spark, folder);
    }

    /** A row for each trial. */
    public Dataset<Row> trials() {
        return trials;
    }

    /** A row for each cell. */
    public Dataset<Row> summary() {
        return summary;
    }

    /** A row for each curve and rate. */
    public Dataset<Row> thresholds() {
        return thresholds;
    }
}
