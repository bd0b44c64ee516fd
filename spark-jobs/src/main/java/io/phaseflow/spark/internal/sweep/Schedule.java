package io.phaseflow.spark.internal.sweep;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Knows what batches cost, and packs them into tasks. The cost model is asked once for each cell and set of methods. */
final class Schedule {
    /** A task's trials are committed when it ends, so this bounds what a crash can lose. */
    private static final double LONGEST_SECONDS = 10;

    /** Spark spends some 10 ms of CPU on a task. */
    private static final double SHORTEST_SECONDS = 0.1;

    /** A task takes this share of what is left for each core, so that a cost that is wrong by 3 idles no core. */
    private static final double SHARE = 1.0 / 3;

    /** The stored trials from which the time of a method is taken, where the cost model has none. */
    private static final int MEASURED_TRIALS = 32;

    /** The memory of one matrix with its trials, and the time of one trial by all the methods of its batch. */
    private record Cost(double bytes, double seconds) {}

    private final SweepFolder folder;
    private final Map<Batch, Cost> costs = new HashMap<>();

    Schedule(SweepFolder folder) {
        this.folder = folder;
    }

    /** Whether the cost model knows nothing of this method, which may well take a thousand times its guess. */
    private static boolean unknown(Variant variant) {
        return variant.isWholeSolver() || variant.choices().runsUserCode();
    }

    /** Whether the batch has a method of unknown cost, of which the folder has no trial in that cell. */
    boolean guesses(Batch batch) {
        return batch.variants().stream()
                .anyMatch(variant ->
                        unknown(variant) && folder.trials(batch.cell(), variant).isEmpty());
    }

    /** The mean seconds of the latest stored trials of a method. It is NaN if there are none, or if the cost model knows the method. */
    private double measured(Instance cell, Variant variant) {
        return !unknown(variant)
                ? Double.NaN
                : folder.trials(cell, variant).descendingMap().values().stream()
                        .limit(MEASURED_TRIALS)
                        .mapToDouble(trial -> trial.number("seconds"))
                        .average()
                        .orElse(Double.NaN);
    }

    private Cost cost(Batch batch) {
        return costs.computeIfAbsent(
                batch.range(0, Math.min(batch.to() - batch.from(), batch.terms().trialsPerMatrix())), matrix -> {
                    double seconds = 0;
                    List<Variant> modelled = new ArrayList<>();
                    for (Variant variant : matrix.variants()) {
                        double measured = measured(matrix.cell(), variant);
                        seconds += Double.isNaN(measured) ? 0 : measured;
                        modelled.addAll(Collections.nCopies(Double.isNaN(measured) ? matrix.to() : 0, variant));
                    }
                    return new Cost(
                            matrix.assignments().get(0).bytes(),
                            seconds + matrix.cell().subject(matrix.terms()).seconds(modelled) / matrix.to());
                });
    }

    double bytes(Batch batch) {
        return cost(batch).bytes;
    }

    double seconds(Batch batch) {
        return cost(batch).seconds * (batch.to() - batch.from());
    }

    double seconds(List<Batch> batches) {
        return batches.stream().mapToDouble(this::seconds).sum();
    }

    /**
     * The costly trials come first, in tasks that shrink towards the end so that no core idles; a single core needs no
     * such care. The trials on one matrix stay together.
     */
    List<List<Batch>> tasks(List<Batch> batches, int cores) {
        List<Batch> sorted = new ArrayList<>(batches);
        sorted.sort(Comparator.comparingDouble(batch -> -cost(batch).seconds));
        double left = seconds(batches);
        List<List<Batch>> tasks = new ArrayList<>();
        double room = 0;
        for (Batch batch : sorted) {
            double each = cost(batch).seconds;
            int perMatrix = batch.terms().trialsPerMatrix();
            for (int from = batch.from(), to; from < batch.to(); from = to) {
                if (tasks.isEmpty() || each * Math.min(perMatrix, batch.to() - from) > room) {
                    double fair = cores == 1 ? LONGEST_SECONDS : SHARE * left / cores;
                    room = Math.max(SHORTEST_SECONDS, Math.min(LONGEST_SECONDS, fair));
                    tasks.add(new ArrayList<>());
                }
                double matrices = Math.floorDiv(from, perMatrix) + Math.max(1, Math.floor(room / each / perMatrix));
                to = (int) Math.min(batch.to(), matrices * perMatrix);
                tasks.get(tasks.size() - 1).add(batch.range(from, to));
                room -= each * (to - from);
                left -= each * (to - from);
            }
        }
        return tasks;
    }
}
