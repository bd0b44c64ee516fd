package io.phaseflow.spark.internal.cli;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.scan.Quantities;
import io.phaseflow.spark.internal.scan.ScanGeometry;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of a regular scan, and of 4D-STEM. */
final class ElectronFlags {
    @Option(
            names = "--scan-step",
            paramLabel = "L[,L]",
            description = "In place of --positions: the step of a raster, or those down and across.")
    private @Nullable String step;

    @Option(
            names = "--scan-shape",
            paramLabel = "NyxNx",
            description = "Its rows and columns, if the frames are one stack.")
    private @Nullable String shape;

    @Option(
            names = "--voltage",
            paramLabel = "KV",
            description = "Of an electron beam, such as 200kV, in place of --wavelength.")
    private @Nullable String voltage;

    @Option(
            names = "--convergence-angle",
            paramLabel = "MRAD",
            description = "Its semi-angle, such as 21mrad. The bright-field disc then calibrates the detector.")
    private @Nullable String angle;

    @Option(
            names = "--defocus",
            paramLabel = "L",
            description = "How far before the sample its focus is, for the first probe (default: several are tried).")
    private @Nullable String defocus;

    private static double positive(String text, String unit, String flag) {
        Settings.require(
                text.matches("\\d*\\.?\\d*[1-9]\\d*(\\.\\d*)? ?" + unit)
                        && text.chars().filter(c -> c == '.').count() < 2,
                flag + " takes a number above 0 followed by " + unit + ", not '" + text + "'");
        return Double.parseDouble(text.replace(unit, ""));
    }

    @Nullable
    Double wavelength() {
        return voltage == null ? null : Quantities.electronWavelength(1e3 * positive(voltage, "kV", "--voltage"));
    }

    ScanGeometry.@Nullable Raster raster() {
        Settings.require(step != null || shape == null, "--scan-shape needs --scan-step");
        return step == null
                ? null
                : new ScanGeometry.Raster(
                        ScanFlags.metres(step.replaceFirst(",.*", ""), "--scan-step"),
                        ScanFlags.metres(step.replaceFirst("[^,]*,", ""), "--scan-step"),
                        Commands.lengths(shape, "--scan-shape"));
    }

    ScanGeometry.@Nullable Aperture aperture() {
        Settings.require(angle != null || defocus == null, "--defocus needs --convergence-angle");
        return angle == null
                ? null
                : new ScanGeometry.Aperture(
                        1e-3 * positive(angle, "mrad", "--convergence-angle"), ScanFlags.length(defocus, "--defocus"));
    }
}
