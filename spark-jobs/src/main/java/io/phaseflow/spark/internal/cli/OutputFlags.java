package io.phaseflow.spark.internal.cli;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.input.Destination;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags for where a job begins, and where its results go. */
final class OutputFlags {
    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder for the results.")
    private String out = "";

    @Option(names = "--overwrite", description = "Replace the results in that folder.")
    private boolean overwrite;

    @Option(
            names = "--format",
            paramLabel = "npy|mat|csv|parquet|tif|h5|cxi",
            description = "Write x in this format too.")
    private Formats.Output format = Formats.Output.NPY;

    @Option(
            names = "--start",
            paramLabel = "Z0|DIR",
            description = "Begin from this signal, or from the folder of an earlier result.")
    private @Nullable String start;

    @Option(
            names = "--truth",
            paramLabel = "X",
            description = "Score the answer against this; it never affects the run.")
    private @Nullable String truth;

    @Option(
            names = "--checkpoint-seconds",
            paramLabel = "S",
            description = "Seconds between checkpoints (default: 60).")
    private @Nullable Double checkpointSeconds;

    /** For a result folder, its x. */
    @Nullable
    ArrayRef start() throws IOException {
        ArrayRef ref = start == null ? null : ArrayRef.parse(start);
        return ref != null
                        && ref.location().isFolder()
                        && ref.location().child("result.json").exists()
                ? new ArrayRef(ref.location().child("x.npy"), ArrayFile.ONLY)
                : ref;
    }

    Destination destination() throws IOException {
        Settings.require(
                checkpointSeconds == null || checkpointSeconds >= 0, "--checkpoint-seconds must not be negative");
        return new Destination(
                Location.of(out), format, overwrite, checkpointSeconds, truth == null ? null : ArrayRef.parse(truth));
    }
}
