package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.report.Version;
import io.phaseflow.spark.internal.storage.Claim;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FaultsTest {
    @TempDir
    Path folder;

    @BeforeEach
    @AfterEach
    void freeTheDisk() {
        FaultyFileSystem.install();
        FaultyFileSystem.FILES_LEFT.set(Integer.MAX_VALUE);
    }

    private byte[] bytes(String name) throws IOException {
        return Files.readAllBytes(folder.resolve(name));
    }

    @Test
    void aDiskThatFillsAtAnyMomentLeavesAWholeResultOrNoMark() throws IOException {
        Cli.ok(folder, "simulate --model real --n 8 --m 50 --out ~s");
        String solve =
                "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --overwrite --out faulty://" + folder + "/o --method ";
        Cli.ok(folder, solve + "taf");
        byte[] taf = bytes("o/x.npy");
        int failures = 0;
        for (int code = 1; code != 0; failures += code) {
            freeTheDisk();
            Cli.ok(folder, solve + "raf");
            byte[] raf = bytes("o/x.npy");
            FaultyFileSystem.FILES_LEFT.set(failures);
            Cli result = Cli.run(folder, solve + "taf");
            code = result.code();
            assertEquals(code == 0 ? "" : "failed: No space left on device (--verbose shows more)\n", result.err());
            if (Files.exists(folder.resolve("o/result.json"))) {
                assertArrayEquals(
                        Cli.result(folder.resolve("o")).get("method").equals("raf") ? raf : taf, bytes("o/x.npy"));
            }
        }
        assertTrue(failures > 8);
    }

    @ParameterizedTest
    @CsvSource({"1,raf", "1,auto", "3,auto"})
    void aBrokenSolveResumesToTheSameBitsAndOtherDataAreRefused(int columns, String method) throws IOException {
        Cli.ok(folder, "simulate --model real --n 30 --m 54 --columns " + columns + " --out ~s");
        String solve = "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --method " + method;
        Cli.run(folder, solve + " --out ~whole");
        FaultyFileSystem.FILES_LEFT.set(columns == 1 ? 50 : 130);
        solve += " --checkpoint-seconds 0 --out ";
        assertEquals(1, Cli.run(folder, solve + "faulty://" + folder + "/o").code());
        Cli.refused(folder, solve + "~o --seed 1", "other data or settings");
        byte[] original = bytes("s/A.npy");
        byte[] changed = original.clone();
        changed[3000] ^= 1;
        Files.write(folder.resolve("s/A.npy"), changed);
        Cli.refused(folder, solve + "~o", "other data or settings");
        Files.write(folder.resolve("s/A.npy"), original);
        Files.write(folder.resolve("o/.phaseflow-checkpoint/passes-0-0000000020.bin"), new byte[40]);
        String note = Cli.run(folder, solve + "~o").err();
        assertTrue(
                note.matches("(?s).*checkpoint of " + (columns == 1 ? "0 columns and 20" : "[12] columns and [1-9]\\d*")
                        + " passes.*"),
                note);
        assertArrayEquals(bytes("whole/x.npy"), bytes("o/x.npy"));
        assertArrayEquals(bytes("whole/history.csv"), bytes("o/history.csv"));
        assertFalse(Files.exists(folder.resolve("o/.phaseflow-checkpoint")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "faulty://"})
    void twoJobsCannotShareAFolder(String scheme) throws IOException {
        Cli.ok(folder, "simulate --model real --n 8 --m 50 --out ~s");
        String solve = "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --overwrite --out " + scheme + folder + "/o";
        try (OutputFolder first = OutputFolder.claim(Location.of(scheme + folder + "/o"), name -> true, "")) {
            Cli.refused(folder, solve, "in use by another job");
            assertTrue(first.folder().exists());
        }
        Files.createDirectories(folder.resolve("o"));
        Files.writeString(folder.resolve("o/" + Claim.PREFIX + "-of-a-dead-job-3"), "");
        Cli.ok(folder, solve);
    }

    @Test
    void aSolveOnANarrowCopyResumesBetweenAnchorsToTheSameBits() throws IOException {
        Cli.ok(folder, "simulate --model real --n 1030 --m 4100 --out ~s");
        String solve = "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --checkpoint-seconds 0 --out ";
        Cli.ok(folder, solve + "~whole");
        assertEquals(8, Cli.number(folder.resolve("whole"), "narrow_bits"));
        FaultyFileSystem.FILES_LEFT.set(66);
        assertEquals(1, Cli.run(folder, solve + "faulty://" + folder + "/o").code());
        String note = Cli.ok(folder, solve + "~o").err();
        assertTrue(note.matches("(?s).* and 3\\d passes.*"), note);
        assertArrayEquals(bytes("whole/x.npy"), bytes("o/x.npy"));
        Cli.ok(folder, solve + "~exact --no-narrow");
        assertEquals(0, Cli.number(folder.resolve("exact"), "narrow_bits"));
    }

    /** The second release wrote these files for this command, and was killed in its second column. */
    @Test
    void aSolveCheckpointOfTheLastReleaseIsReplayed() throws IOException {
        Path checkpoint = Files.createDirectories(folder.resolve("o/.phaseflow-checkpoint"));
        try (Stream<Path> files = Files.list(Path.of("src/test/resources/solve-checkpoint"))) {
            for (Path file : files.toList()) {
                Files.copy(file, checkpoint.resolve(file.getFileName()));
            }
        }
        String data = "src/test/resources/format-1/data/";
        String solve = "solve --matrix " + data + "A.npy --amplitudes " + data
                + "b.npy --method taf --checkpoint-seconds 0 --out ";
        String note = Cli.ok(folder, solve + "~o").err();
        assertTrue(note.contains("checkpoint of 1 columns and 4 passes"), note);
        assertArrayEquals(
                Cli.values(Path.of("src/test/resources/format-1/result/x.npy")),
                Cli.values(folder.resolve("o/x.npy")),
                1e-8);
    }

    /** Copies what a release stored. These folders never change: a later format must open them or migrate them. */
    private void restore(String format) throws IOException {
        Path stored = Path.of("src/test/resources", format);
        try (Stream<Path> files = Files.walk(stored)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Path copy = folder.resolve(stored.relativize(file).toString());
                Files.createDirectories(copy.getParent());
                Files.copy(file, copy);
            }
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "format-1|--ratios 4 --methods raf|1.0.0|1",
                "format-2|--ratios 2,4 --methods raf,taf --seed 3|1.1.0|4"
            })
    void aReleasedSweepExtendsWithTheSameInstances(String format, String grid, String release, int cells)
            throws IOException {
        restore(format);
        String sweep = "sweep --model real --n 8 --trials 3 " + grid;
        Cli.refused(folder, sweep + " --trials-per-matrix 2 --out ~sweep", "trials-per-matrix = 1, and this one has 2");
        assertTrue(Cli.ok(folder, sweep + " --out ~sweep").out().contains("ran " + cells + " trials"));
        Cli.ok(folder, sweep + " --out ~fresh");
        Path extended = folder.resolve("sweep/trials.csv");
        Path fresh = folder.resolve("fresh/trials.csv");
        assertEquals(Cli.column(fresh, "seed"), Cli.column(extended, "seed"));
        for (int row = 0; row < 3 * cells; row++) {
            assertEquals(
                    row % 3 < 2 ? release : Version.NUMBER,
                    Cli.column(extended, "version").get(row));
            // The error of the start depends on the whole matrix and the signal.
            assertEquals(
                    Double.parseDouble(Cli.column(extended, "start_error").get(row)),
                    Double.parseDouble(Cli.column(fresh, "start_error").get(row)),
                    1e-5);
        }
        // An earlier release would add rows without their limits, so the folder tells it to keep off.
        assertTrue(Files.readString(folder.resolve("sweep/sweep.json")).contains("\"format\": 4"));
    }

    @Test
    void theOneLimitOfAFolderOfFormat3BecomesAColumn() throws IOException {
        restore("format-3");
        Path sweep = folder.resolve("sweep");
        Map<String, List<String>> before = new HashMap<>();
        for (String table : List.of("trials.csv", "thresholds.csv")) {
            before.put(table, Files.readAllLines(sweep.resolve(table)));
        }
        String grid =
                "sweep --model real --n 8 --ratios 3,6 --methods taf --trials 2 --trials-per-matrix 2 --out ~sweep";
        assertTrue(Cli.ok(folder, grid + " --max-iterations 30").out().contains("ran 0 trials"));
        for (String table : before.keySet()) {
            List<String> lines = before.get(table);
            assertEquals(
                    lines.stream()
                            .map(line -> line + (line.equals(lines.get(0)) ? ",max_iterations,max_seconds" : ",30,"))
                            .toList(),
                    Files.readAllLines(sweep.resolve(table)));
        }
        assertTrue(Cli.ok(folder, grid).out().contains("ran 4 trials"));
        assertTrue(Cli.ok(folder, grid + " --max-iterations 30,default").out().contains("ran 0 trials"));
        assertEquals(List.of("30", "", "30", ""), Cli.column(sweep.resolve("summary.csv"), "max_iterations"));
    }

    @Test
    void aCheckpointOfFormatOneStillOpens() throws IOException {
        restore("format-1");
        String note = Cli.ok(
                        folder,
                        "solve --matrix ~data/A.npy --amplitudes ~data/b.npy --checkpoint-seconds 0 --out ~checkpoint")
                .err();
        assertTrue(note.contains("checkpoint of 1 columns"), note);
        assertArrayEquals(
                Cli.values(folder.resolve("result/x.npy")), Cli.values(folder.resolve("checkpoint/x.npy")), 1e-8);
        assertTrue(Cli.result(folder.resolve("checkpoint"))
                .keySet()
                .containsAll(Cli.result(folder.resolve("result")).keySet()));
    }
}
