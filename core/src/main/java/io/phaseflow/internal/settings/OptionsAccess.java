package io.phaseflow.internal.settings;

import io.phaseflow.Options;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lets {@link Options} hand its contents to the other module without a public accessor. */
public final class OptionsAccess {
    private static volatile @Nullable Function<Options, Settings> unwrap;

    private OptionsAccess() {}

    public static void grant(Function<Options, Settings> accessor) {
        unwrap = accessor;
    }

    public static Settings settings(Options options) {
        return Objects.requireNonNull(unwrap).apply(options);
    }
}
