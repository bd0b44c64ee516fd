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

/** Runs batches as tasks, or spread over the executors by rows if an instance is too large for one. */
final class BatchRunner {
    /** Stores the lines of finished trials, and returns the trials that are new. It is called about once a second. */
    @FunctionalInterface
    interface Store {
        List<Trial> commit(List<String> lines) throws IOException;
    }

    /** The share of a core's heap that one instance may take. */
    private static final double TASK_SHARE = 0.7;

    /** A task that is given rows holds about so many copies of a row, a mask or a matrix of the quadratic model. */
    private static final int TASK_COPIES = 6;

    /** A block is padded to several rows, however long they are, and spilling it takes about so many copies. */
    private static final int BLOCK_COPIES = 4;

    /** Spark's own objects, with room for its buffers. */
    private static final double SPARK_BYTES = 150e6;

    /** The share of a small heap that Spark's cache fills before it spills. */
    private static final double CACHE_SHARE = 0.35;

    private final Workers workers;
    private final double taskBytes;
    private final String taskRemedy;
    private final @Nullable Integer partitions;
    private final Store store;
    private final PrintWriter err;
    private final SweepFolder folder;
    private Schedule schedule;

    /** {@code taskBytes} is the size beyond which an instance is spread over the cluster; null leaves it to the heap. */
    BatchRunner(
            SweepFolder folder,
            Workers workers,
            @Nullable Double taskBytes,
            @Nullable Integer partitions,
            Store store,
            PrintWriter err)
            throws IOException {
        this.folder = folder;
        schedule = new Schedule(folder);
        this.workers = workers;
        // No flag can give a local task more than the whole heap.
        boolean asked = taskBytes != null && !(workers.local() && taskBytes > Memory.heap());
        this.taskBytes = taskBytes == null ? TASK_SHARE * workers.bytesPerCore() : asked ? taskBytes : Memory.heap();
        taskRemedy = asked ? "raise --task-megabytes" : workers.memoryRemedy();
        this.partitions = partitions;
        this.store = store;
        this.err = err;
    }

    /** What cannot fit is refused before any trial runs. */
    void run(List<Batch> batches) throws IOException {
        List<Batch> small = new ArrayList<>();
        List<Batch> large = new ArrayList<>();
        batches.forEach(batch -> (schedule.bytes(batch) <= taskBytes ? small : large).add(batch));
        for (Batch batch : large) {
            requireSpreadable(batch);
        }
        int done = Batch.rows(small);
        asTasks(afterTiming(small), done);
        for (Batch batch : large) {
            for (Assignment assignment : batch.assignments()) {
                done += store.commit(byRows(assignment, schedule.bytes(batch))).size();
                err.println(done + " trials done; the last was spread over the executors");
            }
        }
    }

    /** Refuses an instance that is too large for a task, unless it can be solved by rows with the memory that there is. */
    private void requireSpreadable(Batch batch) throws IOException {
        Instance cell = batch.cell();
        String size = "at n = " + cell.n() + " and m = " + cell.m() + ", ";
        String tooLarge = " must fit in one task, but " + size + "that needs " + Memory.text(schedule.bytes(batch))
                + " and a task has " + Memory.text(taskBytes) + "; ";
        if (!(cell.subject(batch.terms()) instanceof RandomSystem system) || cell.columns() > 1) {
            throw new InputException("an instance of several columns or of frames" + tooLarge + taskRemedy);
        }
        if (batch.variants().stream().anyMatch(variant -> variant.choices().isExternal())) {
            throw new InputException("the instance of a Python function" + tooLarge + taskRemedy);
        }
        Layout layout = system.recipe().layout();
        double solver = Model.of(layout).solverBytes(layout, system.recipe().complex());
        double block = layout.withRows(layout.rowsEach()).bytes(batch.terms().precision());
        double task = Math.max(8.0 * TASK_COPIES * layout.storage().numbersEach(layout), BLOCK_COPIES * block);
        double matrix = layout.bytes(batch.terms().precision());
        if (workers.local()) {
            // The tasks and the cached rows are in the solver's heap too.
            double cached = Math.min(matrix + 16.0 * layout.rows(), CACHE_SHARE * Memory.heap());
            Memory.require(
                    SPARK_BYTES + solver + task * Math.min(workers.cores(), layout.units()) + cached,
                    size + "the solver");
        } else {
            Memory.require(SPARK_BYTES + solver, size + "the solver on the driver");
            Memory.require(task, workers.bytesPerCore(), size + "one task", workers.memoryRemedy());
        }
        if (matrix > Memory.heap() + workers.spillBytes()) {
            throw new InputException(size + "the matrix has " + Memory.text(matrix)
                    + ", which fits neither in memory nor on the temporary disk; run it on a cluster with --master");
        }
        if (batch.terms().trialsPerMatrix() > 1) {
            throw new InputException(
                    "trials that share a matrix" + tooLarge + "leave out --trials-per-matrix, or " + taskRemedy);
        }
    }

    /** Runs the first matrix of each batch whose cost is only guessed, so that the rest can be cut into short tasks. Returns the rest. */
    private List<Batch> afterTiming(List<Batch> batches) throws IOException {
        List<Tasks.Task> first = new ArrayList<>();
        List<Batch> rest = new ArrayList<>();
        for (Batch batch : batches) {
            int from = schedule.guesses(batch) ? batch.endOfFirstMatrix() : batch.from();
            first.addAll(batch.range(batch.from(), from).assignments());
            if (from < batch.to()) {
                rest.add(batch.range(from, batch.to()));
            }
        }
        if (!first.isEmpty()) {
            workers.run(first, store::commit);
            schedule = new Schedule(folder);
        }
        return rest;
    }

    /** {@code total} counts the trials of these batches, and those that were run to time them. */
    private void asTasks(List<Batch> batches, int total) throws IOException {
        List<Tasks.Task> tasks = new ArrayList<>();
        for (List<Batch> task : schedule.tasks(batches, workers.cores())) {
            tasks.add(() -> task.stream()
                    .flatMap(batch -> batch.assignments().stream())
                    .flatMap(matrix -> matrix.run().stream())
                    .toList());
        }
        Map<String, Double> rowSeconds = new HashMap<>();
        batches.forEach(batch -> rowSeconds.put(
                String.join(",", batch.cell().cells()), schedule.seconds(batch) / Batch.rows(List.of(batch))));
        Countdown countdown = new Countdown(schedule.seconds(batches), total, "trials", err);
        int[] done = {total - Batch.rows(batches)};
        workers.run(tasks, lines -> {
            double seconds = 0;
            for (Trial trial : store.commit(lines)) {
                seconds += rowSeconds.getOrDefault(trial.problemText(), 0.0);
                done[0]++;
            }
            countdown.advance(seconds, done[0]);
        });
    }

    private List<String> byRows(Assignment assignment, double bytes) throws IOException {
        Cluster cluster = workers.cluster();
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
