package io.phaseflow.spark.internal.sweep;

import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Page;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes what sums up a folder's trials: the tables, the plots and the page. Each file is replaced whole. */
final class SweepReport {
    private static final int BRIEF_ROWS = 40;

    /** The rate whose threshold a sweep gives if it names none. */
    private static final double USUAL_RATE = 0.5;

    private final Grid grid;
    private final boolean running;
    private final List<CellSummary> cells;
    private final List<CurveSummary> curves;
    private final Map<String, String> definitions;

    SweepReport(Grid grid, SweepFolder folder, Rounds rounds, boolean running) {
        this.grid = grid;
        this.running = running;
        cells = folder.summaries();
        definitions = folder.definitions();
        List<Double> rates = grid.goals().stream().map(Search.Goal::rate).toList();
        curves = CurveSummary.of(cells, rates.isEmpty() ? List.of(USUAL_RATE) : rates, rounds.thresholds());
    }

    void write(OutputFolder output) throws IOException {
        Location folder = output.folder();
        commit(output, folder.child("summary.csv"), byCell(CellSummary.COLUMNS, CellSummary::line));
        commit(
                output,
                folder.child("timings.csv"),
                byCell(
                        Stream.concat(Trial.COORDINATES.stream(), Stream.of("median_seconds"))
                                .toList(),
                        cell -> cell.first().cellText() + "," + Csv.row(List.of(cell.median("seconds")))));
        commit(output, folder.child("thresholds.csv"), thresholds());
        Map<String, String> plots = SweepPlots.of(cells, curves, grid);
        for (Map.Entry<String, String> plot : plots.entrySet()) {
            commit(output, folder.child("plots").child(plot.getKey()), plot.getValue());
        }
        for (Location plot : folder.child("plots").list()) {
            if (plot.name().endsWith(".svg") && !plots.containsKey(plot.name())) {
                plot.delete();
            }
        }
        commit(output, folder.child("report.html"), page(plots));
    }

    private static void commit(OutputFolder output, Location file, String text) throws IOException {
        output.commit(file, place -> place.writeText(text));
    }

    /** A table with a line for each cell. */
    private String byCell(List<String> header, Function<CellSummary, String> line) {
        return table(header, Trial.published(header), cells.stream().map(line).toList());
    }

    /** A table whose lines have the columns of the header, in the published order. */
    private static String table(List<String> header, List<String> published, List<String> lines) {
        int[] order = published.stream().mapToInt(header::indexOf).toArray();
        StringBuilder text = new StringBuilder(Csv.row(published));
        for (String line : lines) {
            String[] values = line.strip().split(",", -1);
            for (int k = 0; k < order.length; k++) {
                text.append(values[order[k]]).append(k + 1 < order.length ? ',' : '\n');
            }
        }
        return text.toString();
    }

    private String thresholds() {
        List<String> lines = new ArrayList<>();
        for (CurveSummary curve : curves) {
            for (Threshold threshold : curve.thresholds()) {
                lines.add(String.join(",", Curve.withoutM(curve.first().first().cell())) + ","
                        + Csv.row(CurveSummary.values(threshold)));
            }
        }
        List<String> published = CurveSummary.COLUMNS.stream()
                .sorted(Comparator.comparing(Variant.LIMITS::contains))
                .toList();
        return table(CurveSummary.COLUMNS, published, lines);
    }

    private String page(Map<String, String> plots) {
        Terms terms = grid.terms();
        Page page = new Page(grid.title())
                .paragraph((running ? "The sweep was still running when this page was written. " : "")
                        + cells.stream().mapToInt(cell -> cell.trials().size()).sum() + " trials in " + cells.size()
                        + " cells, from seed " + terms.seed() + ". A success is a relative error below "
                        + Csv.number(terms.threshold()) + "."
                        + (terms.trialsPerMatrix() == 1
                                ? ""
                                : " Each matrix has " + terms.trialsPerMatrix()
                                        + " trials, and the intervals allow for the spread between matrices."));
        caution().ifPresent(page::paragraph);
        failures().forEach(page::paragraph);
        if (showsThresholds()) {
            table(page, thresholdRows());
        }
        plots.values().forEach(page::figure);
        table(page, cellRows());
        if (!definitions.isEmpty()) {
            page.table(
                    List.of("name", "definition"),
                    definitions.entrySet().stream()
                            .map(entry -> List.of(entry.getKey(), entry.getValue()))
                            .toList());
        }
        return page.html();
    }

