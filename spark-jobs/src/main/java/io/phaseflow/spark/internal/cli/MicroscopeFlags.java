package io.phaseflow.spark.internal.cli;

import picocli.CommandLine.Option;

/** The flags that describe an objective and its camera. */
final class MicroscopeFlags {
    @Option(names = "--wavelength", required = true, paramLabel = "L", description = "In vacuum, such as 532nm.")
    private String wavelength = "";

    @Option(names = "--pixel", required = true, paramLabel = "L", description = "A pixel at the sample.")
    private String pixel = "";

    @Option(names = "--na", required = true, paramLabel = "NA", description = "The numerical aperture.")
    private double aperture;

    @Option(names = "--index", paramLabel = "N", description = "That of the medium (default: 1).")
    private double index = 1;

    double[] optics() {
        return new double[] {
            ScanFlags.metres(wavelength, "--wavelength"), ScanFlags.metres(pixel, "--pixel"), aperture, index
        };
    }
}
