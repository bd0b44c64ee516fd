package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkEngine;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.cluster.Tasks;
import io.phaseflow.spark.internal.report.Countdown;
import io.phaseflow.spark.internal.report.Durations;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.Memory;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs the trials of a grid that its folder does not have yet, and writes the tables and the report. */
public final class SweepJob {

    /** The share of a core's heap that one instance may take. */
    private static final double TASK_SHARE = 0.7;

    private final Grid grid;
    private final SparkRequest spark;
    private final PrintWriter out;
    private final PrintWriter err;

    public SweepJob(SweepFile file, SparkRequest spark, PrintWriter out, PrintWriter err) {
        this.grid = Grid.of(file);
        this.spark = spark;
        this.out = out;
        this.err = err;
    }

    private List<Assignment> pending(@Nullable SweepFolder folder) {
        return grid.cells().stream()
                .flatMap(cell -> Assignment.of(cell, missing(cell, folder), grid.terms()).stream())
                .toList();
    }

    private List<Assignment.Job> missing(Instance cell, @Nullable SweepFolder folder) {
        return IntStream.range(0, grid.trials())
                .boxed()
                .flatMap(trial -> grid.variants().stream()
                        .filter(variant -> folder == null || !folder.has(cell.withTrial(trial), variant))
                        .map(variant -> new Assignment.Job(trial, variant)))
                .toList();
    }

    private static int count(List<Assignment> assignments) {
        return assignments.stream()
                .mapToInt(assignment -> assignment.jobs().size())
                .sum();
    }

    /** Says what a run would do, and touches nothing. */
    public void dryRun(@Nullable Location place) throws IOException {
        List<Assignment> pending = pending(place == null ? null : new SweepFolder(place, grid.terms()));
        double seconds = pending.stream().mapToDouble(Assignment::seconds).sum();
        int cores = Runtime.getRuntime().availableProcessors();
        out.println(grid.cells().size() * grid.variants().size() + " cells of " + grid.trials() + " trials; "
                + count(pending) + " trials to run");
        out.println("memory per task: up to "
                + Memory.text(
                        pending.stream().mapToDouble(Assignment::bytes).max().orElse(0)));
        out.println("time: roughly " + Durations.text(seconds) + " of one core, or " + Durations.text(seconds / cores)
                + " on the " + cores + " cores of this machine");
    }

    /** {@code taskBytes} is the size beyond which an instance is spread over the cluster; null leaves it to the heap. */
    public void run(Location place, @Nullable Double taskBytes) throws IOException {
        try (Cluster cluster = Cluster.start(spark)) {
            boolean ours = place.child(SweepFolder.MANIFEST).exists();
            try (OutputFolder output =
                    OutputFolder.claim(place, name -> ours, "it is not a sweep folder, so choose another --out")) {
                SweepFolder folder = new SweepFolder(place, grid.terms());
                int before = folder.size();
                double limit = taskBytes != null ? taskBytes : TASK_SHARE * cluster.bytesPerCore();
                Map<Boolean, List<Assignment>> small = pending(folder).stream()
                        .collect(Collectors.partitioningBy(assignment -> assignment.bytes() <= limit));
                long began = System.nanoTime();
                asTasks(cluster, small.getOrDefault(true, List.of()), folder, output);
                for (Assignment assignment : small.getOrDefault(false, List.of())) {
                    folder.commit(output, byRows(cluster, assignment));
                    err.println(folder.size() - before + " trials done; the last was spread over the executors");
                }
                double seconds = (System.nanoTime() - began) * 1e-9;
                folder.merge(output);
                List<Trial> trials = folder.sorted();
                List<CellSummary> cells = CellSummary.of(trials);
                SweepReport.write(output, grid, trials, folder::release, cells);
                out.print(SweepReport.brief(cells));
                out.println("ran " + (folder.size() - before) + " trials in " + Durations.text(seconds) + "; " + place
                        + " holds " + folder.size());
            }
        }
    }

    private void asTasks(Cluster cluster, List<Assignment> assignments, SweepFolder folder, OutputFolder output)
            throws IOException {
        List<Tasks.Task> tasks = Schedule.tasks(assignments, cluster.cores()).stream()
                .map(ArrayList::new)
                .<Tasks.Task>map(task ->
                        () -> task.stream().flatMap(one -> one.run().stream()).toList())
                .toList();
        Map<List<String>, Double> costs = new HashMap<>();
        assignments.forEach(one -> costs.computeIfAbsent(
                one.instance().cells(), cell -> one.seconds() / one.jobs().size()));
        double total = assignments.stream()
                .mapToDouble(
                        one -> Objects.requireNonNull(costs.get(one.instance().cells()))
                                * one.jobs().size())
                .sum();
        int before = folder.size();
        Countdown countdown = new Countdown(total, count(assignments), "trials", err);
        Tasks.run(cluster, tasks, "the sweep", lines -> {
            folder.commit(output, lines);
            countdown.advance(
                    lines.stream()
                            .mapToDouble(line -> costs.getOrDefault(
                                    Trial.parse(line).cells().subList(0, Instance.COLUMNS.size()), 0.0))
                            .sum(),
                    folder.size() - before);
        });
    }

    private List<String> byRows(Cluster cluster, Assignment assignment) {
        if (!(assignment.instance().subject(grid.terms()) instanceof RandomSystem system)
                || assignment.instance().columns() > 1) {
            throw new InputException(
                    "an instance of several columns or of frames must fit in one task; give the executors more memory");
        }
        Recipe recipe = system.recipe();
        int partitions = spark.partitions() != null
                ? (int) Math.min(recipe.units(), spark.partitions())
                : cluster.partitionsFor(assignment.bytes(), recipe.units());
        try (SparkEngine engine =
                SparkEngine.simulated(cluster, recipe, grid.terms().precision(), partitions)) {
            // Here an exception may be the cluster's, which must not be stored as the trial's own.
            return assignment.run(system.on(engine, Double.NaN), false);
        }
    }
}
