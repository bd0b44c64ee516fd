package io.phaseflow.spark.internal.cli;

import java.util.LinkedHashMap;
import java.util.Map;
import picocli.CommandLine.Option;

/** Spark's settings. Those of Hadoop among them matter to every command that opens a URI. */
final class ConfFlags {
    @Option(
            names = "--conf",
            paramLabel = "KEY=VALUE",
            description = "A Spark setting, such as spark.hadoop.fs.s3a.endpoint; may be repeated.")
    Map<String, String> values = new LinkedHashMap<>();
}