    /** Warns if the tolerance, and not the method, decides more than one trial in twenty of some cell. */
    Optional<String> caution() {
        double tolerance = grid.terms().tolerance();
        if (cells.stream()
                .noneMatch(cell ->
                        20 * cell.stoppedShort(tolerance) > cell.trials().size())) {
            return Optional.empty();
        }
        long count =
                cells.stream().mapToLong(cell -> cell.stoppedShort(tolerance)).sum();
        return Optional.of(count + " of the failures reached the tolerance " + Csv.number(tolerance)
                + " close to the signal, with an error still above "
                + Csv.number(grid.terms().threshold())
                + "; a smaller --tolerance would raise the success rates.");
    }

    /** For each method with failed trials, their number and the message of the first. */
    List<String> failures() {
        Map<String, List<Trial>> failed = cells.stream()
                .flatMap(cell -> cell.failed().stream())
                .collect(Collectors.groupingBy(trial -> trial.text("method"), TreeMap::new, Collectors.toList()));
        return failed.entrySet().stream()
                .map(entry -> entry.getValue().size() + " of the trials of " + entry.getKey() + " failed; the first: "
                        + entry.getValue().get(0).text("message").replaceFirst("^failed: ", ""))
                .toList();
    }

    /** A grid in which no rate is crossed, such as one of noise levels, has its thresholds only in their file. */
    private boolean showsThresholds() {
        return !grid.goals().isEmpty() || curves.stream().anyMatch(CurveSummary::crossed);
    }

    private static void table(Page page, List<List<String>> rows) {
        page.table(rows.get(0), rows.subList(1, rows.size()));
    }

    /** Leaves out the coordinates that are the same in all cells and of no interest. */
    private List<String> telling(List<String> coordinates) {
        return coordinates.stream()
                .filter(column -> List.of("model", "n", "m", "method").contains(column)
                        || cells.stream()
                                .anyMatch(cell -> !cell.first()
                                        .text(column)
                                        .equals(cells.get(0).first().text(column))))
                .toList();
    }

    private static List<String> row(Stream<String> coordinates, String... more) {
        return Stream.concat(coordinates, Stream.of(more)).toList();
    }

    /** A header and a row for each cell. */
    private List<List<String>> cellRows() {
        List<String> kept = telling(Trial.COORDINATES);
        List<List<String>> rows = new ArrayList<>();
        rows.add(row(kept.stream(), "trials", "successes", "median error", "median passes"));
        for (CellSummary cell : cells) {
            boolean ran = !Double.isNaN(cell.median("error"));
            rows.add(row(
                    kept.stream().map(cell.first()::text),
                    Integer.toString(cell.tally().trials()),
                    Integer.toString(cell.tally().successes()),
                    ran ? Names.brief(cell.median("error")) : "",
                    Double.isNaN(cell.median("passes")) ? "" : Csv.number(cell.median("passes"))));
        }
        return rows;
    }

    /** A header and a row for each threshold. */
    private List<List<String>> thresholdRows() {
        List<String> kept = telling(Curve.COLUMNS);
        List<List<String>> rows = new ArrayList<>();
        rows.add(row(kept.stream(), "rate", "m/n", "95% interval", "trials", "status"));
        for (CurveSummary curve : curves) {
            for (Threshold threshold : curve.thresholds()) {
                rows.add(row(
                        kept.stream().map(curve.first().first()::text),
                        Csv.number(threshold.rate()),
                        rounded(threshold.ratio()),
                        interval(rounded(threshold.low()), rounded(threshold.high())),
                        Integer.toString(threshold.trials()),
                        threshold.status().words));
            }
        }
        return rows;
    }

    private static String rounded(double ratio) {
        return Double.isNaN(ratio) ? "" : Csv.number(Math.rint(ratio * 1e3) / 1e3);
    }

    private static String interval(String low, String high) {
        if (low.isEmpty()) {
            return high.isEmpty() ? "" : "below " + high;
        }
        return high.isEmpty() ? "above " + low : low + " to " + high;
    }

    /** For standard output: a search's thresholds; or a grid's cells and thresholds, unless they are many. */
    String brief() {
        if (!grid.goals().isEmpty()) {
            return aligned(thresholdRows());
        }
        return (cells.size() > BRIEF_ROWS ? "" : aligned(cellRows()))
                + (!showsThresholds() || curves.size() > BRIEF_ROWS ? "" : "\n" + aligned(thresholdRows()));
    }

    private static String aligned(List<List<String>> rows) {
        int[] widths = IntStream.range(0, rows.get(0).size())
                .map(k ->
                        rows.stream().mapToInt(row -> row.get(k).length()).max().orElse(0))
                .toArray();
        return rows.stream()
                .map(row -> IntStream.range(0, widths.length)
                                .mapToObj(k -> row.get(k)
                                        + " ".repeat(widths[k] + 2 - row.get(k).length()))
                                .collect(Collectors.joining())
                                .stripTrailing()
                        + "\n")
                .collect(Collectors.joining());
    }
}
