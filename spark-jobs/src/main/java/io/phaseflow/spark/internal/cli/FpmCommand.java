package io.phaseflow.spark.internal.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code fpm}. */
@Command(description = "Fourier ptychography: recovers a sharper complex image from frames under tilted LEDs.")
final class FpmCommand implements Commands.Action, SparkOptions.User {
    @Option(
            names = "--illumination",
            required = true,
            paramLabel = "SINES",
            description = "Row and column sines of the direction to each LED.")
    private String illumination = "";

    @Option(
            names = "--upsample",
            paramLabel = "U",
            description = "Pixels of the image for one of a frame (default: as the LEDs need).")
    private int upsample;

    @Option(
            names = "--tile",
            paramLabel = "N",
            description = "Cut wider frames into tiles of this side (default: 256).")
    private @Nullable Integer tile;

    @Option(
            names = "--height",
            paramLabel = "L",
            description = "From the LEDs to the sample, which gives each tile its own angles.")
    private @Nullable String height;

    @Mixin
    private MicroscopeFlags microscope;

    @Mixin
    private ScanFlags scan;

    @Override
    public Map<String, String> help() {
        return ScanFlags.help("positions,gain,background", "--signal", "--modes");
    }

    @Override
    public SparkOptions spark() {
        return scan.spark;
    }

    @Override
    public int run(PrintWriter out, PrintWriter err) throws IOException {
        double[] optics = microscope.optics();
        double metres = Objects.requireNonNullElse(ScanFlags.length(height, "--height"), Double.POSITIVE_INFINITY);
        int factor = upsample;
        Integer side = tile;
        return scan.run(
                out,
                err,
                settings -> settings,
                sources -> sources.fourier(optics, metres, factor, side),
                "illumination",
                illumination);
    }
}
