package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.HeatMap;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The plots that a sweep's cells allow: each needs at least two values on its horizontal axis. */
final class SweepPlots {
    private static final int MOST_SERIES = 8;

    /** A search has many points near each crossing, so fewer of its curves share a chart. */
    private static final int MOST_SEARCHED_SERIES = 4;

    private static final int MOST_PANELS = 12;
    private static final String RATIO = PlotLabels.RATIO;

    /** The straight pieces of a fitted curve. */
    private static final int PIECES = 220;

    private final List<CellSummary> cells;
    private final List<CurveSummary> curves;
    private final boolean searched;
    private final PlotLabels labels;
    private final Map<String, String> files = new LinkedHashMap<>();

    /** Draws one series, given its name and its cells in the order of the horizontal axis. */
    @FunctionalInterface
    private interface Series {
        void draw(Chart chart, String name, List<CellSummary> cells);
    }

    private SweepPlots(List<CellSummary> cells, List<CurveSummary> curves, Grid grid) {
        this.cells = cells;
        this.curves = curves;
        searched = !grid.goals().isEmpty();
        labels = new PlotLabels(cells, grid.terms().trialsPerMatrix());
    }

    /** SVG text by file name. */
    static Map<String, String> of(List<CellSummary> cells, List<CurveSummary> curves, Grid grid) {
        SweepPlots plots = new SweepPlots(cells, curves, grid);
        plots.draw();
        return plots.files;
    }

    private void draw() {
        Predicate<CellSummary> iterated = cell -> !cell.first().has("max_iterations", "0");
        Predicate<CellSummary> noisy = cell -> Double.isFinite(cell.first().number("snr"));
        // With noise, success is shown only if the threshold of the error lets some trial succeed.
        Predicate<CellSummary> rated = iterated.and(
                cells.stream().filter(noisy).anyMatch(cell -> cell.tally().successes() > 0)
                        ? cell -> true
                        : noisy.negate());
        Map<CellSummary, List<Threshold>> thresholds = new HashMap<>();
        curves.forEach(curve -> curve.cells().forEach(cell -> thresholds.put(cell, curve.thresholds())));
        panels(
                "success",
                RATIO,
                rated,
                () -> new Chart(
                                curves.stream().anyMatch(CurveSummary::crossed)
                                        ? "Success, and the fitted transition"
                                        : "Success",
                                RATIO,
                                "success rate, with 95% interval")
                        .fraction(),
                (chart, name, curve) -> success(chart, name, curve, thresholds.getOrDefault(curve.get(0), List.of())));
        thresholdsAgainstN();
        panels(
                "error-snr",
                "snr",
                iterated.and(noisy),
                () -> new Chart("Error against noise", "SNR (dB)", "mean square relative error").logY(),
                line("snr", cell -> cell.mean("error", 2)));
        panels(
                "error",
                RATIO,
                iterated,
                () -> new Chart("Final error", RATIO, "median relative error").logY(),
                line(RATIO, cell -> cell.median("error")));
        // The sizes of a search have few ratios in common.
        for (String axis : searched ? List.of(RATIO) : List.of(RATIO, "n")) {
            panels(
                    axis.equals("n") ? "start-error-n" : "start-error",
                    axis,
                    cell -> true,
                    () -> new Chart("Error of the start", axis, "mean relative error"),
                    line(axis, cell -> cell.mean("start_error", 1)));
        }
        panels(
                "success-angle",
                "init",
                rated.and(cell -> !Double.isNaN(x(cell, "init"))),
                () -> new Chart(
                                "Success against the start's angle",
                                "degrees from the true signal",
                                "success rate, with 95% interval")
                        .fraction(),
                (chart, name, curve) -> chart.line(
                        name,
                        curve.stream()
                                .map(cell -> measured(x(cell, "init"), cell.tally()))
                                .toList(),
                        true));
        againstWork();
        map(cells.stream().filter(rated).toList());
        files.putAll(TrialPlots.of(cells.stream().filter(iterated).toList(), labels));
    }

    /** The error against what the trials of a cell took, along whichever limit the grid varies. The method's own limit comes last. */
    private void againstWork() {
        for (String limit : Variant.LIMITS) {
            for (String work : List.of("passes", "seconds")) {
                // A second limit would only draw the same curves again.
                if (files.keySet().stream().noneMatch(file -> file.startsWith("error-" + work))) {
                    panels(
                            "error-" + work,
                            limit,
                            cell -> !Double.isNaN(cell.median(work)),
                            () -> new Chart(
                                            "Error against " + (work.equals("passes") ? "work" : "time"),
                                            "median " + work,
                                            "median relative error")
                                    .logX()
                                    .logY(),
                            (chart, name, curve) -> chart.line(
                                    name,
                                    curve.stream()
                                            .map(cell -> Chart.Point.at(cell.median(work), cell.median("error")))
                                            .toList(),
                                    true));
                }
            }
        }
    }

    private static Series line(String axis, ToDoubleFunction<CellSummary> value) {
        return (chart, name, curve) -> chart.line(
                name,
                curve.stream()
                        .map(cell -> Chart.Point.at(x(cell, axis), value.applyAsDouble(cell)))
                        .toList(),
                true);
    }

