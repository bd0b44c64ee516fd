package io.phaseflow.spark.internal.cli;

import io.phaseflow.spark.internal.format.ArrayRef;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags for what is known of the detector's pixels. */
final class SensorFlags {
    @Option(
            names = "--dark",
            paramLabel = "FRAME",
            description = "A dark frame to subtract, or a stack of them to average.")
    private @Nullable String dark;

    @Option(
            names = "--bad-pixels",
            paramLabel = "MASK",
            description = "Not 0 at the detector's pixels that are to be skipped.")
    private @Nullable String badPixels;

    @Nullable
    ArrayRef dark() throws IOException {
        return dark == null ? null : ArrayRef.parse(dark);
    }

    @Nullable
    ArrayRef badPixels() throws IOException {
        return badPixels == null ? null : ArrayRef.parse(badPixels);
    }
}
