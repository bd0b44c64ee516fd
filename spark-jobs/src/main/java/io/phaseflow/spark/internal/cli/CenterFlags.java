package io.phaseflow.spark.internal.cli;

import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags for where patterns have zero frequency, if that is not left to the data. */
final class CenterFlags {
    @Option(names = "--centered", description = "Zero frequency is in the middle (default: found from the data).")
    private boolean centered;

    @Option(names = "--center", paramLabel = "ROW,COLUMN", description = "The pixel that has zero frequency.")
    private @Nullable String center;

    /** No coordinates stand for the middle. */
    Settings applied(Settings settings) {
        return settings.with(Key.CENTER, center == null && centered ? new int[0] : Commands.pixel(center));
    }
}
