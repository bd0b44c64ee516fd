package io.phaseflow.spark.internal.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code psf}. */
@Command(description = "Recovers the pupil and its aberrations from a focal stack of a point.")
final class PsfCommand implements Commands.Action, SparkOptions.User {
    @Option(names = "--step", required = true, paramLabel = "L", description = "From one plane to the next.")
    private String step = "";

    @Mixin
    private MicroscopeFlags microscope;

    @Mixin
    private ScanFlags scan;

    @Override
    public Map<String, String> help() {
        return ScanFlags.help("gain,background", "--signal", "--modes");
    }

    @Override
    public SparkOptions spark() {
        return scan.spark;
    }

    @Override
    public int run(PrintWriter out, PrintWriter err) throws IOException {
        double[] optics = microscope.optics();
        double metres = ScanFlags.metres(step, "--step");
        return scan.run(out, err, settings -> settings, sources -> sources.focal(optics, metres));
    }
}
