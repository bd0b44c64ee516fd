package io.phaseflow.spark.internal.sweep;

import java.util.ArrayList;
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

    /** The memory of one matrix with its trials, and the time of one trial by all the methods of its batch. */
    private record Cost(double bytes, double seconds) {}

    private final Map<Batch, Cost> costs = new HashMap<>();

    private Cost cost(Batch batch) {
        return costs.computeIfAbsent(
                batch.range(0, Math.min(batch.to() - batch.from(), batch.terms().trialsPerMatrix())), matrix -> {
                    Assignment assignment = matrix.assignments().get(0);
                    return new Cost(assignment.bytes(), assignment.seconds() / matrix.to());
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
