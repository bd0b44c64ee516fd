package io.phaseflow.spark.internal.cluster;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.HadoopSettings;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What the command line asks of Spark. It names no Spark class, so that a local run loads none.
 *
 * @param borrowed gives the caller's own Spark, which is used as it is and left running
 */
public record SparkRequest(
        @Nullable String master,
        @Nullable Integer partitions,
        Map<String, String> conf,
        boolean verbose,
        Consumer<String> warnings,
        @Nullable Supplier<Cluster> borrowed) {
    private static final String HADOOP = "spark.hadoop.";
    private static final Pattern LOCAL = Pattern.compile("local(?:\\[(\\*|[1-9]\\d{0,3})])?");

    /** The settings that concern only cached blocks and file stores, and not how tasks are run. */
    private static final Pattern STORAGE = Pattern.compile("spark\\.(\\w+\\.compress|memory\\..*|hadoop\\..*)");

    public SparkRequest {
        if (partitions != null && (partitions < 1 || partitions > 1_000_000)) {
            throw new InputException("--partitions must be between 1 and 1000000, not " + partitions);
        }
    }

    public SparkRequest(
            @Nullable String master,
            @Nullable Integer partitions,
            Map<String, String> conf,
            boolean verbose,
            Consumer<String> warnings) {
        this(master, partitions, conf, verbose, warnings, null);
    }

    public static boolean submitted() {
        return System.getProperty("spark.master") != null;
    }

    /** Whether a job that can run either way is to run on Spark. The launcher may use spark-submit for its connectors alone. */
    public boolean wanted() {
        return master != null
                || borrowed != null
                || (submitted() && !Boolean.getBoolean("phaseflow.alone"))
                || conf.containsKey("spark.master");
    }

    /**
     * The number of threads, if Spark would be no more than a pool of them in this JVM: the master is local, and
     * nothing else is asked of Spark, by a setting or by {@code --verbose}. Otherwise null.
     */
    public @Nullable Integer plainThreads() throws IOException {
        Matcher local = LOCAL.matcher(master == null ? "local[*]" : master);
        if (!local.matches()
                || borrowed != null
                || verbose
                || !conf.isEmpty()
                || System.getProperties().stringPropertyNames().stream().anyMatch(key -> key.startsWith("spark."))
                || !defaults().keySet().stream().allMatch(STORAGE.asMatchPredicate())) {
            return null;
        }
        String count = Objects.requireNonNullElse(local.group(1), "1");
        return count.equals("*") ? Runtime.getRuntime().availableProcessors() : Integer.parseInt(count);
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
