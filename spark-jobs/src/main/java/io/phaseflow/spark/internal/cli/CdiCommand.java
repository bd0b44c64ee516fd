package io.phaseflow.spark.internal.cli;

import io.phaseflow.internal.settings.Key;
import io.phaseflow.spark.internal.scan.Sources;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code cdi}. */
@Command(description = "Recovers an object from one oversampled diffraction pattern, in two or three dimensions.")
final class CdiCommand implements Commands.Action, SparkOptions.User {
    @Option(
            names = "--starts",
            paramLabel = "K",
            description = "Random starts, which run as parallel tasks (default: 12).")
    private @Nullable Integer starts;

    @Mixin
    private PriorFlags prior;

    @Mixin
    private CenterFlags center;

    @Mixin
    private ScanFlags scan;

    @Override
    public Map<String, String> help() {
        return ScanFlags.help("", "--fit", "--modes", "--holdout", "--stack-axis");
    }

    @Override
    public SparkOptions spark() {
        return scan.spark;
    }

    @Override
    public int run(PrintWriter out, PrintWriter err) throws IOException {
        return scan.run(
                out,
                err,
                settings -> center.applied(settings)
                        .with(Key.NONNEGATIVE, prior.nonnegative)
                        .with(Key.STARTS, starts),
                Sources::single,
                "support",
                prior.support);
    }
}
