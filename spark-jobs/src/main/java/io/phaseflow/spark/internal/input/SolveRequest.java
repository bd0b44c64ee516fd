package io.phaseflow.spark.internal.input;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.SparkRequest;

/** Everything that the command line says about a solve. */
public record SolveRequest(Inputs inputs, Settings settings, SparkRequest spark, Destination destination) {
    public SolveRequest with(Settings other) {
        return new SolveRequest(inputs, other, spark, destination);
    }
}
