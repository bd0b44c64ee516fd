package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.python.PythonFunction;
import io.phaseflow.spark.internal.report.Durations;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.Memory;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** Runs the trials of a grid or a search that its folder does not have yet, and writes the tables and the report. */
public final class SweepJob {
    /** What the JVM's start and its compiler add to a sweep. */
    private static final double WARM_UP_SECONDS = 2;

    private final Grid grid;
    private final SparkRequest spark;
    private final PrintWriter out;
    private final PrintWriter err;
    private final DoubleSupplier clock;

    /** {@code functions} are the Python functions that the file may name as methods. */
    public SweepJob(
            SweepFile file, List<PythonFunction> functions, SparkRequest spark, PrintWriter out, PrintWriter err) {
        this(Grid.of(file, functions), spark, out, err, () -> System.nanoTime() * 1e-9);
    }

    /** With a clock that tells seconds. */
    SweepJob(Grid grid, SparkRequest spark, PrintWriter out, PrintWriter err, DoubleSupplier clock) {
        this.grid = grid;
        this.spark = spark;
        this.out = out;
        this.err = err;
        this.clock = clock;
    }

    /** Says what a run would do, and touches nothing. */
    public void dryRun(@Nullable Location place) throws IOException {
        SweepFolder folder = new SweepFolder(place, grid.terms(), grid.definitions());
        Rounds rounds = new Rounds(grid, folder);
        int next = Batch.rows(rounds.next());
        List<Search> unfinished = rounds.unfinished();
        long most = next + unfinished.stream().mapToLong(Search::mostMore).sum();
        List<Batch> pending = rounds.forecast();
        Schedule schedule = new Schedule(folder);
        double seconds = schedule.seconds(pending);
        out.println(
                grid.goals().isEmpty()
                        ? grid.cells().size() * grid.variants().size() + " cells of " + grid.trials() + " trials; "
                                + next + " trials to run"
                        : "thresholds to find: " + unfinished.size() + "; " + next
                                + " trials in the next round, roughly " + Batch.rows(pending) + " in all, and at most "
                                + most);
        out.println("memory per task: up to "
                + Memory.text(
                        pending.stream().mapToDouble(schedule::bytes).max().orElse(0)));
        int cores = Runtime.getRuntime().availableProcessors();
        double warmUp = pending.isEmpty() ? 0 : WARM_UP_SECONDS;
        out.println("time: roughly " + Durations.text(warmUp + seconds) + " of one core, or "
                + Durations.text(warmUp + seconds / cores) + " on the " + cores + " cores of this machine");
    }

    /** {@code taskBytes} is the size beyond which an instance is spread over the cluster; null leaves it to the heap. */
    public void run(Location place, @Nullable Double taskBytes) throws IOException {
        try (Workers workers = new Workers(spark)) {
            boolean ours = place.child(SweepFolder.MANIFEST).exists();
            try (OutputFolder output =
                    OutputFolder.claim(place, name -> ours, "it is not a sweep folder, so choose another --out")) {
                run(workers, output, taskBytes);
            }
        }
    }

    private void run(Workers workers, OutputFolder output, @Nullable Double taskBytes) throws IOException {
        SweepFolder folder = new SweepFolder(output.folder(), grid.terms(), grid.definitions());
        Rounds rounds = new Rounds(grid, folder);
        Renewal renewal = new Renewal(clock, () -> new SweepReport(grid, folder, rounds, true).write(output));
        BatchRunner.Store store = lines -> {
            List<Trial> fresh = folder.commit(output, lines);
            renewal.tick(!fresh.isEmpty());
            return fresh;
        };
        BatchRunner runner = new BatchRunner(folder, workers, taskBytes, spark.partitions(), store, err);
        int before = folder.size();
        double began = clock.getAsDouble();
        for (List<Batch> round = rounds.next(); !round.isEmpty(); round = rounds.next()) {
            int size = folder.size();
            runner.run(round);
            if (folder.size() - size != Batch.rows(round)) {
                throw new IOException("some trials of the sweep did not arrive; the same command resumes it");
            }
            if (!grid.goals().isEmpty()) {
                err.println("a round of " + Batch.rows(round) + " trials is done");
            }
        }
        double seconds = clock.getAsDouble() - began;
        folder.merge(output);
        output.commit(output.folder().child("trials.csv"), folder::publish);
        SweepReport report = new SweepReport(grid, folder, rounds, false);
        report.write(output);
        out.print(report.brief());
        report.caution().ifPresent(text -> err.println("note: " + text));
        report.failures().forEach(text -> err.println("warning: " + text));
        out.println("ran " + (folder.size() - before) + " trials in " + Durations.text(seconds) + "; " + output.folder()
                + " holds " + folder.size());
    }
}
