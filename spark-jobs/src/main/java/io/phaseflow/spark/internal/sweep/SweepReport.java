package io.phaseflow.spark.internal.sweep;

import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Page;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes what is derived from a folder's trials: the tables, the plots and the page. */
final class SweepReport {
    private static final List<String> SHOWN = List.of("trials", "successes", "median error", "median passes");
    private static final int BRIEF_ROWS = 40;

    private SweepReport() {}

    static void write(
            OutputFolder output,
            Grid grid,
            List<Trial> trials,
            Function<Trial, String> release,
            List<CellSummary> cells)
            throws IOException {
        table(
                output.draft("trials.csv"),
                Trial.published(),
                trials.stream()
                        .map(trial -> Trial.published().stream()
                                .map(column -> column.equals("version") ? release.apply(trial) : trial.text(column))
                                .collect(Collectors.joining(",", "", "\n"))));
        reordered(
                output.draft("summary.csv"), CellSummary.COLUMNS, cells.stream().map(CellSummary::line));
        reordered(
                output.draft("timings.csv"),
                Stream.concat(Trial.COORDINATES.stream(), Stream.of("median_seconds"))
                        .toList(),
                cells.stream()
                        .map(cell -> String.join(",", cell.first().cell()) + ","
                                + Csv.row(List.of(cell.median("seconds")))));
        Page page = new Page(grid.title())
                .paragraph(trials.size() + " trials in " + cells.size() + " cells, from seed "
                        + grid.terms().seed() + ". A success is a relative error below "
                        + Csv.number(grid.terms().threshold()) + ".");
        Map<String, String> plots = SweepPlots.of(cells);
        Location folder = plots.isEmpty() ? output.folder() : output.draft("plots");
        for (Map.Entry<String, String> plot : plots.entrySet()) {
            folder.child(plot.getKey()).writeText(plot.getValue());
            page.figure(plot.getValue());
        }
        List<List<String>> rows = rows(cells, Trial.COORDINATES);
        output.draft("report.html")
                .writeText(page.table(rows.get(0), rows.subList(1, rows.size())).html());
        output.publish(name -> false);
    }

    private static void reordered(Location file, List<String> header, Stream<String> lines) throws IOException {
        List<String> published = Trial.published(header);
        table(
                file,
                published,
                lines.map(line -> line.strip().split(",", -1))
                        .map(cells -> published.stream()
                                .map(column -> cells[header.indexOf(column)])
                                .collect(Collectors.joining(",", "", "\n"))));
    }

    private static void table(Location file, List<String> header, Stream<String> lines) throws IOException {
        try (Writer out = new OutputStreamWriter(file.create(), StandardCharsets.UTF_8)) {
            out.write(Csv.row(header));
            for (Iterator<String> line = lines.iterator(); line.hasNext(); ) {
                out.write(line.next());
            }
        }
    }

    /** A header and a row for each cell, without the coordinates that are the same in all and of no interest. */
    private static List<List<String>> rows(List<CellSummary> cells, List<String> coordinates) {
        List<String> kept = coordinates.stream()
                .filter(column -> column.matches("model|n|m|method")
                        || cells.stream()
                                        .map(cell -> cell.first().text(column))
                                        .distinct()
                                        .count()
                                > 1)
                .toList();
        List<List<String>> rows = new ArrayList<>(
                List.of(Stream.concat(kept.stream(), SHOWN.stream()).toList()));
        for (CellSummary cell : cells) {
            boolean ran = !Double.isNaN(cell.median("error"));
            rows.add(Stream.concat(
                            kept.stream().map(cell.first()::text),
                            Stream.of(
                                    Integer.toString(cell.trials().size()),
                                    Long.toString(cell.successes()),
                                    ran ? Names.brief(cell.median("error")) : "",
                                    ran ? Csv.number(cell.median("passes")) : ""))
                    .toList());
        }
        return rows;
    }

    /** An aligned table for standard output; nothing if it would be long. */
    static String brief(List<CellSummary> cells) {
        if (cells.size() > BRIEF_ROWS) {
            return "";
        }
        List<List<String>> rows = rows(cells, Trial.COORDINATES);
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
