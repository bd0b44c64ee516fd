package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.format.text.Csv;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The trials on one matrix that have yet to be run. The trial of {@code instance} is the number of that matrix. */
record Assignment(Instance instance, List<Job> jobs, Terms terms) implements Serializable {
    /** One row of trials.csv: a trial of the cell, and the method that solves it. */
    record Job(int trial, Variant variant) implements Serializable {}

    /** The first trials of a cell, whose error is kept for every iteration. */
    static final int TRACED = 5;

    private static final int TRACE_POINTS = 150;

    /** Groups the jobs of a cell by their matrices. With K trials per matrix, trial t is on matrix t / K. */
    static List<Assignment> of(Instance cell, List<Job> jobs, Terms terms) {
        Map<Integer, List<Job>> byMatrix = new TreeMap<>();
        for (Job job : jobs) {
            byMatrix.computeIfAbsent(job.trial() / terms.trialsPerMatrix(), matrix -> new ArrayList<>())
                    .add(job);
        }
        List<Assignment> assignments = new ArrayList<>();
        byMatrix.forEach((matrix, its) -> assignments.add(new Assignment(cell.withTrial(matrix), its, terms)));
        return assignments;
    }

    double bytes() {
        return instance.subject(terms).bytes();
    }

    double seconds() {
        return instance.subject(terms).seconds(jobs.stream().map(Job::variant).toList());
    }

    /** Draws the instance once and runs each method on it, on this core. */
    List<String> run() {
        return run(instance.subject(terms).draw(), true);
    }

    List<String> run(Subject.Drawn drawn, boolean recordFailures) {
        long seed = instance.seed(terms.seed());
        List<String> lines = new ArrayList<>();
        for (Job job : jobs) {
            Variant variant = job.variant();
            List<String> cells = new ArrayList<>(Trial.key(instance, variant));
            cells.add(Long.toString(seed));
            List<double[]> trace = new ArrayList<>();
            long began = System.nanoTime();
            try {
                Subject.Scored scored = drawn.solve(variant, variant.settings(terms, seed), trace);
                Solution s = scored.solution();
                cells.addAll(List.of(
                        Names.of(s.status()),
                        scored.error() < terms.threshold() ? "1" : "0",
                        scored.fit() < terms.threshold() ? "1" : "0"));
                DoubleStream.of(
                                scored.error(),
                                scored.fit(),
                                s.residual(),
                                scored.loss(),
                                scored.startError(),
                                scored.oracleError(),
                                s.passes(),
                                s.trace().iterations(),
                                s.verdict().expectedError())
                        .forEach(value -> cells.add(Double.isNaN(value) ? "" : Csv.number(value)));
                cells.add("");
            } catch (RuntimeException e) {
                if (!recordFailures && !(e instanceof InputException)) {
                    throw e;
                }
                cells.addAll(List.of(
                        "failed",
                        "0",
                        "0",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        ("failed: " + e.getMessage()).replaceAll("[,\"\\s]+", " ")));
            }
            cells.add(Csv.number(Math.rint((System.nanoTime() - began) * 1e-5) / 1e4));
            cells.add(instance.trial() < TRACED ? thinned(trace) : "");
            lines.add(new Trial(cells).line());
        }
        return lines;
    }

    /** Passes and error in turn, with spaces between. */
    private static String thinned(List<double[]> trace) {
        int stride = 1 + trace.size() / TRACE_POINTS;
        return IntStream.range(0, trace.size())
                .filter(k -> k % stride == 0 || k == trace.size() - 1)
                .mapToObj(k -> String.format(Locale.ROOT, "%.0f %.3e", trace.get(k)[0], trace.get(k)[1]))
                .collect(Collectors.joining(" "));
    }
}
