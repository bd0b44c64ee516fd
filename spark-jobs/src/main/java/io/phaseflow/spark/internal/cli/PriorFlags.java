package io.phaseflow.spark.internal.cli;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags for what is known of the signal, which both {@code solve} and {@code cdi} have. */
final class PriorFlags {
    @Option(names = "--support", paramLabel = "MASK", description = "Not 0 where the signal may be.")
    @Nullable
    String support;

    @Option(names = "--nonnegative", description = "The signal is real, and no entry is negative.")
    boolean nonnegative;
}
