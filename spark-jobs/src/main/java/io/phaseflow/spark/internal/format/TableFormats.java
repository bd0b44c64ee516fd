package io.phaseflow.spark.internal.format;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Tables whose log, and not their folder, says which Parquet files count. Reading all of them would bring back deleted rows. */
final class TableFormats {
    private static final Map<String, String> LOGS = new TreeMap<>(Map.of(
            "_delta_log",
            "a Delta table",
            ".hoodie",
            "a Hudi table",
            "_spark_metadata",
            "the output of a Spark stream",
            "metadata",
            "an Iceberg table"));
    /** A data file lies at most so many folders deep in its table. */
    private static final int DEEPEST = 4;

    private TableFormats() {}

    /** Refuses the entries of a folder or glob that are part of one. */
    static void refuse(Location given, List<Location> entries) throws IOException {
        Location entry = entries.stream()
                .filter(one -> one.name().matches(".*\\.parquet|.+=.*|data|metadata"))
                .findFirst()
                .orElse(null);
        for (int up = 0; entry != null && up < DEEPEST; up++) {
            for (Map.Entry<String, String> log : LOGS.entrySet()) {
                Location folder = entry.sibling(log.getKey());
                if (folder.isFolder()
                        && (!log.getKey().equals("metadata")
                                || folder.list().stream()
                                        .anyMatch(file -> file.name().endsWith(".metadata.json")))) {
                    throw new InputException(
                            given + " is " + log.getValue()
                                    + ", whose folder may hold rows that no longer count; load it with spark.read and pass the DataFrame (docs/dataframes.md), or write it out as plain Parquet");
                }
            }
            entry = entry.parent();
            entry = entry != null && entry.name().matches(".+=.*|data") ? entry : null;
        }
    }
}
