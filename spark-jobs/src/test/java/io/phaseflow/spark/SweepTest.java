package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SweepTest {
    private static final String SWEEP = "sweep --model real --n 20 --methods auto,taf --seed 5 ";
    private static final String SEARCH = "sweep --model real --n 16 --ratios 1,5 --methods raf,taf --find-rate 0.5 ";

    /** Any setting makes a local sweep run as Spark's tasks, and not on plain threads. */
    private static final String ON_SPARK = " --conf spark.app.name=test";

    @TempDir
    Path folder;

    private List<String> trials(String name) throws IOException {
        return Files.readAllLines(folder.resolve(name).resolve("trials.csv"));
    }

    @Test
    void aTrialDependsOnItsOwnCoordinatesAloneAndIsNeverCountedTwice() throws IOException {
        Cli.ok(folder, SWEEP + "--ratios 2:4:1 --snr inf,20 --trials 4 --master local[2]" + ON_SPARK + " --out ~whole");
        Cli.ok(folder, SWEEP.replace("auto,", "") + "--m 3n --trials 2 --master local[1] --out ~grown");
        assertTrue(Cli.ok(folder, SWEEP + "--ratios 4,2,3 --snr 20,inf --trials 4 --out ~grown")
                .out()
                .contains("ran 46 trials"));
        try (Stream<Path> parts = Files.list(folder.resolve("grown/parts"))) {
            Files.copy(parts.findFirst().orElseThrow(), folder.resolve("grown/parts/part-twice.csv"));
        }
        assertTrue(Cli.ok(folder, SWEEP + "--ratios 2 --trials 1 --out ~grown")
                .out()
                .contains("ran 0 trials"));
        assertEquals(trials("whole"), trials("grown"));
        assertEquals(Collections.nCopies(12, "4"), Cli.column(folder.resolve("grown/summary.csv"), "trials"));
        for (String plot : List.of("success", "start-error", "convergence", "phase-transition")) {
            assertTrue(Files.readString(folder.resolve("grown/report.html"))
                    .contains(Files.readString(folder.resolve("grown/plots/" + plot + ".svg"))));
        }
        Cli.refused(
                folder,
                SWEEP + "--ratios 2 --trials 1 --tolerance 1e-6 --out ~grown",
                "tolerance = 1.0e-10, and this one has 1.0e-6");
        Cli.refused(folder, SWEEP + "--ratios 2 --trials 1 --precision single --out ~grown", "precision = double");
    }

    @ParameterizedTest
    @CsvSource({
        "real,poisson,double,--matrix ~s/A.npy --amplitudes ~s/b.npy",
        "complex,field,double,--matrix ~s/A.npy --amplitudes ~s/b.npy",
        "complex,field,single,--matrix ~s/A.npy --amplitudes ~s/b.npy",
        "cdp,amplitude,double,--masks ~s/masks.npy --amplitudes ~s/b.npy",
        "quadratic,field,double,--quadratic ~s/A.npy --values ~s/y.npy",
        "quadratic,field,single,--quadratic ~s/A.npy --values ~s/y.npy"
    })
    void aTrialReplaysAloneAndSpreadOverExecutors(String model, String noise, String precision, String inputs)
            throws IOException {
        String problem = " --model " + model + " --n 12 --m 96 --snr 30 --noise " + noise + " --precision " + precision;
        Cli.ok(folder, "sweep" + problem + " --trials 1 --out ~w");
        Cli.ok(folder, "sweep" + problem + " --trials 1 --task-megabytes 0 --partitions 3 --out ~spread");
        String seed =
                " --seed " + Cli.column(folder.resolve("w/trials.csv"), "seed").get(0);
        Cli.ok(folder, "simulate" + problem + seed + " --out ~s");
        Cli.ok(
                folder,
                "solve " + inputs + seed + " --precision " + precision + " --truth ~s/x.npy --threads 1 --out ~o");
        double error = Cli.number(folder.resolve("o"), "error");
        assertEquals(
                error,
                Double.parseDouble(
                        Cli.column(folder.resolve("w/trials.csv"), "error").get(0)));
        assertEquals(
                error,
                Double.parseDouble(
                        Cli.column(folder.resolve("spread/trials.csv"), "error").get(0)),
                1e-9);
    }

    @Test
    void failingAndDivergingTrialsAreRows() throws IOException {
        Cli.ok(folder, "sweep --model real --ensemble zero-rows --n 1 --m 1 --trials 40 --out ~a");
        assertTrue(Cli.column(folder.resolve("a/trials.csv"), "status").contains("failed"));
        Cli.ok(folder, "sweep --model real --n 10 --ratios 8 --methods raf --parameter step=2,500 --trials 5 --out ~b");
        assertEquals(List.of("0", "5"), Cli.column(folder.resolve("b/summary.csv"), "diverged"));
        // Five of five: the Wilson interval begins at n/(n + z²).
        assertEquals(
                5 / (5 + 1.96 * 1.96),
                Double.parseDouble(Cli.column(folder.resolve("b/summary.csv"), "wilson_low")
                        .get(0)),
                1e-4);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "ratio = 2|s.conf: 4: unknown key 'ratio'; did you mean 'ratios'?",
                "ratios = 2, parameters { betta = 1 }|did you mean 'beta'?",
                "ratios = [2 3]|not a number",
                "ratios = 2, methods = rfa|not one of",
                "ratios = [2|s.conf",
                "include \"other.conf\"|includes no other",
                "snr = 10|no 'ratios'",
                "ratios = 2, trials-per-matrix = 0|at least 1",
                "ratios = [1, 3], find-rate = 50|above 0 and below 1",
                "ratios = [1, 3], find-rate = 0.5, within = 0|must be above 0",
                "ratios = [1, 3], within = 0.1|add a rate to find",
                "ratios = [1, 3], find-rate = 0.5, max-trials = 3|first round of a search has 4 trials",
                "ratios = 2, find-rate = 0.5|give a range"
            })
    void refusesABadFile(String line, String cause) throws IOException {
        Files.writeString(folder.resolve("s.conf"), "model = real\nn = 10\ntrials = 2\n" + line + "\n");
        Cli.refused(folder, "sweep ~s.conf --dry-run", cause);
    }

    @Test
    void aSearchHasTheSameTrialsOnAnyCoresAndAfterAnInterruption() throws IOException {
        String search = SEARCH + "--within 0.12 ";
        Cli.ok(folder, search + "--master local[1] --out ~one");
        Cli.ok(folder, search + "--master local[2]" + ON_SPARK + " --out ~two");
        assertEquals(trials("one"), trials("two"));
        Path thresholds = folder.resolve("one/thresholds.csv");
        assertEquals(List.of("found", "found"), Cli.column(thresholds, "status"));
        for (int k = 0; k < 2; k++) {
            double ratio = Double.parseDouble(Cli.column(thresholds, "ratio").get(k));
            assertEquals(ratio, Double.parseDouble(Cli.column(thresholds, "low").get(k)), 0.12 + 1e-5);
            assertEquals(
                    ratio, Double.parseDouble(Cli.column(thresholds, "high").get(k)), 0.12 + 1e-5);
        }
        // Every third row is lost, from all rounds.
        try (Stream<Path> parts = Files.list(folder.resolve("two/parts"))) {
            Path part = parts.findFirst().orElseThrow();
            List<String> lines = Files.readAllLines(part);
            Files.write(
                    part,
                    IntStream.range(0, lines.size())
                            .filter(k -> k % 3 != 1)
                            .mapToObj(lines::get)
                            .toList());
        }
        String lost = "ran " + (trials("one").size() + 1) / 3 + " trials";
        assertTrue(Cli.ok(folder, search + "--out ~two").out().contains(lost));
        assertEquals(trials("one"), trials("two"));
        assertEquals(Files.readString(thresholds), Files.readString(folder.resolve("two/thresholds.csv")));
        assertTrue(Cli.ok(folder, search + "--dry-run --out ~two").out().contains("thresholds to find: 0; 0 trials"));
    }

    @Test
    void aSearchSaysWhatItCouldNotFind() throws IOException {
        String out = Cli.ok(folder, SEARCH + "--within 0.001 --max-trials 100 --out ~a")
                .out();
        assertTrue(out.contains("stopped at --max-trials"), out);
        assertEquals(List.of("100", "100"), Cli.column(folder.resolve("a/thresholds.csv"), "trials"));
        out = Cli.ok(folder, SEARCH.replace("1,5", "0.25,0.75") + "--out ~b").out();
        assertTrue(out.contains("not reached at the greatest ratio"), out);
        assertEquals(List.of("", ""), Cli.column(folder.resolve("b/thresholds.csv"), "ratio"));
    }

    @Test
    void aSearchTakesSeveralRatesAndSizesAndItsDryRunForeseesItsTrials() throws IOException {
        String search =
                "sweep --model real --n 20,30 --ratios 1,5 --methods taf --find-rate 0.8,0.5 --within 0.15 --out ~a";
        String foreseen = Cli.ok(folder, search + " --dry-run").out();
        assertFalse(Files.exists(folder.resolve("a")));
        Cli.ok(folder, search);
        Path thresholds = folder.resolve("a/thresholds.csv");
        assertEquals(List.of("20", "20", "30", "30"), Cli.column(thresholds, "n"));
        assertEquals(List.of("0.5", "0.8", "0.5", "0.8"), Cli.column(thresholds, "rate"));
        assertTrue(Files.exists(folder.resolve("a/plots/threshold-n-0.8.svg")));
        double count = Double.parseDouble(foreseen.replaceFirst("(?s).*roughly (\\d+) in all.*", "$1"));
        assertEquals(0, Math.log(count / trials("a").size()), Math.log(2), foreseen);
    }

    @ParameterizedTest
    @CsvSource({
        "real --n 268435456 --ratios 2, the solver needs about",
        "cdp --n 268435456 --ratios 2, the solver needs about",
        "quadratic --n 30000 --ratios 2, the solver needs about",
        "real --n 268435456 --ratios 2 --task-megabytes 1e15, the solver needs about",
        "real --n 100 --ratios 2 --columns 2 --task-megabytes 0, several columns or of frames must fit in one task",
        "real --n 100 --ratios 2 --trials-per-matrix 2 --task-megabytes 0, trials that share a matrix must fit"
    })
    void whatCannotFitIsRefusedBeforeAnyTrial(String problem, String cause) {
        Cli.refused(folder, "sweep --trials 2 --out ~a --model " + problem, cause);
        assertFalse(Files.exists(folder.resolve("a")));
    }

    @Test
    void aJobThatSparkAbortsGivesItsReasonAndResumes() throws IOException {
        String sweep = "sweep --model real --n 20 --ratios 3 --trials 4 --out ~a";
        Cli aborted = Cli.run(folder, sweep + " --conf spark.driver.maxResultSize=1");
        assertEquals(1, aborted.code(), aborted.toString());
        assertTrue(aborted.err().contains("bigger than spark.driver.maxResultSize"), aborted.err());
        Cli.ok(folder, sweep);
        assertEquals(List.of("4"), Cli.column(folder.resolve("a/summary.csv"), "trials"));
    }

    @Test
    void everyShippedFileIsValidAtBothSizes() throws IOException {
        try (Stream<Path> files = Files.list(Path.of("../conf/sweeps"))) {
            for (Path file : files.toList()) {
                for (String size : List.of("", " --quick")) {
                    assertTrue(Cli.ok(folder, "sweep " + file + size + " --dry-run --out ~w")
                            .out()
                            .contains("memory per task"));
                }
            }
        }
        assertFalse(Files.exists(folder.resolve("w")));
    }

    @ParameterizedTest
    @CsvSource({
        "real,raf,single,--matrix ~s/A.npy --amplitudes ~s/b.npy",
        "complex,twf,double,--matrix ~s/A.npy --amplitudes ~s/b.npy",
        "cdp,taf,double,--masks ~s/masks.npy --amplitudes ~s/b.npy",
        "quadratic,wf,single,--quadratic ~s/A.npy --values ~s/y.npy"
    })
    void aTrialOnASharedMatrixReplaysAndDoesNotDependOnItsCompany(
            String model, String method, String precision, String inputs) throws IOException {
        String problem = " --model " + model + " --n 20 --m 120 --snr 30 --noise field --precision " + precision;
        String sweep = "sweep" + problem + " --trials-per-matrix 4 --methods " + method;
        Cli.ok(folder, sweep + " --trials 7 --out ~w");
        List<String> seeds = Cli.column(folder.resolve("w/trials.csv"), "seed");
        List<String> errors = Cli.column(folder.resolve("w/trials.csv"), "error");
        assertEquals(Collections.nCopies(3, seeds.get(4)), seeds.subList(4, 7));
        assertEquals(2, seeds.stream().distinct().count());
        assertEquals(7, errors.stream().distinct().count());
        Cli.ok(folder, "simulate" + problem + " --seed " + seeds.get(6) + " --first-column 2 --out ~s");
        Cli.ok(
                folder,
                "solve " + inputs + " --seed " + seeds.get(6) + " --precision " + precision + " --method " + method
                        + " --truth ~s/x.npy --threads 1 --out ~o");
        assertEquals(Double.parseDouble(errors.get(6)), Cli.number(folder.resolve("o"), "error"));
        Cli.ok(folder, sweep + ",auto --trials 2 --out ~grown");
        Cli.ok(folder, sweep + ",auto --trials 7 --master local[2]" + ON_SPARK + " --out ~grown");
        Cli.ok(folder, sweep + ",auto --trials 7 --out ~w");
        assertEquals(trials("w"), trials("grown"));
        Cli.refused(
                folder,
                sweep + " --trials 7 --columns 2 --out ~no",
                model.equals("quadratic") ? "one column" : "either");
    }

    @Test
    void aToleranceThatDecidesTheRateIsPointedOut() throws IOException {
        String sweep = "sweep --model real --n 20 --ratios 1,6 --methods taf --trials 8 --tolerance ";
        String advice = "a smaller --tolerance";
        assertTrue(Cli.ok(folder, sweep + "1e-4 --out ~loose").err().contains(advice));
        assertTrue(Files.readString(folder.resolve("loose/report.html")).contains(advice));
        assertEquals(-1, Cli.ok(folder, sweep + "1e-7 --out ~tight").err().indexOf(advice));
    }

    @Test
    void aGridThatBoundsItsThresholdOnNeitherSideGivesNoRatio() throws IOException {
        Cli.ok(
                folder,
                "sweep --model real --n 20 --ratios 0.5,8 --methods raf --trials 5 --trials-per-matrix 5 --out ~w");
        assertEquals(List.of("0", "5"), Cli.column(folder.resolve("w/summary.csv"), "successes"));
        assertEquals(List.of("undecided"), Cli.column(folder.resolve("w/thresholds.csv"), "status"));
        assertEquals(List.of(""), Cli.column(folder.resolve("w/thresholds.csv"), "ratio"));
    }
}
