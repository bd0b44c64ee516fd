package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.format.text.Csv;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The words on a sweep's plots: the names of their series, and a line that says what all series have in common. */
final class PlotLabels {
    static final String RATIO = "m/n";

    /** The values of coordinates that go without saying. */
    private static final Set<String> USUAL =
            Set.of("", "0", "1", "inf", "none", "dense", "amplitude", "auto", Variant.DEFAULT);

    /** Whether m follows n, as with m = 2n − 1, so that it is no coordinate of its own. */
    private final boolean sizeFollows;

    private final int perMatrix;

    PlotLabels(List<CellSummary> cells, int perMatrix) {
        this.perMatrix = perMatrix;
        sizeFollows = cells.stream()
                        .map(cell -> cell.first().text("n") + " " + cell.first().text("m"))
                        .distinct()
                        .count()
                == cells.stream().map(cell -> cell.first().text("n")).distinct().count();
    }

    /** Such as "real, gaussian, n = 100, raf; 600 trials per point". The counts are those of the plot's points. */
    String note(List<CellSummary> cells, List<String> columns, IntStream counts) {
        List<String> common = columns.stream()
                .filter(column ->
                        groups(cells, cell -> coordinate(cell, column)).size() == 1)
                .toList();
        CellSummary cell = cells.get(0);
        String shared = common.stream()
                .filter(column -> column.matches("n|m|method")
                        || !USUAL.contains(cell.first().text(column)))
                .map(column -> column.equals("m") && common.contains("n")
                        ? "m = " + cell.first().text("m")
                        : word(column, coordinate(cell, column), cell, common))
                .filter(word -> !word.isEmpty())
                .collect(Collectors.joining(", "));
        IntSummaryStatistics range = counts.summaryStatistics();
        return range.getCount() == 0
                ? shared
                : shared + (shared.isEmpty() ? "" : "; ") + range.getMin()
                        + (range.getMax() > range.getMin() ? " to " + range.getMax() : "")
                        + (range.getMax() == 1 ? " trial" : " trials") + " per point"
                        + (perMatrix > 1 ? ", " + perMatrix + " per matrix" : "");
    }

    String note(List<CellSummary> cells) {
        return note(
                cells,
                Trial.COORDINATES,
                cells.stream().mapToInt(cell -> cell.tally().trials()));
    }

    static Map<String, List<CellSummary>> groups(List<CellSummary> cells, Function<CellSummary, String> name) {
        return cells.stream().collect(Collectors.groupingBy(name, LinkedHashMap::new, Collectors.toList()));
    }

    private String coordinate(CellSummary cell, String column) {
        return column.equals("m")
                ? (sizeFollows ? "" : Csv.number(Math.rint(cell.ratio() * 100) / 100))
                : cell.first().text(column);
    }

    /** Names a cell by those of the columns in which the cells differ, but for the axis. */
    Function<CellSummary, String> naming(List<CellSummary> among, List<String> columns, String axis) {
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
            case "m" -> value.isEmpty() ? "" : "m/n = " + value;
            case "trouble" -> value.equals("none") ? "no trouble" : value;
            case "prior" -> value.equals("none") ? "no prior" : value + " prior";
            case "signal" -> value.replaceFirst("^(\\d+)", "$1 non-zeros").replace("+", ", ");
            case "fitting" -> "fit " + value;
            case "n", "q", "outliers", "columns" -> column + " = " + value;
            case "snr" -> value.equals("inf") ? "no noise" : value + " dB";
            case "noise" ->
                value.equals("amplitude") && cell.first().text("snr").equals("inf") ? "" : value;
            case "init" ->
                value.equals(Variant.DEFAULT)
                        ? (telling.contains("method") ? "" : "own start")
                        : value.startsWith(Variant.ANGLE)
                                ? "start at " + Csv.number(Variant.angle(value)) + "°"
                                : value + " start";
            case "max_iterations" -> value.isEmpty() ? "" : "up to " + value + " iterations";
            case "max_seconds" -> value.isEmpty() ? "" : "up to " + value + " s";
            case "eigensolver", "loss" -> value.equals(Variant.DEFAULT) || value.equals("amplitude") ? "" : value;

            default -> value;
        };
    }

    /** Parameters that merely come with a method or start are left out of its name. */
    Function<CellSummary, String> series(List<CellSummary> among, List<String> columns, String axis) {
        Function<CellSummary, String> full = naming(among, columns, axis);
        Function<CellSummary, String> brief = naming(among, columns.subList(0, columns.size() - 1), axis);
        return groups(among, brief).size() == groups(among, full).size() ? brief : full;
    }
}
