package io.phaseflow.spark.internal.sweep;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/**
 * The trials from {@code from} up to {@code to} of one cell, each for the same methods. The driver plans and ships
 * these, so that its work does not grow with the number of trials.
 */
record Batch(Instance cell, List<Variant> variants, int from, int to, Terms terms) implements Serializable {
    /** What a folder lacks of the first so many trials of each method in each cell. */
    static List<Batch> missing(Map<Instance, Map<Variant, Integer>> wanted, SweepFolder folder) {
        List<Batch> batches = new ArrayList<>();
        wanted.forEach((cell, counts) -> {
            List<Variant> variants = List.copyOf(counts.keySet());
            List<Integer> ends = List.copyOf(counts.values());
            List<NavigableMap<Integer, Trial>> stored = variants.stream()
                    .map(variant -> folder.trials(cell, variant))
                    .toList();
            int end = ends.stream().max(Integer::compare).orElse(0);
            List<Variant> run = List.of();
            for (int trial = 0, from = 0; trial <= end; trial++) {
                List<Variant> lacking = new ArrayList<>();
                for (int k = 0; k < variants.size(); k++) {
                    if (trial < ends.get(k) && !stored.get(k).containsKey(trial)) {
                        lacking.add(variants.get(k));
                    }
                }
                if (!lacking.equals(run)) {
                    if (!run.isEmpty()) {
                        batches.add(new Batch(cell, run, from, trial, folder.terms()));
                    }
                    run = lacking;
                    from = trial;
                }
            }
        });
        return batches;
    }

    static int rows(List<Batch> batches) {
        return batches.stream()
                .mapToInt(batch -> (batch.to - batch.from) * batch.variants.size())
                .sum();
    }

    Batch range(int first, int end) {
        return new Batch(cell, variants, first, end, terms);
    }

    /** One for each matrix. */
    List<Assignment> assignments() {
        List<Assignment.Job> jobs = new ArrayList<>();
        for (int trial = from; trial < to; trial++) {
            for (Variant variant : variants) {
                jobs.add(new Assignment.Job(trial, variant));
            }
        }
        return Assignment.of(cell, jobs, terms);
    }

    /** The end of the trials that share the matrix of the first. */
    int endOfFirstMatrix() {
        return (int) Math.min(to, (from / terms.trialsPerMatrix() + 1L) * terms.trialsPerMatrix());
    }
}
