package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkEngine;
import io.phaseflow.spark.internal.cluster.Tasks;
import io.phaseflow.spark.internal.report.Countdown;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs batches on a cluster: as tasks, or spread over the executors by rows if an instance is too large for one. */
final class BatchRunner {
    /** Stores the lines of finished trials, and returns the trials that are new. It is called about once a second. */
    @FunctionalInterface
    interface Store {
        List<Trial> commit(List<String> lines) throws IOException;
    }

    /** The share of a core's heap that one instance may take. */
    private static final double TASK_SHARE = 0.7;

    private final Cluster cluster;
    private final double taskBytes;
    private final @Nullable Integer partitions;
    private final Store store;
    private final PrintWriter err;
    private final Schedule schedule = new Schedule();

    /** {@code taskBytes} is the size beyond which an instance is spread over the cluster; null leaves it to the heap. */
    BatchRunner(
            Cluster cluster, @Nullable Double taskBytes, @Nullable Integer partitions, Store store, PrintWriter err) {
        this.cluster = cluster;
        this.taskBytes = taskBytes != null ? taskBytes : TASK_SHARE * cluster.bytesPerCore();
        this.partitions = partitions;
        this.store = store;
        this.err = err;
    }

    /** What cannot fit is refused before any trial runs. */
    void run(List<Batch> batches) throws IOException {
        List<Batch> small = new ArrayList<>();
        List<Batch> large = new ArrayList<>();
        batches.forEach(batch -> (schedule.bytes(batch) <= taskBytes ? small : large).add(batch));
        large.forEach(this::requireSpreadable);
        asTasks(small);
        int done = Batch.rows(small);
        for (Batch batch : large) {
            for (Assignment assignment : batch.assignments()) {
                done += store.commit(byRows(assignment, schedule.bytes(batch))).size();
                err.println(done + " trials done; the last was spread over the executors");
            }
        }
    }

    private void requireSpreadable(Batch batch) {
        Instance cell = batch.cell();
        if (!(cell.subject(batch.terms()) instanceof RandomSystem system) || cell.columns() > 1) {
            throw new InputException(
                    "an instance of several columns or of frames must fit in one task; give the executors more memory");
        }
        Layout layout = system.recipe().layout();
        String size = "at n = " + cell.n() + ", ";
        Memory.require(
                Model.of(layout).solverBytes(layout, system.recipe().complex()), size + "the solver on the driver");
        Memory.require(
                8 * 6.0 * layout.storage().numbersEach(layout),
                cluster.bytesPerCore(),
                size + "one task",
                cluster.memoryRemedy());
        if (batch.terms().trialsPerMatrix() > 1) {
            throw new InputException("trials that share a matrix must fit in one task, but n = " + cell.n()
                    + " with m = " + cell.m() + " needs " + Memory.text(schedule.bytes(batch)) + " and a task has "
                    + Memory.text(taskBytes) + "; leave out --trials-per-matrix, or give a task more memory");
        }
    }

    private void asTasks(List<Batch> batches) throws IOException {
        List<Tasks.Task> tasks = new ArrayList<>();
        for (List<Batch> task : schedule.tasks(batches, cluster.cores())) {
            tasks.add(() -> task.stream().flatMap(batch -> batch.run().stream()).toList());
        }
        Map<List<String>, Double> rowSeconds = new HashMap<>();
        batches.forEach(
                batch -> rowSeconds.put(batch.cell().cells(), schedule.seconds(batch) / Batch.rows(List.of(batch))));
        Countdown countdown = new Countdown(schedule.seconds(batches), Batch.rows(batches), "trials", err);
        int[] done = {0};
        Tasks.run(cluster, tasks, "the sweep", lines -> {
            double seconds = 0;
            for (Trial trial : store.commit(lines)) {
                seconds += rowSeconds.getOrDefault(trial.cells().subList(0, Instance.COLUMNS.size()), 0.0);
                done[0]++;
            }
            countdown.advance(seconds, done[0]);
        });
    }

    private List<String> byRows(Assignment assignment, double bytes) {
        RandomSystem system = (RandomSystem) assignment.instance().subject(assignment.terms());
        Recipe recipe = system.recipe();
        int count = partitions != null
                ? (int) Math.min(recipe.units(), partitions)
                : cluster.partitionsFor(bytes, recipe.units());
        try (SparkEngine engine =
                SparkEngine.simulated(cluster, recipe, assignment.terms().precision(), count)) {
            // Here an exception may be the cluster's, which must not be stored as the trial's own.
            return assignment.run(system.on(engine, Double.NaN), false);
        }
    }
}