    /** The measured rates, with the thresholds and the transition that was fitted for them. */
    private static void success(Chart chart, String name, List<CellSummary> curve, List<Threshold> thresholds) {
        List<Chart.Point> points =
                curve.stream().map(cell -> measured(cell.ratio(), cell.tally())).toList();
        List<Transition> fitted = thresholds.stream()
                .flatMap(threshold -> Stream.ofNullable(threshold.curve()))
                .sorted(Comparator.comparingDouble(Transition::ratio))
                .toList();
        if (fitted.isEmpty()) {
            chart.line(name, points, true);
            return;
        }
        double from = points.get(0).x();
        double range = points.get(points.size() - 1).x() - from;
        chart.fitted(
                name,
                points,
                IntStream.rangeClosed(0, PIECES)
                        .mapToDouble(k -> from + range * k / PIECES)
                        .mapToObj(x -> Chart.Point.at(x, blended(fitted, x)))
                        .toList(),
                thresholds.stream()
                        .filter(threshold -> !Double.isNaN(threshold.margin()))
                        .map(threshold -> new Chart.Span(threshold.low(), threshold.high(), threshold.rate()))
                        .toList());
    }

    /** Where all trials on shared matrices agree, the interval tells only of the matrices' number, and would hide the curves. */
    private static Chart.Point measured(double ratio, Tally tally) {
        return tally.matrices() < tally.trials() && tally.successes() % tally.trials() == 0
                ? Chart.Point.at(ratio, tally.rate())
                : new Chart.Point(ratio, tally.rate(), tally.wilson(-1), tally.wilson(1));
    }

    /** Each curve is fitted near its own threshold, so between two thresholds the rate passes from one curve to the next. */
    private static double blended(List<Transition> curves, double x) {
        Transition before = curves.get(0);
        for (Transition after : curves) {
            if (before.ratio() < x && x < after.ratio()) {
                double share = (x - before.ratio()) / (after.ratio() - before.ratio());
                return (1 - share) * before.rate(x) + share * after.rate(x);
            }
            before = after.ratio() <= x ? after : before;
        }
        return before.rate(x);
    }

    /** One chart for each rate. A threshold whose interval is open has no point. */
    private void thresholdsAgainstN() {
        Map<Double, Map<CellSummary, Threshold>> byRate = new TreeMap<>();
        for (CurveSummary curve : curves) {
            curve.thresholds().stream()
                    .filter(threshold -> !Double.isNaN(threshold.ratio() + threshold.margin()))
                    .forEach(threshold -> byRate.computeIfAbsent(threshold.rate(), rate -> new LinkedHashMap<>())
                            .put(curve.first(), threshold));
        }
        byRate.forEach((rate, found) -> {
            List<CellSummary> firsts = List.copyOf(found.keySet());
            Map<String, List<CellSummary>> series =
                    PlotLabels.groups(firsts, labels.series(firsts, Curve.COLUMNS, "n"));
            if (series.size() == firsts.size()) {
                return;
            }
            Chart chart = new Chart(
                            "Threshold for a success rate of " + Csv.number(rate), "n", "m/n, with 95% interval")
                    .sizes()
                    .note(labels.note(
                            firsts, Curve.COLUMNS, found.values().stream().mapToInt(Threshold::trials)));
            series.forEach((name, its) -> chart.line(
                    name,
                    found.entrySet().stream()
                            .filter(entry -> its.contains(entry.getKey()))
                            .map(entry -> new Chart.Point(
                                    x(entry.getKey(), "n"),
                                    entry.getValue().ratio(),
                                    entry.getValue().low(),
                                    entry.getValue().high()))
                            .toList(),
                    true));
            files.put("threshold-n" + (byRate.size() > 1 ? "-" + Csv.number(rate) : "") + ".svg", chart.svg());
        });
    }

    private static double x(CellSummary cell, String axis) {
        return switch (axis) {
            case RATIO -> cell.ratio();
            case "init" -> Variant.angle(cell.first().text(axis));
            default -> cell.first().number(axis);
        };
    }

    /** One chart if the curves are few, and otherwise one for each problem. */
    private void panels(String file, String axis, Predicate<CellSummary> wanted, Supplier<Chart> blank, Series series) {
        List<CellSummary> chosen = cells.stream().filter(wanted).toList();
        Map<String, List<CellSummary>> all = PlotLabels.groups(chosen, labels.naming(chosen, Trial.COORDINATES, axis));
        if (all.values().stream().allMatch(curve -> curve.size() < 2)) {
            return;
        }
        Map<String, List<CellSummary>> panels = PlotLabels.groups(
                chosen,
                all.size() <= (searched ? MOST_SEARCHED_SERIES : MOST_SERIES)
                        ? cell -> ""
                        : labels.naming(chosen, Instance.COLUMNS, axis));
        int index = 0;
        for (List<CellSummary> panel : panels.values().stream()
                .filter(its ->
                        its.stream().map(cell -> x(cell, axis)).distinct().count() > 1)
                .limit(MOST_PANELS)
                .toList()) {
            Chart chart = blank.get().note(labels.note(panel));
            PlotLabels.groups(panel, labels.series(panel, Trial.COORDINATES, axis))
                    .forEach((name, curve) -> series.draw(
                            chart,
                            name,
                            curve.stream()
                                    .sorted(Comparator.comparingDouble(cell -> x(cell, axis)))
                                    .toList()));
            files.put(file + (panels.size() > 1 ? "-" + ++index : "") + ".svg", chart.svg());
        }
    }

    private void map(List<CellSummary> chosen) {
        Map<String, Map<Double, Double>> rows = new LinkedHashMap<>();
        Function<CellSummary, String> name = labels.series(chosen, Trial.COORDINATES, RATIO);
        chosen.stream()
                .sorted(Comparator.comparing(cell -> cell.first().text("method")))
                .forEach(cell -> rows.computeIfAbsent(name.apply(cell), key -> new TreeMap<>())
                        .put(cell.ratio(), cell.tally().rate()));
        if (rows.values().stream().anyMatch(row -> row.size() > 1)) {
            files.put(
                    "phase-transition.svg",
                    HeatMap.svg("Phase transition: success rate", labels.note(chosen), RATIO, rows));
        }
    }
}
