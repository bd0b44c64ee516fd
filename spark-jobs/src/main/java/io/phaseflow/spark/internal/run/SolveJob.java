package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.instrument.Plan;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.checkpoint.Checkpoint;
import io.phaseflow.spark.internal.checkpoint.Fingerprint;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.input.SignalColumns;
import io.phaseflow.spark.internal.input.SolveRequest;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.result.Finished;
import io.phaseflow.spark.internal.result.ResultFiles;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Objects;

/** One {@code solve}, from its arguments to its exit code. */
public final class SolveJob {
    private SolveJob() {}

    public static int run(SolveRequest asked, PrintWriter out, PrintWriter err) throws IOException {
        long began = System.nanoTime();
        // Spark comes first, because its Hadoop settings may be needed to reach the files.
        try (Cluster cluster = asked.spark().wanted() ? Cluster.start(asked.spark()) : null;
                OutputFolder output = OutputFolder.claim(
                        asked.out(),
                        name -> asked.overwrite(),
                        "choose another --out, or pass --overwrite to replace the results there")) {
            long opening = System.nanoTime();
            try (Dataset data = asked.inputs().open()) {
                SolveRequest request = asked.with(data.described(asked.settings()));
                ResultFiles.checkInputsSurvive(request);
                Plan.check(data.layout, data.columns, data.settingsFor(0, request.settings()));
                SignalColumns truth = request.truth() == null ? null : data.signals(request.truth(), false);
                if (truth != null) {
                    truth.column(0);
                }
                data.notes().forEach(note -> err.println("note: " + note));
                Checkpoint checkpoint = new Checkpoint(
                        output,
                        () -> Fingerprint.of(request.inputs(), request.settings()),
                        Objects.requireNonNullElse(request.checkpointSeconds(), Checkpoint.DEFAULT_SECONDS),
                        request.overwrite());
                try (Answers answers = new Answers(checkpoint, data.columns)) {
                    Work work = new Work(request, data, checkpoint, answers, new Progress(err, request.settings()));
                    int resumedColumns = answers.done().cardinality();
                    double opened = (System.nanoTime() - opening) * 1e-9;
                    Execution execution = cluster == null
                            ? new LocalRunner(work).run(opened)
                            : new SparkRunner(work, cluster).run(opened);
                    Finished finished = new Finished(request, data, execution);
                    if (resumedColumns + execution.replayed() > 0) {
                        err.println("note: resumed from a checkpoint of " + resumedColumns + " columns and "
                                + execution.replayed() + " passes");
                    }
                    ResultFiles files = new ResultFiles(finished, output, truth);
                    Outcome outcome = files.write(answers, began);
                    checkpoint.delete();
                    outcome.print(request.out(), files.warnings(), out, err);
                    return outcome.status().usable() ? 0 : 3;
                }
            }
        }
    }
}
