package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.model.scan.Experiment;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Everything that the command line says about a scan.
 *
 * @param inputs the arrays besides the frames, by their flags
 * @param design makes the experiment from them
 */
public record ScanRequest(
        String command,
        ArrayRef frames,
        boolean intensities,
        boolean stackLast,
        TextOptions text,
        Map<String, ArrayRef> inputs,
        Design design,
        Settings settings,
        SparkRequest spark,
        Output output) {
    /** Whether the frames are one pattern, of one to three axes. */
    boolean single() {
        return command.equals("cdi");
    }

    /** Reads the geometry. */
    @FunctionalInterface
    public interface Design {
        Experiment of(Sources sources) throws IOException;
    }

    /** Where the results go, and what they are scored against. */
    public record Output(
            Location folder,
            Formats.Output format,
            boolean overwrite,
            double checkpointSeconds,
            @Nullable ArrayRef truth) {}
}
