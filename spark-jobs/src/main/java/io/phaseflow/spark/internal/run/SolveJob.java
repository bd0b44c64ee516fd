package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.checkpoint.Checkpoint;
import io.phaseflow.spark.internal.checkpoint.Fingerprint;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.input.Inputs;
import io.phaseflow.spark.internal.input.SignalColumns;
import io.phaseflow.spark.internal.input.SolveRequest;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.result.Finished;
import io.phaseflow.spark.internal.result.ResultFiles;
import java.io.IOException;
import java.io.PrintWriter;

/** One {@code solve}, from its arguments to its exit code. */
public final class SolveJob {
    private SolveJob() {}

    public static int run(SolveRequest asked, PrintWriter out, PrintWriter err) throws IOException {
        Inputs inputs = asked.inputs();
        try (Job job = new Job(asked.spark(), asked.destination());
                Dataset data = inputs.open()) {
            SolveRequest request = asked.with(data.described(asked.settings()));
            Plan.check(data.layout, data.columns, data.settingsFor(0, request.settings()));
            ArrayRef known = request.destination().truth();
            SignalColumns truth = known == null ? null : data.signals(known, false);
            if (truth != null) {
                truth.column(0);
            }
            data.notes().forEach(note -> err.println("note: " + note));
            Checkpoint checkpoint = job.resume(
                    inputs.arrays().stream().filter(ref -> !ref.equals(inputs.start)),
                    ResultFiles.OURS,
                    () -> Fingerprint.of(inputs, request.settings()));
            try (Answers answers = new Answers(checkpoint, data.columns)) {
                Work work = new Work(request, data, checkpoint, answers, new Progress(err, request.settings()));
                int resumedColumns = answers.done().cardinality();
                double opened = job.secondsSinceClaim();
                Execution execution = job.cluster == null
                        ? new LocalRunner(work).run(opened)
                        : new SparkRunner(work, job.cluster).run(opened);
                if (resumedColumns + execution.replayed() > 0) {
                    err.println("note: resumed from a checkpoint of " + resumedColumns + " columns and "
                            + execution.replayed() + " passes");
                }
                ResultFiles files = new ResultFiles(
                        new Finished(request, data, execution), job.results(request.settings(), execution), truth);
                return job.finish(files.write(answers), files.warnings(), out, err);
            }
        }
    }
}
