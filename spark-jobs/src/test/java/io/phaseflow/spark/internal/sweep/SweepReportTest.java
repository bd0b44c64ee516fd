package io.phaseflow.spark.internal.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.InputException;
import io.phaseflow.spark.Cli;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The tables and plots of a folder, and their renewal while a sweep runs. */
class SweepReportTest {
    @TempDir
    Path folder;

    private static Grid grid(Map<String, Object> keys) throws IOException {
        return Grid.of(new SweepFile(null, keys, false), List.of());
    }

    private static Grid grid(int perMatrix) throws IOException {
        return grid(Map.of(
                "model", "real",
                "n", "100",
                "ratios", "1:3:0.5",
                "methods", List.of("raf", "taf"),
                "trials", "80",
                "trials-per-matrix", perMatrix));
    }

    /** Reports on made-up rows, in which the trials succeed in runs of eight, and more runs do at a greater m. */
    private Path report(int perMatrix) throws IOException {
        Grid grid = grid(perMatrix);
        List<String> lines = new ArrayList<>();
        for (Instance cell : grid.cells()) {
            for (Variant variant : grid.variants()) {
                for (int trial = 0; trial < grid.trials(); trial++) {
                    List<String> row = Trial.key(cell.withTrial(trial), variant);
                    row.addAll(Collections.nCopies(Trial.STORED.size() - row.size(), ""));
                    row.set(Trial.STORED.indexOf("success"), trial / 8 < (cell.m() - 100) / 20.0 ? "1" : "0");
                    row.set(Trial.STORED.indexOf("iterations"), "10");
                    lines.add(new Trial(row).line());
                }
            }
        }
        Path place = folder.resolve("k" + perMatrix);
        try (OutputFolder output = OutputFolder.claim(Location.of(place.toString()), name -> false, "")) {
            SweepFolder stored = new SweepFolder(output.folder(), grid.terms(), Map.of());
            stored.commit(output, lines);
            new SweepReport(grid, stored, new Rounds(grid, stored), false).write(output);
        }
        return place;
    }

    private static double number(Path table, String column, int row) throws IOException {
        return Double.parseDouble(Cli.column(table, column).get(row));
    }

    @Test
    void intervalsWidenWhereTheTrialsOfAMatrixAgree() throws IOException {
        Path own = report(1);
        Path shared = report(8);
        assertEquals(Collections.nCopies(10, "80"), Cli.column(own.resolve("summary.csv"), "effective_trials"));
        assertEquals(Collections.nCopies(10, "10"), Cli.column(shared.resolve("summary.csv"), "matrices"));
        assertEquals(Collections.nCopies(10, "10"), Cli.column(shared.resolve("summary.csv"), "effective_trials"));
        // Wilson's intervals for 40 of 80, and for 5 of 10 less a continuity correction of 7/16.
        assertEquals(0.3930, number(own.resolve("summary.csv"), "wilson_low", 4), 1e-4);
        assertEquals(0.2057, number(shared.resolve("summary.csv"), "wilson_low", 4), 1e-4);
        assertTrue(width(shared) > 2 * width(own), width(shared) + " against " + width(own));
    }

    private static double width(Path place) throws IOException {
        return number(place.resolve("thresholds.csv"), "high", 0) - number(place.resolve("thresholds.csv"), "low", 0);
    }

    @Test
    void sharedMatricesMakeAFolderThatOlderReleasesAndOtherTermsCannotExtend() throws IOException {
        Path shared = report(8);
        assertTrue(Files.readString(shared.resolve("sweep.json")).contains("\"format\": 4"));
        Location place = Location.of(shared.toString());
        assertEquals(800, new SweepFolder(place, grid(8).terms(), Map.of()).size());
        Terms other = grid(1).terms();
        assertTrue(assertThrows(InputException.class, () -> new SweepFolder(place, other, Map.of()))
                .getMessage()
                .contains("trials-per-matrix = 8"));
    }

    @Test
    void theMethodsPointsStandAtTheirRatios() throws IOException {
        String svg = Files.readString(report(8).resolve("plots/success.svg"));
        assertTrue(svg.contains("n = 100; 80 trials per point, 8 per matrix"), svg);
        List<String> ticks = Pattern.compile("x=\"([\\d.]+)\"[^>]*\"middle\" >[123](?:\\.5)?<")
                .matcher(svg)
                .results()
                .map(tick -> tick.group(1))
                .toList();
        assertEquals(5, ticks.size(), svg);
        // The markers of a series are one path, with a move to each point; that of the legend has one move.
        List<List<String>> series = svg.lines()
                .filter(line -> line.contains("stroke-width=\"1.3\""))
                .map(line -> Pattern.compile("M([\\d.]+) ")
                        .matcher(line)
                        .results()
                        .map(move -> move.group(1))
                        .toList())
                .filter(places -> places.size() > 1)
                .toList();
        assertEquals(List.of(ticks, ticks), series);
    }

    @Test
    void theReportsAreRenewedAfterAMinuteAndNoSooner() throws IOException {
        List<Integer> reported = new ArrayList<>();
        List<Integer> run = new ArrayList<>();
        // Each round of this search takes 40 seconds by the clock, and ends with a line on standard error.
        PrintWriter err = new PrintWriter(Writer.nullWriter()) {
            @Override
            public void println(String line) {
                if (line.startsWith("a round of ")) {
                    run.add(Integer.parseInt(line.replaceAll("\\D", "")));
                    reported.add(trialsInTheRunningReport());
                }
            }
        };
        new SweepJob(
                        grid(Map.of(
                                "model",
                                "real",
                                "n",
                                "8",
                                "ratios",
                                "1:5:4",
                                "methods",
                                "taf",
                                "find-rate",
                                "0.5",
                                "max-trials",
                                "1152",
                                "max-iterations",
                                "200")),
                        new SparkRequest("local[1]", null, Map.of(), false, warning -> {}),
                        new PrintWriter(Writer.nullWriter()),
                        err,
                        () -> 40.0 * run.size())
                .run(Location.of(folder.toString()), null);
        int third = run.get(0) + run.get(1) + run.get(2);
        assertEquals(List.of(0, 0), reported.subList(0, 2));
        // The driver also looks at the clock while it waits, so the renewal may come before this round has a trial.
        assertTrue(reported.get(2) >= third - run.get(2) && reported.get(2) <= third, reported + " of " + run);
        assertEquals(reported.get(2), reported.get(3));
        assertTrue(reported.get(4) > third, reported + " of " + run);
        assertFalse(Files.readString(folder.resolve("report.html")).contains("still"));
    }

    private int trialsInTheRunningReport() {
        try {
            if (!Files.exists(folder.resolve("summary.csv"))) {
                return 0;
            }
            int trials = Cli.column(folder.resolve("summary.csv"), "trials").stream()
                    .mapToInt(Integer::parseInt)
                    .sum();
            assertTrue(Files.readString(folder.resolve("report.html"))
                    .contains("when this page was written. " + trials + " trials"));
            assertEquals(List.of("searching"), Cli.column(folder.resolve("thresholds.csv"), "status"));
            return trials;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
