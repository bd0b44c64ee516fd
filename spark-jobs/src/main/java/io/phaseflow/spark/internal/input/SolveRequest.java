package io.phaseflow.spark.internal.input;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.storage.Location;
import org.jspecify.annotations.Nullable;

/** Everything that the command line says about a solve. A null checkpoint interval is left to the job. */
public record SolveRequest(
        Inputs inputs,
        Settings settings,
        SparkRequest spark,
        @Nullable ArrayRef truth,
        Location out,
        Formats.Output format,
        boolean overwrite,
        @Nullable Double checkpointSeconds) {
    public SolveRequest with(Settings other) {
        return new SolveRequest(inputs, other, spark, truth, out, format, overwrite, checkpointSeconds);
    }
}
