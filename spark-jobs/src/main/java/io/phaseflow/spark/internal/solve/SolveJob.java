package io.phaseflow.spark.internal.solve;

import io.phaseflow.internal.kernel.Netlib;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Objects;

/** One {@code solve}, from its arguments to its exit code. */
public final class SolveJob {
    private SolveJob() {}

    public static int run(SolveRequest request, PrintWriter out, PrintWriter err) throws IOException {
        long began = System.nanoTime();
        // Spark comes first, because its Hadoop settings may be needed to reach the files.
        try (Cluster cluster = request.spark().wanted() ? Cluster.start(request.spark()) : null;
                OutputFolder output = OutputFolder.claim(
                        request.out(),
                        name -> request.overwrite(),
                        "choose another --out, or pass --overwrite to replace the results there")) {
            long opening = System.nanoTime();
            try (Dataset data = request.inputs().open()) {
                ResultFiles.checkInputsSurvive(request);
                data.settingsFor(0, request.settings()).check(data.layout);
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
                    long solving = System.nanoTime();
                    if (cluster == null) {
                        LocalRunner.run(work);
                    } else {
                        new SparkRunner(work, cluster).run();
                    }
                    work.netlib.addAll(Netlib.ran());
                    work.solveSeconds = (System.nanoTime() - solving) * 1e-9 - work.readSeconds;
                    work.readSeconds += (solving - opening) * 1e-9;
                    if (resumedColumns + work.resumedJobs > 0) {
                        err.println("note: resumed from a checkpoint of " + resumedColumns + " columns and "
                                + work.resumedJobs + " passes");
                    }
                    Summary summary = new ResultFiles(work, output, truth).write(began);
                    checkpoint.delete();
                    summary.warnings(work).forEach(warning -> err.println("warning: " + warning));
                    out.print(summary.text(work));
                    out.flush();
                    return summary.status().usable() ? 0 : 3;
                }
            }
        }
    }
}
