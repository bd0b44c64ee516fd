package io.phaseflow.spark.internal.cli;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that choose and tune Spark. */
final class SparkOptions {
    /** A command that has them. */
    interface User {
        SparkOptions spark();
    }

    @Option(
            names = "--master",
            paramLabel = "URL",
            description = "Run on Spark: local[N], spark://HOST:PORT, yarn or k8s://URL.")
    private @Nullable String master;

    @Option(
            names = "--partitions",
            paramLabel = "P",
            description = "Spark partitions (default: by the data's size and the cores).")
    private @Nullable Integer partitions;

    @Mixin
    private ConfFlags conf;

    boolean verbose;
    Consumer<String> warnings = warning -> {};

    @Nullable
    SparkRequest borrowed;

    SparkRequest request() {
        Settings.require(
                borrowed == null || (master == null && conf.values.isEmpty()),
                "a Spark session has its master and settings already; leave out master and conf");
        return new SparkRequest(
                master, partitions, conf.values, verbose, warnings, borrowed == null ? null : borrowed.borrowed());
    }

    /** The same flags for another command. */
    List<String> words() {
        List<String> words = new ArrayList<>(verbose ? List.of("--verbose") : List.of());
        Optional.ofNullable(master).ifPresent(url -> words.add("--master=" + url));
        Optional.ofNullable(partitions).ifPresent(count -> words.add("--partitions=" + count));
        conf.values.forEach((key, value) -> words.add("--conf=" + key + "=" + value));
        return words;
    }
}
