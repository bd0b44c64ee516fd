package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.scan.Experiment;
import io.phaseflow.internal.model.scan.FocalStack;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.cluster.Deployment;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.report.Page;
import io.phaseflow.spark.internal.report.Version;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.result.ResultFiles;
import io.phaseflow.spark.internal.result.Summary;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes the files of a finished scan, and publishes them together with {@code result.json} last. */
record ScanFiles(ScanRequest request, Solution solution, Execution execution, double error) {
    static final Pattern OURS = Pattern.compile(
            "x\\.(npy|mat|csv|parquet|h5)|(x|x-phase|probe|probe-phase|preview)\\.png|x(-phase)?\\.tif|(probe|pupil|positions|illumination|gain|background|lit|zernike)\\.npy|(history|rings)\\.csv|report\\.html|result\\.json");

    /** Empty if there is none. */
    static double[] part(Solution solution, String name) {
        return solution.fitted().parts().getOrDefault(name, new double[0]);
    }

    private double[] part(String name) {
        return part(solution, name);
    }

    private static long[] lengths(double[] shape) {
        return Arrays.stream(shape).mapToLong(Math::round).toArray();
    }

    List<String> warnings() {
        return Stream.concat(solution.flaws().warnings().stream(), Kernels.warnings(execution.kernels()).stream())
                .toList();
    }

    Outcome outcome() {
        return new Outcome(
                solution.status(),
                Outcome.ANSWER,
                solution.explanation(),
                fitted(),
                List.of(Outcome.numbers(
                        solution.residual(),
                        solution.residuals().holdout(),
                        error,
                        solution.passes(),
                        execution.solveSeconds(),
                        execution.engine())));
    }

    private Map<String, Object> fitted() {
        Map<String, Object> files = new TreeMap<>();
        arrays().keySet().forEach(name -> files.put(name, name + ".npy"));
        return files;
    }

    private Map<String, NdArray> arrays() {
        Map<String, NdArray> arrays = new TreeMap<>();
        long[] frame = lengths(part(Experiment.PUPIL_SHAPE));
        solution.fitted().parts().forEach((name, values) -> {
            long size = values.length;
            switch (name) {
                case "probe", Experiment.PUPIL ->
                    arrays.put(
                            name,
                            Views.squeezed(Views.of(
                                    new long[] {size / 2 / frame[0] / frame[1], frame[0], frame[1]},
                                    Slab.ofVector(values, values.length / 2))));
                case "positions", "illumination" ->
                    arrays.put(name, Views.of(new long[] {size / 2, 2}, new Slab(values, null)));
                case "gain", "background", FocalStack.ZERNIKE ->
                    arrays.put(
                            name,
                            Views.of(
                                    name.equals("background") && size > 1 ? frame : new long[] {size},
                                    new Slab(values, null)));
                default -> {}
            }
        });
        return arrays;
    }

    void write(OutputFolder output, List<String> ambiguities, long began) throws IOException {
        long[] shape = lengths(part(Experiment.SHAPE));
        NdArray x = Views.of(shape, Slab.ofVector(solution.x(), solution.n()));
        // The picture already has the name of the TIFF.
        Formats.Output format = request.output().format() == Formats.Output.TIF
                ? Formats.Output.NPY
                : request.output().format();
        for (Formats.Output each : new TreeSet<>(List.of(Formats.Output.NPY, format))) {
            each.write(x, "x", output.draft("x." + Names.of(each)));
        }
        Formats.Output.NPY.write(
                Views.join(Views.of(shape, new Slab(part(Experiment.LIT), null)), null, Scalar.BOOL),
                "lit",
                output.draft("lit.npy"));
        for (Map.Entry<String, NdArray> array : arrays().entrySet()) {

            Formats.Output.NPY.write(array.getValue(), array.getKey(), output.draft(array.getKey() + ".npy"));
        }
        ScanPictures pictures = new ScanPictures(solution);
        for (Map.Entry<String, byte[]> file : pictures.files().entrySet()) {
            try (OutputStream out = output.draft(file.getKey()).create()) {
                out.write(file.getValue());
            }
        }
        output.draft("history.csv")
                .writeText("iteration,residual,passes,stage,column\n"
                        + solution.trace().history().stream()
                                .map(step -> Csv.row(
                                        List.of(step.iteration(), step.residual(), step.passes(), step.stage(), 0)))
                                .collect(Collectors.joining()));
        double[] rings = part(Experiment.RINGS);
        if (rings.length > 0) {
            output.draft("rings.csv")
                    .writeText("cycles_per_pixel,correlation,threshold\n"
                            + IntStream.range(0, rings.length / 3)
                                    .mapToObj(k -> Csv.row(List.of(rings[3 * k], rings[3 * k + 1], rings[3 * k + 2])))
                                    .collect(Collectors.joining()));
        }
        output.draft("report.html").writeText(report(pictures));
        output.draft("result.json").writeText(Json.text(fields(ambiguities, (System.nanoTime() - began) * 1e-9)));
        output.publish(OURS.asMatchPredicate());
    }

