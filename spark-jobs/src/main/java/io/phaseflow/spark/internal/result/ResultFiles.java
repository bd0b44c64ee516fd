package io.phaseflow.spark.internal.result;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.input.SignalColumns;
import io.phaseflow.spark.internal.input.SolveRequest;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes the files of a finished solve, and publishes them together with {@code result.json} last. */
public final class ResultFiles {
    public static final int FORMAT = 1;

    private static final Pattern OURS = Pattern.compile(
            "x\\.(npy|mat|csv|parquet|tif|h5|png)|x-phase\\.png|(modes|background|reference|gain)\\.npy|history\\.csv|columns\\.csv|report\\.html|result\\.json");

    private final Finished solve;
    private final Dataset data;
    private final OutputFolder output;
    private final @Nullable SignalColumns truth;
    private final MatrixFigures matrix;
    private final Summary summary = new Summary();
    private final List<Solution> shown = new ArrayList<>();

    public ResultFiles(Finished solve, OutputFolder output, @Nullable SignalColumns truth) {
        this.solve = solve;
        this.data = solve.data();
        this.output = output;
        this.truth = truth;
        matrix = new MatrixFigures(data);
    }

    /** Solving into the folder of a simulation must not replace its truth. A start may be refined in place. */
    public static void checkInputsSurvive(SolveRequest request) throws IOException {
        checkSurvive(
                Stream.of(
                                request.inputs().map,
                                request.inputs().readings,
                                request.inputs().known.dark(),
                                request.inputs().known.badPixels(),
                                request.inputs().known.support(),
                                request.truth())
                        .filter(Objects::nonNull)
                        .toList(),
                OURS,
                request.out());
    }

    public static void checkSurvive(List<ArrayRef> inputs, Pattern written, Location out) throws IOException {
        for (ArrayRef ref : inputs) {
            if (written.matcher(ref.location().name()).matches()
                    && ref.location().sameAs(out.child(ref.location().name()))) {
                throw new InputException(
                        ref.location() + " is an input, and the results would replace it; choose another --out");
            }
        }
    }

    public List<String> warnings() {
        return summary.warnings(solve);
    }

    public Outcome write(Answers answers, long began) throws IOException {
        PartFiles parts = new PartFiles(answers);
        try (Writer history = writer("history.csv");
                Writer columns = data.columns > 1 ? writer("columns.csv") : Writer.nullWriter()) {
            history.write("iteration,residual,passes,stage,column\n");
            columns.write(
                    "column,status,condition,residual,holdout_residual,error,passes,iterations,explanation,expected_error\n");
            answers.forEach(chunk -> {
                List<double[]> known = truth == null
                        ? null
                        : truth.columns(chunk.first(), chunk.columns().size());
                for (int k = 0; k < chunk.columns().size(); k++) {
                    Column column = chunk.columns().get(k);

                    describe(chunk.first() + k, column, known == null ? null : known.get(k), history, columns);
                }
            });
        }
        Outcome outcome = summary.outcome(solve, parts);
        Map<String, byte[]> pictures = new LinkedHashMap<>();
        // Drawing takes about as long as writing the arrays, so it has a thread of its own.
        FutureTask<String> report = new FutureTask<>(() -> {
            pictures.putAll(SignalPictures.of(data.shape, data.columns == 3 ? shown : shown.subList(0, 1)));
            return new SolveReport(solve, shown).html(outcome, warnings(), pictures, matrix, parts.pairs());
        });
        Thread drawing = new Thread(report, "phaseflow-report");
        drawing.setDaemon(true);
        drawing.start();
        PartFiles.byColumn(
                answers,
                data.columns,
                data.shape,
                parts.complexSignal(),
                s -> Slab.ofVector(s.x(), s.n()),
                this::signal);
        parts.write(answers, data, output);
        String html = awaited(report);
        for (Map.Entry<String, byte[]> picture : pictures.entrySet()) {
            try (OutputStream out = output.draft(picture.getKey()).create()) {
                out.write(picture.getValue());
            }
        }
        output.draft("report.html").writeText(html);
        output.draft("result.json")
                .writeText(Json.text(summary.fields(solve, parts, (System.nanoTime() - began) * 1e-9)));
        output.publish(OURS.asMatchPredicate());
        return outcome;
    }

    private static String awaited(FutureTask<String> task) throws IOException {
        try {
            return task.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted while the report was drawn", e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e.getCause());
        }
    }

    private Writer writer(String name) throws IOException {
        return new BufferedWriter(new OutputStreamWriter(output.draft(name).create(), StandardCharsets.UTF_8));
    }

    private void describe(int index, Column column, double @Nullable [] known, Writer history, Writer columns)
            throws IOException {
        Solution s = column.solution();
        double error = summary.add(index, column, known);
        columns.write(Csv.row(List.of(
                index,
                s.status(),
                column.condition(),
                s.residual(),
                s.residuals().holdout(),
                error,
                s.passes(),
                s.trace().iterations(),
                s.explanation(),
                s.verdict().expectedError())));
        for (Step step : s.trace().history()) {
            history.write(Csv.row(List.of(step.iteration(), step.residual(), step.passes(), step.stage(), index)));
        }
        matrix.add(index, s);
        if (index < 3) {
            shown.add(s);
        }
    }

    private void signal(NdArray x) throws IOException {
        Formats.Output.NPY.write(x, "x", output.draft("x.npy"));
        Formats.Output format = solve.request().format();
        if (format != Formats.Output.NPY) {
            format.write(x, "x", output.draft("x." + Names.of(format)));
        }
    }
}
