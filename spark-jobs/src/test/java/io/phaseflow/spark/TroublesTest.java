package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Imperfect instruments through the commands. */
class TroublesTest {
    private static final int SIDE = 24, N = SIDE * SIDE, MASKS = 6;
    private static final String PATTERNS =
            "solve --masks ~w.npy --intensities ~y.npy --truth ~x.npy --overwrite --out ~o";

    @TempDir
    Path folder;

    private final double[] x = IntStream.range(0, 2 * N)
            .mapToDouble(j -> j < N ? 1 + 0.5 * Math.sin(j / SIDE / 3.0) : 0.4 * Math.cos(j % SIDE / 2.0 + j / SIDE))
            .toArray();

    /** Writes masks and the truth, and returns the intensities on a detector of this side. */
    private double[] patterns(int side) throws IOException {
        double[] angles = new Random(3).doubles(MASKS * N, 0, 2 * Math.PI).toArray();
        double[] y = new double[MASKS * side * side];
        Cli.write(
                folder.resolve("w.npy"),
                Views.of(
                        new long[] {MASKS, SIDE, SIDE},
                        new Slab(
                                Arrays.stream(angles).map(Math::cos).toArray(),
                                Arrays.stream(angles).map(Math::sin).toArray())));
        Cli.write(folder.resolve("x.npy"), Views.of(new long[] {SIDE, SIDE}, Slab.ofVector(x, N)));
        for (int k = 0; k < MASKS; k++) {
            double[] re = new double[side * side];
            double[] im = new double[side * side];
            for (int j = 0; j < N; j++) {
                double angle = angles[k * N + j];
                re[j / SIDE * side + j % SIDE] = Math.cos(angle) * x[j] - Math.sin(angle) * x[N + j];
                im[j / SIDE * side + j % SIDE] = Math.sin(angle) * x[j] + Math.cos(angle) * x[N + j];
            }
            Fourier.ofDoubles(new int[] {side, side}).forward(new Planes<>(re, im, 0));
            for (int j = 0; j < re.length; j++) {
                y[k * re.length + j] = re[j] * re[j] + im[j] * im[j];
            }
        }
        return y;
    }

    private void write(IntToDoubleFunction value) throws IOException {
        Cli.write(
                folder.resolve("y.npy"),
                Views.of(
                        new long[] {MASKS, SIDE, SIDE},
                        new Slab(
                                IntStream.range(0, MASKS * N).mapToDouble(value).toArray(), null)));
    }

