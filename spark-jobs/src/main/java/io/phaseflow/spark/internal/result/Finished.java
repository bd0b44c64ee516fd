package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.input.SolveRequest;

/** A solve that has ended: what was asked, of which data, and how it ran. */
public record Finished(SolveRequest request, Dataset data, Execution execution) {
    Settings settings() {
        return request.settings();
    }
}
