package io.phaseflow.spark.internal.input;

import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.storage.Location;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Where the results of a job go, and what they are scored against.
 *
 * @param checkpointSeconds null unless the user has set them
 */
public record Destination(
        Location folder,
        Formats.Output format,
        boolean overwrite,
        @Nullable Double checkpointSeconds,
        @Nullable ArrayRef truth)
        implements Serializable {}
