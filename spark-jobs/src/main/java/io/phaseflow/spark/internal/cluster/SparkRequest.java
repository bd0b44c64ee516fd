package io.phaseflow.spark.internal.cluster;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.HadoopSettings;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What the command line asks of Spark. It names no Spark class, so that a local run loads none. */
public record SparkRequest(
        @Nullable String master,
        @Nullable Integer partitions,
        Map<String, String> conf,
        boolean verbose,
        Consumer<String> warnings) {
    private static final String HADOOP = "spark.hadoop.";

    public SparkRequest {
        if (partitions != null && (partitions < 1 || partitions > 1_000_000)) {
            throw new InputException("--partitions must be between 1 and 1000000, not " + partitions);
        }
    }

    public static boolean submitted() {
        return System.getProperty("spark.master") != null;
    }

    /** Whether a job that can run either way is to run on Spark. The launcher may use spark-submit for its connectors alone. */
    public boolean wanted() {
        return master != null
                || (submitted() && !Boolean.getBoolean("phaseflow.alone"))
                || conf.containsKey("spark.master");
    }

    /** Spark's settings in the file that the launcher names, if there is one. */
    static Map<String, String> defaults() throws IOException {
        String file = System.getProperty("phaseflow.spark.defaults");
        Properties defaults = new Properties();
        if (file != null && Files.exists(Path.of(file))) {
            defaults.load(new StringReader(Files.readString(Path.of(file))));
        }
        return defaults.stringPropertyNames().stream()
                .collect(Collectors.toMap(
                        key -> key, key -> defaults.getProperty(key).strip()));
    }

    /** Gives Hadoop the spark.hadoop.* settings before any file is opened, also where no Spark starts. */
    public static void configureStores(Map<String, String> flags) throws IOException {
        Map<String, String> all = new HashMap<>(defaults());

        System.getProperties().stringPropertyNames().forEach(key -> all.put(key, System.getProperty(key, "")));
        all.putAll(flags);
        Map<String, String> hadoop = new HashMap<>(HadoopSettings.current());
        all.forEach((key, value) -> {
            if (key.startsWith(HADOOP)) {
                hadoop.put(key.substring(HADOOP.length()), value);
            }
        });
        HadoopSettings.use(hadoop);
    }
}
