package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.input.SignalColumns;
import io.phaseflow.spark.internal.report.Outcome;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Writes the files of a finished solve. */
public final class ResultFiles {

    public static final Pattern OURS = Pattern.compile(
            "x\\.(npy|mat|csv|parquet|tif|h5|cxi|png)|x-phase\\.png|(modes|background|reference|gain)\\.npy|history\\.csv|columns\\.csv|report\\.html|result\\.json");

    private final Finished solve;
    private final Dataset data;
    private final ResultFolder output;
    private final @Nullable SignalColumns truth;
    private final MatrixFigures matrix;
    private final Summary summary = new Summary();
    private final List<Solution> shown = new ArrayList<>();

    public ResultFiles(Finished solve, ResultFolder output, @Nullable SignalColumns truth) {
        this.solve = solve;
        this.data = solve.data();
        this.output = output;
        this.truth = truth;
        matrix = new MatrixFigures(data);
    }

    public List<String> warnings() {
        return summary.warnings(solve);
    }

    public Outcome write(Answers answers) throws IOException {
        PartFiles parts = new PartFiles(answers);
        try (Writer history = output.history();
                Writer columns = data.columns > 1
                        ? output.table(
                                "columns.csv",
                                "column,status,condition,residual,holdout_residual,error,passes,iterations,explanation,expected_error")
                        : Writer.nullWriter()) {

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
                output::signal);
        parts.write(answers, data, output);
        String html = awaited(report);
        output.files(pictures);
        output.publish(html, summary.fields(solve, parts, output, outcome), OURS);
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
        ResultFolder.addHistory(history, s, index);
        matrix.add(index, s);
        if (index < 3) {
            shown.add(s);
        }
    }
}
