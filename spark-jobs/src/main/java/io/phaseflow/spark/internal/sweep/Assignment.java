package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.format.text.Csv;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** An instance and the methods that have yet to solve it. */
record Assignment(Instance instance, List<Variant> variants, Terms terms) implements Serializable {
    /** The first trials of a cell, whose error is kept for every iteration. */
    static final int TRACED = 5;

    private static final int TRACE_POINTS = 150;

    double bytes() {
        return instance.subject(terms).bytes();
    }

    double seconds() {
        return instance.subject(terms).seconds(variants);
    }

    /** Draws the instance once and runs each method on it, on this core. */
    List<String> run() {
        return run(instance.subject(terms).draw(), true);
    }

    List<String> run(Subject.Drawn drawn, boolean recordFailures) {
        long seed = instance.seed(terms.seed());
        List<String> lines = new ArrayList<>();
        for (Variant variant : variants) {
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
