package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.numpy.Npy;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;

/** Writes a simulated scan or stack, a frame at a time. */
public record ScanSimulation(
        String model, int side, int frames, double photons, double positionError, long seed, Troubles troubles) {
    public static boolean makes(String model) {
        return Names.all(SimulatedScan.Kind.class).contains(model);
    }

    /** Returns the command that solves it. */
    public List<String> run(Location out, boolean overwrite) throws IOException {
        SimulatedScan.Kind kind = Names.parse(SimulatedScan.Kind.class, model);
        SimulatedScan scan = new SimulatedScan(kind, side, frames, photons, seed, troubles);
        boolean leds = kind == SimulatedScan.Kind.FPM;
        Settings.require(
                positionError >= 0 && positionError <= side, "--position-error must be between 0 and a frame's width");
        List<String> words = new ArrayList<>(List.of(
                model,
                "--intensities",
                out.child("y.npy").toString(),
                "--truth",
                out.child("x.npy").toString()));
        try (OutputFolder output = OutputFolder.claim(
                out, name -> overwrite, "choose another --out, or pass --overwrite to replace the simulation there")) {
            try (OutputStream file = output.draft("y.npy").create()) {
                Encoding encoding = Npy.begin(new long[] {frames, side, side}, Scalar.FLOAT32, false, file);
                for (int k = 0; k < frames; k++) {
                    file.write(encoding.encode(new Slab(scan.read(k), null)));
                }
            }
            if (leds || kind == SimulatedScan.Kind.PTYCHO) {
                String name = leds ? "illumination" : "positions";
                Formats.Output.NPY.write(
                        Views.of(new long[] {frames, 2}, new Slab(scan.stated(positionError), null)),
                        name,
                        output.draft(name + ".npy"));
                words.addAll(List.of("--" + name, out.child(name + ".npy").toString()));
            }
            Formats.Output.NPY.write(
                    Views.of(
                            Shapes.longs(scan.truth.shape().lengths()),
                            Slab.ofVector(scan.truth.z(), scan.truth.size())),
                    "x",
                    output.draft("x.npy"));
            output.publish(name -> name.matches("(positions|illumination)\\.npy"));
        }
        Microscope microscope = leds ? SimulatedScan.LOW : SimulatedScan.HIGH;
        if (leds || kind == SimulatedScan.Kind.PSF) {
            words.addAll(List.of(
                    "--wavelength",
                    nanometres(microscope.wavelength()),
                    "--pixel",
                    nanometres(microscope.pixel()),
                    "--na",
                    Double.toString(microscope.aperture())));
        }
        if (kind == SimulatedScan.Kind.PSF) {
            words.addAll(List.of("--step", nanometres(SimulatedScan.STEP)));
        }
        return words;
    }

    private static String nanometres(double metres) {
        return Math.round(metres * 1e9) + "nm";
    }
}