    private Map<String, Object> inputs() {
        Map<String, Object> inputs = new LinkedHashMap<>(Map.of(
                request.intensities() ? "intensities" : "amplitudes",
                request.frames().toString()));
        request.inputs().forEach((flag, ref) -> inputs.put(flag, ref.toString()));
        return inputs;
    }

    private Map<String, Object> fields(List<String> ambiguities, double seconds) {
        Settings settings = request.settings();
        double[] pixel = part(Experiment.PIXEL);
        Json.Builder json = new Json.Builder()
                .put("format", ResultFiles.FORMAT)
                .put("status", solution.status())
                .put("explanation", solution.explanation())
                .put("residual", solution.residual());
        Map<String, Double> figures =
                new TreeMap<>(Map.of("holdout_residual", solution.residuals().holdout(), "error", error));
        Stream.of(Experiment.NOISE_FLOOR, FocalStack.RMS, FocalStack.STREHL)
                .forEach(name -> Arrays.stream(part(name)).forEach(value -> figures.put(name, value)));
        Arrays.stream(part(Experiment.RESOLUTION)).forEach(period -> {
            figures.put("resolution_pixels", period);
            figures.put("resolution", pixel[0] > 0 ? period * pixel[0] : Double.NaN);
        });
        figures.values().removeIf(value -> value.isNaN());
        figures.forEach(json::put);
        if (pixel[0] > 0) {
            json.put("pixel", List.of(pixel[0], pixel[1]));
        }
        if (part(FocalStack.ZERNIKE).length > 0) {
            json.put(
                    FocalStack.ZERNIKE,
                    Arrays.stream(part(FocalStack.ZERNIKE)).boxed().toList());
        }
        return json.put("fitted", fitted())
                .put("passes", solution.passes())
                .put("iterations", solution.trace().iterations())
                .put("engine", execution.engine())
                .put("partitions", execution.partitions())
                .put("threads", settings.get(Key.THREADS))
                .put("kernel", String.join(", ", execution.kernels()))
                .put(
                        "seconds",
                        new Json.Builder()
                                .put("read", Summary.rounded(execution.readSeconds()))
                                .put("solve", Summary.rounded(execution.solveSeconds()))
                                .put("total", Summary.rounded(seconds))
                                .map())
                .put("problem", request.command())
                .put("missing", solution.flaws().missing())
                .put("ambiguities", ambiguities)
                .put("warnings", warnings())
                .put("notes", solution.fitted().mended())
                .put("inputs", inputs())
                .put("loss", settings.get(Key.LOSS))
                .put(
                        "fit",
                        settings.get(Key.POSITIONS)
                                ? Stream.concat(
                                                settings.terms().stream().map(Names::of),
                                                Stream.of(Key.POSITIONS.name()))
                                        .collect(Collectors.joining(","))
                                : Names.fit(settings.find(Key.FIT)))
                .put("modes", settings.modes())
                .put("seed", settings.get(Key.SEED))
                .put("holdout", settings.get(Key.HOLDOUT))
                .put("application", Deployment.application())
                .put("version", Version.NUMBER)
                .map();
    }

    private static List<Chart.Point> series(double[] values, int each, int which, IntToDoubleFunction x) {
        return IntStream.range(0, values.length / each)
                .filter(k -> k % (1 + values.length / each / 600) == 0)
                .mapToObj(k -> Chart.Point.at(x.applyAsDouble(k), values[each * k + which]))
                .toList();
    }

    private String report(ScanPictures pictures) {
        Page page = new Page("phaseflow " + request.command()).verdict(outcome());
        pictures.show(page);
        outcome().details().forEach(page::paragraph);
        solution.fitted().mended().forEach(page::paragraph);
        double[] rings = part(Experiment.RINGS);
        double[] moves = part(Experiment.CORRECTIONS);
        double[] waves = part(FocalStack.ZERNIKE);
        if (rings.length > 0) {
            page.figure(new Chart(
                            request.single() ? "Agreement of the best starts" : "Ring correlation of two half sets",
                            "cycles for each pixel",
                            "correlation")
                    .fraction()
                    .line("measured", series(rings, 3, 1, k -> rings[3 * k]), true)
                    .line("threshold", series(rings, 3, 2, k -> rings[3 * k]), false)
                    .svg());
        }
        if (Vectors.norm(moves) > 0) {
            page.figure(new Chart("Corrections of the positions", "frame", "pixels")
                    .line("row", series(moves, 2, 0, k -> k), false)
                    .line("column", series(moves, 2, 1, k -> k), false)
                    .svg());
        }
        if (waves.length > 0) {
            page.figure(new Chart("Zernike coefficients", "Noll's index", "waves")
                    .line("", series(waves, 1, 0, k -> k + 1), true)
                    .svg());
        }
        page.figure(new Chart("Convergence", "passes", "residual")
                .logY()
                .line(
                        "",
                        solution.trace().history().stream()
                                .map(step -> Chart.Point.at(step.passes(), step.residual()))
                                .toList(),
                        false)
                .svg());
        return page.table(List.copyOf(inputs().keySet()), List.of(List.copyOf(inputs().values())))
                .html();
    }
}
