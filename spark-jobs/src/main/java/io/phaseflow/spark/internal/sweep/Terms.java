package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Precision;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.spark.internal.report.Json;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What all trials of a folder have in common, so that a sweep with other terms cannot extend it. */
record Terms(
        long seed,
        double tolerance,
        double threshold,
        Precision precision,
        int trialsPerMatrix,
        Recipe.@Nullable Given given)
        implements Serializable {
    /** As text, so that a comparison after a trip through JSON is exact. */
    Map<String, Object> fields() {
        return new Json.Builder()
                .put("seed", Long.toString(seed))
                .put("tolerance", Double.toHexString(tolerance))
                .put("success-threshold", Double.toHexString(threshold))
                .put("precision", Names.of(precision))
                .put("trials-per-matrix", Integer.toString(trialsPerMatrix))
                .put(
                        "matrix",
                        given == null
                                ? "none"
                                : Integer.toHexString(Objects.hash(
                                        given.n(),
                                        Arrays.hashCode(given.re()),
                                        Arrays.hashCode(given.im()),
                                        given.phases())))
                .map();
    }
}
