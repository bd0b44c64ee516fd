package io.phaseflow.spark.internal.result;

import java.util.Set;

/**
 * How a solve ran.
 *
 * @param kernels and {@code netlib}, of the JVMs that did the work
 * @param replayed passes that a checkpoint saved
 */
public record Execution(
        String engine,
        int partitions,
        Set<String> kernels,
        Set<String> netlib,
        double readSeconds,
        double solveSeconds,
        int replayed) {}
