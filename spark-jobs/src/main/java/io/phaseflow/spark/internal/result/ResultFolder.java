package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.cluster.Deployment;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.report.Version;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** What the results of every command share. Files are drafted, and published together with {@code result.json} last. */
public record ResultFolder(
        OutputFolder output, Formats.Output format, Settings settings, Execution execution, long began) {
    public static final int FORMAT = 1;

    /** The image so far, which a running job may keep there. */
    public static final String PREVIEW = "preview.png";

    public void array(String name, NdArray values) throws IOException {
        Formats.Output.NPY.write(values, name, output.draft(name + ".npy"));
    }

    /** As .npy, and in the format that was asked for. */
    public void signal(NdArray x) throws IOException {
        array("x", x);
        if (format != Formats.Output.NPY) {
            format.write(x, "x", output.draft("x." + Names.of(format)));
        }
    }

    public void files(Map<String, byte[]> contents) throws IOException {
        for (Map.Entry<String, byte[]> file : contents.entrySet()) {
            try (OutputStream out = output.draft(file.getKey()).create()) {
                out.write(file.getValue());
            }
        }
    }

    /** A CSV file that has its header. */
    public Writer table(String name, String header) throws IOException {
        Writer table =
                new BufferedWriter(new OutputStreamWriter(output.draft(name).create(), StandardCharsets.UTF_8));
        table.write(header + "\n");
        return table;
    }

    public Writer history() throws IOException {
        return table("history.csv", "iteration,residual,passes,stage,column");
    }

    public static void addHistory(Writer history, Solution solution, int column) throws IOException {
        for (Step step : solution.trace().history()) {
            history.write(Csv.row(List.of(step.iteration(), step.residual(), step.passes(), step.stage(), column)));
        }
    }

    /** The first fields of {@code result.json}. A figure that is NaN is left out. */
    public Json.Builder fields(Outcome outcome, Map<String, Double> figures) {
        Json.Builder json = new Json.Builder()
                .put("format", FORMAT)
                .put("status", outcome.status())
                .put("explanation", outcome.explanation());
        new TreeMap<>(figures)
                .entrySet().stream()
                        .filter(figure -> !figure.getValue().isNaN())
                        .forEach(figure -> json.put(figure.getKey(), figure.getValue()));
        return json.put("fitted", outcome.fitted());
    }

    /** Adds the fields of the run, and removes the files of this pattern that an earlier result left. */
    public void publish(String report, Json.Builder fields, Pattern ours) throws IOException {
        output.draft("report.html").writeText(report);
        fields.put("engine", execution.engine())
                .put("partitions", execution.partitions())
                .put("threads", settings.get(Key.THREADS))
                .put("kernel", String.join(", ", execution.kernels()))
                .put(
                        "seconds",
                        new Json.Builder()
                                .put("read", rounded(execution.readSeconds()))
                                .put("solve", rounded(execution.solveSeconds()))
                                .put("total", rounded((System.nanoTime() - began) * 1e-9))
                                .map())
                .put("loss", settings.get(Key.LOSS))
                .put("fit", settings.fitted())
                .put("seed", settings.get(Key.SEED))
                .put("holdout", settings.get(Key.HOLDOUT))
                .put("application", Deployment.application())
                .put("version", Version.NUMBER);
        output.draft("result.json").writeText(Json.text(fields.map()));
        output.publish(ours.asMatchPredicate());
    }

    private static double rounded(double seconds) {
        return Math.rint(seconds * 1000) / 1000;
    }
}
