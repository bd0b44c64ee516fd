package io.phaseflow.spark.internal.cli;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.scan.ScanGeometry;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code ptycho}. */
@Command(description = "Recovers an object and its probe from a scan. A length has a unit, as in 3.65mm.")
final class PtychoCommand implements Commands.Action, SparkOptions.User {

    @Option(names = "--positions", paramLabel = "RC", description = "Row and column of each window; or x, y and z.")
    private @Nullable String positions;

    @Option(
            names = "--positions-unit",
            paramLabel = "m|mm|um|nm|px",
            description = "Their unit (default: as the file states, or else pixels).")
    private @Nullable String unit;

    @Option(names = "--probe", paramLabel = "P", description = "A probe to begin with, or a stack of modes.")
    private @Nullable String probe;

    @Option(names = "--fixed-probe", description = "Do not refine it.")
    private boolean fixedProbe;

    @Option(names = "--near-field", description = "The detector is in the near field.")
    private boolean near;

    @Option(
            names = "--focus-distance",
            paramLabel = "L",
            description = "How far before the sample the focus of a near-field beam is.")
    private @Nullable String focus;

    @Option(names = "--wavelength", paramLabel = "L", description = "For the near field, or for a scale bar.")
    private @Nullable String wavelength;

    @Option(names = "--distance", paramLabel = "L", description = "From the sample to the detector.")
    private @Nullable String distance;

    @Option(names = "--detector-pixel", paramLabel = "L", description = "The pitch of the detector.")
    private @Nullable String pixel;

    @Mixin
    private ElectronFlags electron;

    @Mixin
    private CenterFlags center;

    @Mixin
    private ScanFlags scan;

    @Override
    public Map<String, String> help() {
        return ScanFlags.help("positions,gain,background", "--signal");
    }

    @Override
    public SparkOptions spark() {
        return scan.spark;
    }

    @Override
    public int run(PrintWriter out, PrintWriter err) throws IOException {
        Double voltage = electron.wavelength();
        Settings.require(voltage == null || wavelength == null, "give --voltage or --wavelength, not both");
        ScanGeometry beam = new ScanGeometry(
                near || focus != null,
                voltage != null ? voltage : ScanFlags.length(wavelength, "--wavelength"),
                ScanFlags.length(pixel, "--detector-pixel"),
                ScanFlags.length(distance, "--distance"),
                ScanFlags.length(focus, "--focus-distance"),
                unit,
                electron.raster(),
                electron.aperture());
        Settings.require(!beam.near() || beam.aperture() == null, "--convergence-angle belongs to the far field");
        Settings.require(beam.focus() == null || beam.focus() > 0, "--focus-distance must be above 0");

        boolean fixed = fixedProbe;
        return scan.run(
                out,
                err,
                center::applied,
                sources -> sources.ptychography(beam, fixed),
                "positions",
                positions,
                "probe",
                probe);
    }
}