    private void assertRight(String line, String said) throws IOException {
        Cli result = Cli.ok(folder, line);
        assertTrue((result.out() + result.err()).contains(said), result.toString());
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-6);
    }

    private static int moved(int i, int down, int across) {
        return i - i % N + (i % N / SIDE + SIDE - down) % SIDE * SIDE + (i + SIDE - across) % SIDE;
    }

    @ParameterizedTest
    @CsvSource({
        "extra-frame=0.3,extra at frame 180 ",
        "dropped-frame=0.85,missing before frame 510 ",
        "dropped-frame=0.001,missing before frame 0 "
    })
    void aSlipInTheOrderIsNamedAndPutRight(String trouble, String said) throws IOException {
        Cli.ok(folder, "simulate --model complex --n 40 --m 600 --columns 4 --seed 3 --out ~d --trouble " + trouble);
        assertRight("solve --matrix ~d/A.npy --amplitudes ~d/b.npy --truth ~d/x.npy --out ~o", said);
    }

    /** Hadamard patterns and their complements have false minima. */
    @Test
    void noColumnInAFalseMinimumIsAcceptedBesideExactOnes() throws IOException {
        int n = 64;
        double[] a = Vectors.of(2 * n * n, k -> (Integer.bitCount(k / n % n & k % n) + k / n / n + 1) % 2);
        Draws draws = new Draws(2, "test", 0);
        double[][] truth = Stream.generate(() -> draws.normals(n)).limit(48).toArray(double[][]::new);
        Cli.write(folder.resolve("a.npy"), Views.of(new long[] {2 * n, n}, new Slab(a, null)));
        Cli.write(
                folder.resolve("b.npy"),
                Views.of(
                        new long[] {2 * n, 48},
                        new Slab(
                                Vectors.of(
                                        2 * n * 48,
                                        k -> Math.abs(Vectors.dot(
                                                Arrays.copyOfRange(a, k / 48 * n, (k / 48 + 1) * n), truth[k % 48]))),
                                null)));
        Cli.run(folder, "solve --matrix ~a.npy --amplitudes ~b.npy --out ~o");
        assertEquals(Set.of("exact", "unreliable"), Set.copyOf(Cli.column(folder.resolve("o/columns.csv"), "status")));
    }

    @Test
    void faultsOfADetectorAreNamedAndMended() throws IOException {
        double[] y = patterns(SIDE);
        write(i -> i % SIDE == 7 ? -1 : y[i]);
        assertRight(PATTERNS, "Readings of -1");
        write(i -> i % SIDE == 7 ? 4294967295.0 : y[i]);
        assertRight(PATTERNS, "Readings of 4294967295");
        write(i -> i % N % 97 == 5 ? y[i] + 3e4 : y[i]);
        assertRight(PATTERNS, "6 hot pixels");
        write(i -> i % SIDE < 4 && i % N < 4 * SIDE ? 0 : y[i]);
        assertRight(PATTERNS, "beamstop");
        write(i -> y[i - i % SIDE + SIDE - 1 - i % SIDE]);
        assertRight(PATTERNS, "flipped left-right");
        write(i -> y[i - i % N + i % SIDE * SIDE + i % N / SIDE]);
        assertRight(PATTERNS, "transposed");
        write(i -> y[i] * (0.75 + 0.1 * (i / N)) + 200);
        assertRight(PATTERNS + " --master local[2]", "a background and the gain");
        assertEquals(1.25, Cli.values(folder.resolve("o/gain.npy"))[5], 1e-6);
    }

    @Test
    void shiftedPatternsAreCentredOrTheFlagIsNamed() throws IOException {
        double[] y = patterns(SIDE);
        write(i -> y[i]);
        assertRight(PATTERNS + " --centered", "not centred, though");
        write(i -> y[moved(i, SIDE / 2, SIDE / 2)]);
        assertRight(PATTERNS, "as with --centered");
        write(i -> y[moved(i, 13, 10)]);
        Cli off = Cli.run(folder, PATTERNS + " --centered");
        assertTrue(off.code() == 3 && off.out().contains("--center 13,10 if they are"), off.toString());
        assertRight(PATTERNS + " --center 13,10", "exact");
    }

    @Test
    void darkFramesBadPixelsAndOversamplingAreTakenAsGiven() throws IOException {
        double[] y = patterns(SIDE);
        write(i -> i % N == 9 ? 7 : y[i] + i % N);
        Cli.write(
                folder.resolve("dark.npy"),
                Views.of(
                        new long[] {SIDE, SIDE},
                        new Slab(IntStream.range(0, N).asDoubleStream().toArray(), null)));
        Cli.write(
                folder.resolve("bad.npy"),
                Views.of(
                        new long[] {SIDE, SIDE},
                        new Slab(
                                IntStream.range(0, N)
                                        .mapToDouble(j -> j == 9 ? 1 : 0)
                                        .toArray(),
                                null)));
        assertRight(PATTERNS + " --fit none --dark ~dark.npy --bad-pixels ~bad.npy", "skipped: 6");
        Cli.refused(folder, PATTERNS + " --bad-pixels ~y.npy", "for each of the 576 pixels");
        Cli.write(folder.resolve("y.npy"), Views.of(new long[] {MASKS, 40, 40}, new Slab(patterns(40), null)));
        assertRight(PATTERNS, "oversampled");
    }

    @ParameterizedTest
    @CsvSource({"40,''", "40,--master local[2]", "1,--master local[2] --partitions 2"})
    void columnsShareTheInstrumentOnEachEngine(int columns, String engine) throws IOException {
        Cli.ok(
                folder,
                "simulate --model complex --ensemble phases --n 12 --m 200 --trouble background=0.2+stroke=0.9 --columns "
                        + columns + " --out ~s");
        assertRight(
                ("solve --phases ~s/P.npy --amplitudes ~s/b.npy --truth ~s/x.npy --out ~o "
                                + (columns == 1 ? "--fit background,stroke " : "") + engine)
                        .strip(),
                "stroke of 0.9000");
        assertEquals(columns, Cli.values(folder.resolve("o/background.npy")).length);
        assertEquals(
                Set.of("background", "stroke"),
                ((Map<?, ?>) Cli.result(folder.resolve("o")).get("fitted")).keySet());
    }

    /** Each seed is a problem on which a wrong account of the instrument fits almost as well as the true one. */
    @ParameterizedTest
    @CsvSource({
        "binary, 192, --trouble background, 7695568118994738, right",
        "hadamard, 320, --trouble background, 6464002389191805, right",
        "hadamard, 320, --trouble background, 6769612969065630, right",
        "mirrors, 192, --snr 30, 852675066317850, right",
        "mirrors, 128, --trouble background, 5942989246192758, either",
        "mirrors, 192, --snr 20, 3098447461635618, --signal",
        "mirrors, 320, --snr 20 --trouble background, 3968917620954899, --signal",
        "binary, 192, --snr 20 --trouble background, 2283881702748244, either",
        "gaussian, 128, --snr 12, 1, either"
    })
    void aWrongAccountOfTheInstrumentIsNotAccepted(String ensemble, int m, String trouble, long seed, String outcome)
            throws IOException {
        Cli.ok(
                folder,
                "simulate --model complex --n 32 --ensemble " + ensemble + " --m " + m + " " + trouble + " --seed "
                        + seed + " --out ~s");
        Cli run = Cli.run(
                folder, "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --truth ~s/x.npy --out ~o --seed " + seed);
        boolean accepted = !Cli.result(folder.resolve("o")).get("status").equals("unreliable");
        assertTrue(!accepted || Cli.number(folder.resolve("o"), "error") < 0.1, run.toString());
        assertTrue(
                outcome.equals("either")
                        || (outcome.equals("right") ? accepted : run.out().contains(outcome)),
                run.toString());
    }

    @Test
    void aSweepTakesTroublesAndTheUsersOwnMatrix() throws IOException {
        Cli.ok(folder, "simulate --model complex --ensemble phases --n 8 --m 150 --out ~s");
        String sweep =
                "sweep --model complex --n 8 --phases ~s/P.npy --trouble jitter --columns 4 --fit auto,none --trials 2 --out ~w --m ";
        Cli.ok(folder, sweep + "120");
        assertEquals(List.of("2", "0"), Cli.column(folder.resolve("w/summary.csv"), "successes"));
        Cli.refused(folder, sweep + "151", "at most its rows");
    }
}
