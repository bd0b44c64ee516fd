package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.report.Chart;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Plots the convergence of one trial and the losses of all, for the methods of one problem. */
final class TrialPlots {
    private TrialPlots() {}

    /** SVG text by file name. */
    static Map<String, String> of(List<CellSummary> cells, PlotLabels labels) {
        List<CellSummary> shown = typical(withLargestLimits(cells));
        Map<String, String> files = new LinkedHashMap<>();
        if (!shown.isEmpty()) {
            Function<CellSummary, String> name = labels.series(shown, Variant.COLUMNS, "");
            String note = labels.note(shown, Trial.COORDINATES, IntStream.empty());
            int traced = mostSolved(shown);
            Chart convergence = new Chart("Convergence of trial " + traced, "passes", "relative error")
                    .logY()
                    .note(note);
            Chart losses = new Chart("Final loss of each trial", "trial, in order of loss", "final loss")
                    .logY()
                    .note(note);
            for (CellSummary cell : shown) {
                double[] trace = Stream.of(
                                cell.trials().get(traced).text("trace").split(" ", -1))
                        .filter(word -> !word.isEmpty())
                        .mapToDouble(Double::parseDouble)
                        .toArray();
                convergence.line(
                        name.apply(cell),
                        IntStream.range(0, trace.length / 2)
                                .mapToObj(k -> Chart.Point.at(trace[2 * k], trace[2 * k + 1]))
                                .toList(),
                        false);
                double[] sorted = cell.values("final_loss");
                losses.line(
                        name.apply(cell),
                        IntStream.range(0, sorted.length)
                                .filter(k -> k % (1 + sorted.length / 500) == 0)
                                .mapToObj(k -> Chart.Point.at(k + 1, sorted[k]))
                                .toList(),
                        false);
            }
            files.put("convergence.svg", convergence.svg());
            files.put("final-loss.svg", losses.svg());
        }
        return files;
    }

    /** The first traced trial that the most of these methods solve, since a stalled run shows no rate. */
    private static int mostSolved(List<CellSummary> methods) {
        int common =
                methods.stream().mapToInt(cell -> cell.trials().size()).min().orElse(1);
        return IntStream.range(0, Math.min(common, Assignment.TRACED))
                .boxed()
                .max(Comparator.comparingLong(k -> methods.stream()
                        .map(cell -> cell.trials().get(k))
                        .filter(trial ->
                                trial.succeeded() && !trial.text("trace").isEmpty())
                        .count()))
                .orElse(0);
    }

    /** Of the cells that differ only in their limits, the last. Those of smaller limits have the beginnings of its curves. */
    private static List<CellSummary> withLargestLimits(List<CellSummary> all) {
        List<String> others = Trial.COORDINATES.stream()
                .filter(column -> !Variant.LIMITS.contains(column))
                .toList();
        return PlotLabels.groups(
                        all, cell -> others.stream().map(cell.first()::text).collect(Collectors.joining(",")))
                .values()
                .stream()
                .map(group -> group.get(group.size() - 1))
                .toList();
    }

    /** The methods on the first problem at which the most of them mostly succeed. */
    private static List<CellSummary> typical(List<CellSummary> cells) {
        return PlotLabels.groups(cells, cell -> cell.first().problemText()).values().stream()
                .max(Comparator.comparingLong(group -> group.stream()
                        .filter(cell -> cell.tally().rate() >= 0.5)
                        .count()))
                .orElse(List.of());
    }
}
