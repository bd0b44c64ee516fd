package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.numpy.Npy;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SolveTest {
    private static final String DENSE = "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --truth ~s/x.npy --out ~o";

    @TempDir
    Path folder;

    private NdArray read(String name) throws IOException {
        return Cli.read(folder.resolve(name));
    }

    private void assertSolved(String line) throws IOException {
        Cli.ok(folder, line + " --overwrite");
        assertEquals("exact", Cli.result(folder.resolve("o")).get("status"));
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-8);
    }

    @Test
    void writesTheResultFilesOfTheManual() throws IOException {
        Cli.ok(folder, "simulate --model complex --n 20 --m 120 --out ~s");
        assertSolved(DENSE + " --format mat");
        Map<String, Object> result = Cli.result(folder.resolve("o"));
        assertTrue(result.keySet()
                .containsAll(List.of(
                        "format",
                        "residual",
                        "passes",
                        "iterations",
                        "engine",
                        "partitions",
                        "seconds",
                        "version",
                        "kernel",
                        "seed")));
        assertEquals(
                (int) result.get("iterations") + 1,
                Cli.column(folder.resolve("o/history.csv"), "residual").size());
        double[] x = Cli.values(folder.resolve("o/x.npy"));
        assertArrayEquals(x, Cli.values(folder.resolve("o/x.mat")));
        assertEquals(0, Arrays.stream(x, 20, 40).sum(), 1e-12);
        Cli.ok(folder, DENSE.replace(" --truth ~s/x.npy", "") + " --overwrite");
        assertArrayEquals(x, Cli.values(folder.resolve("o/x.npy")), "the truth never affects the run");
        try (Stream<Path> files = Files.list(folder.resolve("o"))) {
            assertEquals(
                    Set.of("x.npy", "history.csv", "report.html", "result.json"),
                    files.map(file -> file.getFileName().toString()).collect(Collectors.toSet()));
        }
    }

    @Test
    void anUnusableAnswerExitsThreeAndIsStillWritten() throws IOException {
        Cli.ok(folder, "simulate --model real --n 20 --m 100 --out ~s");
        for (Map.Entry<String, String> way : Map.of(
                        "--max-iterations 1",
                        "budget",
                        "--method raf --parameter step=300",
                        "diverged",
                        "--holdout 0.9",
                        "unreliable")
                .entrySet()) {
            assertEquals(
                    3, Cli.run(folder, DENSE + " --overwrite " + way.getKey()).code());
            assertEquals(way.getValue(), Cli.result(folder.resolve("o")).get("status"));
            assertTrue(Arrays.stream(Cli.values(folder.resolve("o/x.npy"))).allMatch(Double::isFinite));
        }
    }

    @Test
    void refusesBadInputAndLosesNothing() throws IOException {
        Cli.ok(folder, "simulate --model real --n 6 --m 40 --out ~s");
        Cli.write(folder.resolve("short.npy"), Views.range(read("s/b.npy"), 0, 0, 39));
        Cli.refused(folder, DENSE.replace("~s/b.npy", "~short.npy"), "is 40x6 but");
        double[] a = Cli.values(folder.resolve("s/A.npy"));
        a[20] = Double.POSITIVE_INFINITY;
        Cli.write(folder.resolve("bad.npy"), Views.of(new long[] {40, 6}, new Slab(a, null)));
        Cli.refused(folder, DENSE.replace("~s/A.npy", "~bad.npy"), "bad.npy, row 3, entry 2 is Infinity");
        Cli.refused(folder, DENSE + " --method rafe", "not one of auto, raf");
        Cli.refused(folder, DENSE + " --parameter beta=3", "not a parameter");
        Cli.refused(folder, DENSE + " --parameter bet=3", "the parameter 'bet' is not one of step");
        Cli.refused(folder, "simulate --model real --n 6 --m 40 --noise poisson --out ~t", "--snr");
        Cli.refused(folder, DENSE + " --tolerence 1", "--tolerance");
        Cli.refused(folder, DENSE + " --master nowhere", "not a Spark master");
        assertFalse(Files.exists(folder.resolve("o")));
        Cli.refused(folder, DENSE.replace("~o", "~s") + " --overwrite", "would replace it");
        Cli.ok(folder, DENSE);
        Cli.refused(folder, DENSE, "is in use");
        String before = Files.readString(folder.resolve("o/result.json"));
        Cli.refused(folder, DENSE.replace("~s/A.npy", "~bad.npy") + " --overwrite", "Infinity");
        assertEquals(before, Files.readString(folder.resolve("o/result.json")));
    }

    @Test
    void refusesAtOnceWhatCannotFit() throws IOException {
        for (String name : List.of("A", "b")) {
            long[] shape = name.equals("A") ? new long[] {1 << 20, 1 << 12} : new long[] {1 << 20};
            try (OutputStream out = Files.newOutputStream(folder.resolve(name + ".npy"))) {
                Npy.begin(shape, Scalar.UINT8, false, out);
            }
            // A hole in the file, which takes no disk.
            try (java.io.RandomAccessFile file =
                    new java.io.RandomAccessFile(folder.resolve(name + ".npy").toFile(), "rw")) {
                file.setLength(file.length() + Shapes.size(shape));
                file.seek(file.length() - 1);
                file.write(9);
            }
        }
        Cli.refused(folder, "solve --matrix ~A.npy --amplitudes ~b.npy --out ~o", "GB of memory");
        try (ArrayFile file = Formats.open(Location.of(folder + "/A.npy"), TextOptions.DETECT)) {
            assertEquals(9, file.get("").slice(0, (1 << 20) - 1, 1).re()[(1 << 12) - 1], "entry 2^32 - 1");
        }
    }

    @Test
    void turnsTransposedArraysAndSaysSo() throws IOException {
        Cli.ok(folder, "simulate --model complex --n 8 --m 60 --columns 5 --out ~s");
        Cli.write(folder.resolve("At.npy"), Views.reversed(read("s/A.npy")));
        Cli.write(folder.resolve("bt.npy"), Views.reversed(read("s/b.npy")));
        assertSolved(DENSE.replace("~s/A.npy", "~At.npy"));
        assertSolved(DENSE.replace("~s/A.npy", "~At.npy").replace("~s/b.npy", "~bt.npy"));
        assertTrue(Cli.result(folder.resolve("o")).get("notes").toString().contains("transposed"));
        assertArrayEquals(new long[] {8, 5}, read("o/x.npy").shape());
        Cli.ok(folder, "simulate --model real --n 8 --m 60 --columns 8 --out ~s --overwrite");
        Cli.write(folder.resolve("At.npy"), Views.reversed(read("s/A.npy")));
        Cli.write(folder.resolve("bt.npy"), Views.reversed(read("s/b.npy")));
        String both = DENSE.replace("~s/A.npy", "~At.npy").replace("~s/b.npy", "~bt.npy");
        Cli.refused(folder, both + " --overwrite", "--transposed none or both");
        assertSolved(both + " --transposed both");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " --master local[2]"})
    void badColumnsGetTheirOwnVerdictAndSpoilNoOther(String engine) throws IOException {
        Cli.ok(folder, "simulate --model complex --n 12 --m 96 --columns 130 --out ~s");
        Cli.ok(folder, DENSE.replace("~o", "~clean") + engine);
        double[] b = Cli.values(folder.resolve("s/b.npy"));
        for (int i = 0; i < 96; i++) {
            b[130 * i + 1] = 0;
            b[130 * i + 2] = Double.NaN;
            b[130 * i + 3] = 255;
            b[130 * i + 4] = Math.min(b[130 * i + 4], 2.5);
        }
        Cli.write(folder.resolve("s/b.npy"), Views.of(new long[] {96, 10, 13}, new Slab(b, null)));
        Cli result = Cli.run(folder, DENSE + engine);
        assertEquals(3, result.code());
        assertTrue(
                result.out().contains("130 columns: 127 exact, 3 unreliable (1 dark, 1 dead, 2 saturated)"),
                result.out());
        assertEquals(
                List.of("ok", "dark", "dead", "saturated", "saturated", "ok"),
                Cli.column(folder.resolve("o/columns.csv"), "condition").subList(0, 6));
        assertArrayEquals(
                read("clean/x.npy").slice(1, 5, 125).vector(),
                read("o/x.npy").slice(1, 5, 125).vector());
    }

    @Test
    void recoversAColourPictureHoweverItsStacksAreKept() throws IOException {
        Cli.ok(
                folder,
                "simulate --model cdp --image src/test/resources/formats/cube-rgb.png --size 45x36 --mask-count 4 --out ~s");
        String solve = "solve --masks ~s/masks.npy --amplitudes ~s/b.npy --truth ~s/x.npy --out ~o";
        assertSolved(solve);
        double[] truth = Cli.values(folder.resolve("s/x.npy"));
        double top = Arrays.stream(truth).max().orElseThrow();
        assertArrayEquals(Vectors.times(truth, 255 / top), Cli.values(folder.resolve("o/x.png")), 0.51);
        assertFalse(Files.exists(folder.resolve("o/x-phase.png")));

        double[] b = Cli.values(folder.resolve("s/b.npy"));
        double[] shifted = new double[b.length];
        for (int k = 0; k < b.length; k++) {
            shifted[((k / 4860 * 45 + (k / 108 % 45 + 22) % 45) * 36 + (k / 3 % 36 + 18) % 36) * 3 + k % 3] = b[k];
        }
        Cli.write(
                folder.resolve("s/b.npy"),
                Views.moved(Views.of(new long[] {4, 45, 36, 3}, new Slab(shifted, null)), 0, 3));
        Cli.write(folder.resolve("s/masks.npy"), Views.moved(read("s/masks.npy"), 0, 2));
        Cli.refused(folder, solve + " --overwrite", "--stack-axis");
        assertSolved(solve + " --stack-axis last --centered --signal real");
    }

    @Test
    void aComplexVolumeUnderUnevenMasksGetsAPhasePicture() throws IOException {
        Random random = new Random(1);
        double[][] masks = {
            random.doubles(6 * 210).toArray(), random.doubles(6 * 210, -1, 1).toArray()
        };
        double[] x = random.doubles(420, -1, 1).toArray();
        double[] b = IntStream.range(0, 6)
                .boxed()
                .flatMapToDouble(k -> {
                    double[] re = IntStream.range(0, 210)
                            .mapToDouble(j -> masks[0][210 * k + j] * x[j] - masks[1][210 * k + j] * x[210 + j])
                            .toArray();
                    double[] im = IntStream.range(0, 210)
                            .mapToDouble(j -> masks[0][210 * k + j] * x[210 + j] + masks[1][210 * k + j] * x[j])
                            .toArray();
                    Fourier.ofDoubles(new int[] {5, 6, 7}).forward(new Planes<>(re, im, 0));
                    return IntStream.range(0, 210).mapToDouble(j -> re[j] * re[j] + im[j] * im[j]);
                })
                .toArray();
        Cli.write(folder.resolve("m.npy"), Views.of(new long[] {6, 5, 6, 7}, new Slab(masks[0], masks[1])));
        Cli.write(folder.resolve("y.npy"), Views.of(new long[] {6, 5, 6, 7}, new Slab(b, null)));
        Cli.write(folder.resolve("x.npy"), Views.of(new long[] {5, 6, 7}, Slab.ofVector(x, 210)));
        assertSolved("solve --masks ~m.npy --intensities ~y.npy --truth ~x.npy --out ~o");
        assertArrayEquals(new long[] {6, 7}, read("o/x-phase.png").shape());
    }

    @Test
    void shardsAndSinglePrecisionHoldTheSameProblem() throws IOException {
        Cli.ok(folder, "simulate --model real --n 40 --m 300 --precision single --out ~whole");
        Cli.ok(folder, "simulate --model real --n 40 --m 300 --precision single --shards 7 --out ~s");
        assertArrayEquals(Cli.values(folder.resolve("whole/b.npy")), Cli.values(folder.resolve("s/b")));
        assertSolved("solve --matrix ~s/A --amplitudes ~s/b/part-*.npy --truth ~s/x.npy --precision single --out ~o");
    }

    @Test
    void theDemoRunsTwice() {
        Cli.ok(folder, "demo --out ~d");
        assertTrue(Cli.ok(folder, "demo --out ~d").out().contains("3 exact"));
    }
}
