package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.hdf5.CxiWriter;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.result.ResultFolder;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Writer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Writes the files of a finished imaging job. */
record ScanFiles(ScanRequest request, Solution solution, ResultFolder folder, double error) {
    /** Those that are written as arrays. */
    static final List<String> PARTS = List.of(
            Experiment.LIT,
            Experiment.PROBE,
            Experiment.PUPIL,
            "positions",
            "illumination",
            "gain",
            "background",
            Experiment.ZERNIKE);

    static final Pattern OURS = Pattern.compile(
            "x\\.(npy|mat|csv|parquet|h5|cxi)|(x|x-phase|probe|probe-phase|preview)\\.png|x(-phase)?\\.tif|("
                    + String.join("|", PARTS) + ")\\.npy|(history|rings)\\.csv|report\\.html|result\\.json");

    private double[] part(String name) {
        return Picture.of(solution).get(name);
    }

    /** NaN if there is none. */
    private double figure(String name) {
        return Arrays.stream(part(name)).findFirst().orElse(Double.NaN);
    }

    List<String> warnings() {
        return Stream.concat(
                        solution.flaws().warnings().stream(),
                        Kernels.warnings(folder.execution().kernels()).stream())
                .toList();
    }

    Outcome outcome() {
        Map<String, Object> fitted = new TreeMap<>();
        PARTS.stream().skip(1).filter(name -> part(name).length > 0).forEach(name -> fitted.put(name, name + ".npy"));
        return new Outcome(
                solution.status(),
                Outcome.ANSWER,
                solution.explanation(),
                fitted,
                List.of(Outcome.numbers(
                        solution.residual(),
                        solution.residuals().holdout(),
                        error,
                        solution.passes(),
                        folder.execution().solveSeconds(),
                        folder.execution().engine())));
    }

    private NdArray array(String name, long[] image) {
        double[] values = part(name);
        long size = values.length;
        long[] frame = Shapes.longs(Shape.of(part(Experiment.PUPIL_SHAPE)).lengths());
        Slab real = new Slab(values, null);
        return switch (name) {
            case Experiment.LIT -> Views.join(Views.of(image, real), null, Scalar.BOOL);
            case Experiment.PROBE, Experiment.PUPIL ->
                Views.squeezed(Views.of(
                        new long[] {size / 2 / frame[0] / frame[1], frame[0], frame[1]},
                        Slab.ofVector(values, values.length / 2)));
            case "positions", "illumination" -> Views.of(new long[] {size / 2, 2}, real);
            default -> Views.of(name.equals("background") && size > 1 ? frame : new long[] {size}, real);
        };
    }

    void write(List<String> ambiguities) throws IOException {
        Picture picture = Picture.of(solution);
        long[] shape = Shapes.longs(picture.image().shape().lengths());
        NdArray x = Views.of(shape, Slab.ofVector(solution.x(), solution.n()));
        // The amplitude already has the name of the TIFF.
        if (folder.format() == Formats.Output.CXI) {
            folder.array("x", x);
            writeCxi(x, picture.pixel());
        } else if (folder.format() == Formats.Output.TIF) {
            folder.array("x", x);
        } else {
            folder.signal(x);
        }
        for (String name : PARTS.stream().filter(name -> part(name).length > 0).toList()) {
            folder.array(name, array(name, shape));
        }
        ScanPictures pictures = new ScanPictures(picture);
        folder.files(pictures.files());
        try (Writer history = folder.history()) {
            ResultFolder.addHistory(history, solution, 0);
        }
        double[] rings = part(Experiment.RINGS);
        try (Writer table = rings.length == 0
                ? Writer.nullWriter()
                : folder.table("rings.csv", "cycles_per_pixel,correlation,threshold")) {
            for (int k = 0; k < rings.length; k += 3) {
                table.write(Csv.row(List.of(rings[k], rings[k + 1], rings[k + 2])));
            }
        }
        Map<String, Object> inputs = new LinkedHashMap<>(Map.of(
                request.intensities() ? "intensities" : "amplitudes",
                request.frames().toString()));
        request.inputs().forEach((flag, ref) -> inputs.put(flag, ref.toString()));
        folder.publish(
                ScanReport.html(request.command(), solution, outcome(), pictures, inputs),
                fields(picture.pixel()).put("ambiguities", ambiguities).put("inputs", inputs),
                OURS);
    }

    private void writeCxi(NdArray x, double[] pixel) throws IOException {
        CxiWriter cxi = new CxiWriter().image("object", x, pixel);
        if (part(Experiment.PROBE).length > 0) {
            cxi.image("probe", array(Experiment.PROBE, x.shape()), pixel);
        }
        if (part("positions").length > 0 && pixel[0] > 0) {
            cxi.translations(part("positions"), pixel);
        }
        try (OutputStream out = folder.output().draft("x.cxi").create()) {
            cxi.write(out);
        }
    }

    private Json.Builder fields(double[] pixel) {
        Map<String, Double> figures = new TreeMap<>(Map.of(
                "residual",
                solution.residual(),
                "holdout_residual",
                solution.residuals().holdout(),
                "error",
                error,
                "resolution_pixels",
                figure(Experiment.RESOLUTION),
                "resolution",
                pixel[0] > 0 ? figure(Experiment.RESOLUTION) * pixel[0] : Double.NaN));
        Stream.of(Experiment.NOISE_FLOOR, Experiment.UNEXPLAINED, Experiment.RMS, Experiment.STREHL)
                .forEach(name -> figures.put(name, figure(name)));
        Json.Builder json = folder.fields(outcome(), figures);
        Stream.of(Experiment.PIXEL, Experiment.ZERNIKE)
                .filter(name -> Vectors.norm(part(name)) > 0)
                .forEach(
                        name -> json.put(name, Arrays.stream(part(name)).boxed().toList()));
        return json.put("passes", solution.passes())
                .put("iterations", solution.trace().iterations())
                .put("problem", request.command())
                .put("missing", solution.flaws().missing())
                .put("warnings", warnings())
                .put("notes", solution.fitted().corrections())
                .put(
                        "modes",
                        Math.max(
                                1,
                                part(Experiment.PROBE).length
                                        / 2
                                        / Shape.of(part(Experiment.PUPIL_SHAPE)).size()));
    }
}
