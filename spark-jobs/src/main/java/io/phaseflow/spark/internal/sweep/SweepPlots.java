package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.HeatMap;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The plots that a sweep's cells allow: each needs at least two values on its horizontal axis. */
final class SweepPlots {
    private static final int MOST_SERIES = 8;
    private static final int MOST_PANELS = 12;
    private static final String RATIO = "m/n";

    private final List<CellSummary> cells;
    private final Map<String, String> files = new LinkedHashMap<>();

    /** Whether m follows n, as with m = 2n − 1, so that it is no coordinate of its own. */
    private final boolean sizeFollows;

    private SweepPlots(List<CellSummary> cells) {
        this.cells = cells;
        sizeFollows = cells.stream()
                        .map(cell -> cell.first().text("n") + " " + cell.first().text("m"))
                        .distinct()
                        .count()
                == cells.stream().map(cell -> cell.first().text("n")).distinct().count();
    }

    /** SVG text by file name. */
    static Map<String, String> of(List<CellSummary> cells) {
        SweepPlots plots = new SweepPlots(cells);
        plots.draw();
        return plots.files;
    }

    private void draw() {
        Predicate<CellSummary> iterated = cell -> cell.median("iterations") > 0;
        Predicate<CellSummary> noisy = cell -> Double.isFinite(cell.first().number("snr"));
        Predicate<CellSummary> clean = iterated.and(noisy.negate());
        curves(
                "success",
                RATIO,
                clean,
                title -> new Chart(title.apply("Success"), RATIO, "success rate, with 95% interval").fraction(),
                cell -> new Chart.Point(
                        0,
                        cell.rate(),
                        CellSummary.wilson(cell.successes(), cell.trials().size(), -1),
                        CellSummary.wilson(cell.successes(), cell.trials().size(), 1)));
        curves(
                "error-snr",
                "snr",
                iterated.and(noisy),
                title -> new Chart(title.apply("Error against noise"), "SNR (dB)", "mean square relative error").logY(),
                cell -> Chart.Point.at(0, cell.mean("error", 2)));
        curves(
                "error",
                RATIO,
                iterated,
                title -> new Chart(title.apply("Final error"), RATIO, "median relative error").logY(),
                cell -> Chart.Point.at(0, cell.median("error")));
        for (String axis : List.of(RATIO, "n")) {
            curves(
                    axis.equals("n") ? "start-error-n" : "start-error",
                    axis,
                    cell -> true,
                    title -> new Chart(title.apply("Error of the start"), axis, "mean relative error"),
                    cell -> Chart.Point.at(0, cell.mean("start_error", 1)));
        }
        map(cells.stream().filter(clean).toList());
        List<CellSummary> shown = typical(cells.stream().filter(iterated).toList());
        if (!shown.isEmpty()) {
            Function<CellSummary, String> name = naming(shown, Variant.COLUMNS, "");
            String where = " (n = " + shown.get(0).first().text("n") + ", m = "
                    + shown.get(0).first().text("m") + ")";
            int traced = mostSolved(shown);
            Chart convergence = new Chart("Convergence of trial " + traced + where, "passes", "relative error").logY();
            Chart losses =
                    new Chart("Final loss of each trial" + where, "trial, in order of loss", "final loss").logY();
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
    }

    /** The first traced trial that the most of these methods solve, since a stalled run shows no rate. */
    private static int mostSolved(List<CellSummary> methods) {
        int common =
                methods.stream().mapToInt(cell -> cell.trials().size()).min().orElse(1);
        return IntStream.range(0, Math.min(common, Assignment.TRACED))
                .boxed()
                .max(Comparator.comparingLong(k -> methods.stream()
                        .map(cell -> cell.trials().get(k))
                        .filter(trial -> trial.text("success").equals("1")
                                && !trial.text("trace").isEmpty())
                        .count()))
                .orElse(0);
    }

    /** The methods on the first problem at which the most of them mostly succeed. */
    private static List<CellSummary> typical(List<CellSummary> cells) {
        return groups(cells, cell -> String.join(",", cell.first().cells().subList(0, Instance.COLUMNS.size())))
                .values()
                .stream()
                .max(Comparator.comparingLong(group ->
                        group.stream().filter(cell -> cell.rate() >= 0.5).count()))
                .orElse(List.of());
    }

    private static Map<String, List<CellSummary>> groups(List<CellSummary> cells, Function<CellSummary, String> name) {
        return cells.stream().collect(Collectors.groupingBy(name, LinkedHashMap::new, Collectors.toList()));
    }

    private String coordinate(CellSummary cell, String column) {
        return column.equals("m")
                ? (sizeFollows ? "" : Csv.number(Math.rint(cell.ratio() * 100) / 100))
                : cell.first().text(column);
    }

    /** Names a cell by those of the columns in which the cells differ, but for the axis. */
    private Function<CellSummary, String> naming(List<CellSummary> among, List<String> columns, String axis) {
        List<String> telling = columns.stream()
                .filter(column -> !column.equals(axis.equals(RATIO) ? "m" : axis)
                        && among.stream()
                                        .map(cell -> coordinate(cell, column))
                                        .distinct()
                                        .count()
                                > 1)
                .toList();
        return cell -> telling.stream()
                .map(column -> word(column, coordinate(cell, column), cell, telling))
                .filter(word -> !word.isEmpty())
                .collect(Collectors.joining(", "));
    }

    private static String word(String column, String value, CellSummary cell, List<String> telling) {
        return switch (column) {
            case "m" -> "m/n = " + value;
            case "trouble" -> value.equals("none") ? "no trouble" : value;
            case "prior" -> value.equals("none") ? "no prior" : value + " prior";
            case "signal" -> value.replaceFirst("^(\\d+)", "$1 non-zeros").replace("+", ", ");
            case "fitting" -> "fit " + value;
            case "n", "q", "outliers", "columns" -> column + " = " + value;
            case "snr" -> value.equals("inf") ? "no noise" : value + " dB";
            case "noise" ->
                value.equals("amplitude") && cell.first().text("snr").equals("inf") ? "" : value;
            case "init" ->
                value.equals(Variant.DEFAULT) ? (telling.contains("method") ? "" : "own start") : value + " start";
            case "eigensolver", "loss" -> value.equals(Variant.DEFAULT) || value.equals("amplitude") ? "" : value;

            default -> value;
        };
    }

    private static double x(CellSummary cell, String axis) {
        return axis.equals(RATIO) ? cell.ratio() : cell.first().number(axis);
    }

    /** One chart if the curves are few, and otherwise one for each problem. */
    private void curves(
            String file,
            String axis,
            Predicate<CellSummary> wanted,
            Function<UnaryOperator<String>, Chart> blank,
            Function<CellSummary, Chart.Point> value) {
        List<CellSummary> chosen = cells.stream().filter(wanted).toList();
        Map<String, List<CellSummary>> all = groups(chosen, naming(chosen, Trial.COORDINATES, axis));
        if (all.values().stream().allMatch(curve -> curve.size() < 2)) {
            return;
        }
        Map<String, List<CellSummary>> panels =
                groups(chosen, all.size() <= MOST_SERIES ? cell -> "" : naming(chosen, Instance.COLUMNS, axis));
        int index = 0;
        for (Map.Entry<String, List<CellSummary>> panel :
                panels.entrySet().stream().limit(MOST_PANELS).toList()) {
            Chart chart = blank.apply(title -> title + (panel.getKey().isEmpty() ? "" : " (" + panel.getKey() + ")"));
            groups(panel.getValue(), series(panel.getValue(), axis))
                    .forEach((name, curve) -> chart.line(
                            name,
                            curve.stream()
                                    .sorted(Comparator.comparingDouble(cell -> x(cell, axis)))
                                    .map(cell -> {
                                        Chart.Point point = value.apply(cell);
                                        return new Chart.Point(x(cell, axis), point.y(), point.low(), point.high());
                                    })
                                    .toList(),
                            true));
            files.put(file + (panels.size() > 1 ? "-" + ++index : "") + ".svg", chart.svg());
        }
    }

    /** Parameters that merely come with a method or start are left out of its name. */
    private Function<CellSummary, String> series(List<CellSummary> among, String axis) {
        Function<CellSummary, String> full = naming(among, Trial.COORDINATES, axis);
        Function<CellSummary, String> brief =
                naming(among, Trial.COORDINATES.subList(0, Trial.COORDINATES.size() - 1), axis);
        return groups(among, brief).size() == groups(among, full).size() ? brief : full;
    }

    private void map(List<CellSummary> chosen) {
        Map<String, Map<Double, Double>> rows = new LinkedHashMap<>();
        Function<CellSummary, String> name = series(chosen, RATIO);
        chosen.stream()
                .sorted(Comparator.comparing(cell -> cell.first().text("method")))
                .forEach(cell -> rows.computeIfAbsent(name.apply(cell), key -> new TreeMap<>())
                        .put(Math.rint(cell.ratio() * 100) / 100, cell.rate()));
        if (rows.values().stream().anyMatch(row -> row.size() > 1)) {
            files.put("phase-transition.svg", HeatMap.svg("Phase transition: success rate", RATIO, rows));
        }
    }
}
