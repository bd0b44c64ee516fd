package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScansTest {
    private static final String PTYCHO = "ptycho --intensities ~s/y.npy --positions ~s/positions.npy --truth ~s/x.npy ";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"ptycho,32x32,49,probe", "fpm,32x32,25,pupil", "psf,32x32,7,zernike"})
    void eachSimulationIsSolvedByTheCommandThatItPrints(String model, String size, int frames, String part)
            throws IOException {
        String printed = Cli.ok(
                        folder,
                        "simulate --model " + model + " --size " + size + " --frames " + frames
                                + " --photons 1e8 --out ~s")
                .out();
        Cli.ok(folder, printed.strip().replaceFirst(".*phaseflow ", "").replace("DIR", "~o"));
        assertEquals("fitted", Cli.result(folder.resolve("o")).get("status"));
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 0.03);
        assertTrue(Files.exists(folder.resolve("o/" + part + ".npy")));
        NdArray x = Cli.read(folder.resolve("o/x.npy"));
        int middle = (int) (x.size() + x.shape()[1]) / 2;
        Slab entries = x.readAll();
        assertEquals(
                Math.hypot(entries.re()[middle], entries.im()[middle]),
                Cli.values(folder.resolve("o/x.tif"))[middle],
                1e-6 * Math.abs(entries.re()[middle]) + 1e-6);
    }

    @ParameterizedTest
    @ValueSource(strings = {"JavaSerializer", "KryoSerializer"})
    void sparkGivesWhatOneJvmGives(String serializer) throws IOException {
        Cli.ok(folder, "simulate --model ptycho --size 16x16 --frames 36 --photons 1e6 --out ~s");
        Cli.ok(folder, PTYCHO + "--out ~o");
        String refine = PTYCHO + "--probe ~o/probe.npy --fixed-probe --max-iterations 4 --out ";
        assertEquals(3, Cli.run(folder, refine + "~local").code());
        assertEquals(
                3,
                Cli.run(
                                folder,
                                refine
                                        + "~spark --master local[2] --partitions 3 --conf spark.serializer=org.apache.spark.serializer."
                                        + serializer)
                        .code());
        assertArrayEquals(Cli.values(folder.resolve("local/x.npy")), Cli.values(folder.resolve("spark/x.npy")), 1e-3);
    }

    @Test
    void tilesRunAsTasks() throws IOException {
        Cli.ok(folder, "simulate --model fpm --size 48x48 --frames 9 --photons 1e8 --out ~s");
        String fpm =
                "fpm --intensities ~s/y.npy --illumination ~s/illumination.npy --wavelength 500nm --pixel 1.5um --na 0.1 --tile 32 --height 80mm --out ";
        Cli.run(folder, fpm + "~local --threads 1");
        assertTrue(Cli.run(folder, fpm + "~spark --master local[2]").out().contains("of 4 tiles"));
        assertArrayEquals(Cli.values(folder.resolve("local/x.npy")), Cli.values(folder.resolve("spark/x.npy")));
    }

    @Test
    void aBrokenScanResumesToTheSameBits() throws IOException {
        Cli.ok(folder, "simulate --model ptycho --size 32x32 --frames 36 --photons 1e6 --out ~s");
        Cli.ok(folder, PTYCHO + "--out ~whole");
        FaultyFileSystem.install();
        FaultyFileSystem.FILES_LEFT.set(30);
        try {
            assertEquals(
                    1,
                    Cli.run(folder, PTYCHO + "--checkpoint-seconds 0 --out faulty://" + folder + "/o")
                            .code());
        } finally {
            FaultyFileSystem.FILES_LEFT.set(Integer.MAX_VALUE);
        }
        Cli.refused(folder, PTYCHO + "--modes 2 --out ~o", "other data or settings");
        assertTrue(Cli.ok(folder, PTYCHO + "--out ~o").err().contains("resumed"));
        assertArrayEquals(Cli.values(folder.resolve("whole/x.npy")), Cli.values(folder.resolve("o/x.npy")));
    }

    @Test
    void fitNamesExactlyWhatIsFree() throws IOException {
        Cli.ok(folder, "simulate --model ptycho --size 32x32 --frames 36 --photons 1e7 --position-error 0.8 --out ~s");
        double[] given = Cli.values(folder.resolve("s/positions.npy"));
        for (String fit : List.of("none", "gain", "positions", "positions,gain")) {
            Cli.run(folder, PTYCHO + "--modes auto --method auto --precision single --overwrite --out ~o --fit " + fit);
            double[] found = Cli.values(folder.resolve("o/positions.npy"));
            // They count from the corner of the image, and may have been reversed.
            double moved = IntStream.range(2, given.length)
                    .mapToDouble(k -> Math.abs(Math.abs(found[k] - found[k % 2]) - Math.abs(given[k] - given[k % 2])))
                    .max()
                    .orElseThrow();
            assertEquals(fit.contains("positions"), moved > 1e-9, fit + " moved them by " + moved);
            assertEquals(fit.contains("gain"), Files.exists(folder.resolve("o/gain.npy")));
            assertFalse(Files.exists(folder.resolve("o/background.npy")));
        }
        Cli.refused(folder, PTYCHO + "--fit position --out ~p", "error: 'position' is not one of");
        Cli.refused(folder, PTYCHO + "--modes two --out ~p", "error: --modes takes a number");
        String help = Cli.ok(folder, "ptycho --help").out();
        assertTrue(
                help.contains("positions,gain,background") && !help.matches("(?s).*(--method|--eigensolver).*"), help);
    }

    @Test
    void refusesWhatIsNoScan() throws IOException {
        Cli.ok(folder, "simulate --model ptycho --size 16x16 --frames 9 --out ~s");
        Cli.refused(folder, PTYCHO + "--stack-axis last --out ~o", "16 frames");
        Cli.refused(folder, PTYCHO + "--fixed-probe --out ~o", "must be given");
        Cli.refused(folder, PTYCHO + "--near-field --out ~o", "--wavelength");
        Cli.refused(folder, PTYCHO + "--method raf --out ~o", "method auto");
        Cli.refused(
                folder,
                "psf --intensities ~s/y.npy --wavelength 500 --pixel 1um --step 1um --na 0.1 --out ~o",
                "with its unit");
        Cli.refused(
                folder,
                "psf --intensities ~s/y.npy --wavelength 500nm --pixel 6.5um --step 1um --na 0.8 --out ~o",
                "at the sample");
        assertFalse(Files.exists(folder.resolve("o")));
    }

    @Test
    void theStartsOfOnePatternAndAPriorRunOnSpark() throws IOException {
        Random random = new Random(1);
        double[] x = IntStream.range(0, 1024)
                .mapToDouble(j -> j / 32 + j % 32 < 14 ? 0.2 + random.nextDouble() : 0)
                .toArray();
        double[] re = x.clone();
        double[] im = new double[1024];
        Fourier.ofDoubles(new int[] {32, 32}).forward(new Planes<>(re, im, 0));
        Cli.write(folder.resolve("x.npy"), Views.of(new long[] {32, 32}, new Slab(x, null)));
        Cli.write(
                folder.resolve("b.npy"),
                Views.of(
                        new long[] {32, 32},
                        new Slab(
                                IntStream.range(0, 1024)
                                        .mapToDouble(j -> j == 0 ? Double.NaN : Math.hypot(re[j], im[j]))
                                        .toArray(),
                                null)));
        Cli.ok(
                folder,
                "cdi --amplitudes ~b.npy --support ~x.npy --truth ~x.npy --nonnegative --starts 4 --master local[2] --out ~o");
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-6);
        Cli.ok(folder, "simulate --model real --n 80 --m 60 --signal 3 --out ~s");
        for (String prior : List.of("--sparse auto", "--support ~s/x.npy")) {
            Cli.ok(
                    folder,
                    "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --truth ~s/x.npy --master local[2] --overwrite --out ~p "
                            + prior);
            assertEquals(0, Cli.number(folder.resolve("p"), "error"), 1e-6);
        }
    }

    @ParameterizedTest
    @CsvSource({"ptycho,49", "fpm,25", "psf,7", "cdi,1"})
    void eachCommandGoesOnFromAnEarlierResult(String model, int frames) throws IOException {
        String line = Cli.ok(
                        folder,
                        "simulate --model " + model + " --size 32x32 --frames " + frames + " --photons 1e8 --out ~s")
                .out()
                .strip()
                .replaceFirst(".*phaseflow ", "")
                .replace("DIR", "");
        String more = model.equals("cdi") ? " --starts 1 --support ~s/x.npy" : "";
        assertEquals(3, Cli.run(folder, line + "~cut --max-seconds 1e-6" + more).code());
        Cli.run(folder, line + "~whole --start ~cut" + more.replace("1", "4"));
        double reached = Cli.number(folder.resolve("whole"), "residual");
        assertTrue(reached < 0.02, "it reached " + reached);
        Cli.run(folder, line + "~again --start ~whole --max-iterations 3" + more);
        assertEquals(reached, Cli.number(folder.resolve("again"), "residual"), reached / 2);
        Cli.refused(folder, line + "~o --start ~s/x.npy", "folder of an earlier result");
    }

    @Test
    void aSweepRunsImagingTrials() throws IOException {
        for (String grid :
                List.of("ptycho,fpm --m 25", "psf --m 7 --loss amplitude,poisson", "cdi --m 1 --prior support")) {
            Cli.ok(
                    folder,
                    "sweep --n 32 --snr 50 --trials 1 --success-threshold 0.05 --master local[2] --out ~o --model "
                            + grid);
        }
        assertEquals(List.of("1", "1", "1", "1", "1"), Cli.column(folder.resolve("o/trials.csv"), "success"));
    }

    @ParameterizedTest
    @CsvSource({
        "background,20+nonnegative,--nonnegative",
        "reference,20+nonnegative,--nonnegative --fit reference",
        "background,6,--sparse auto --fit background",
        "background,20+nonnegative,--support ~s/x.npy"
    })
    void aPriorGoesWithDetectorTerms(String trouble, String signal, String flags) throws IOException {
        Cli.ok(
                folder,
                "simulate --model complex --n 64 --m 256 --seed 2 --trouble " + trouble + " --signal " + signal
                        + " --out ~s");
        String solve = "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --truth ~s/x.npy " + flags;
        Cli.ok(folder, solve + " --out ~o");
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-5);
        assertTrue(Files.exists(folder.resolve("o/" + trouble + ".npy")));
        Cli.ok(folder, solve + " --start ~o --out ~again");
    }

    /** The manifest is what the second release wrote for this command. */
    @Test
    void aScanCheckpointOfTheLastReleaseIsTakenUp() throws IOException {
        Path stored = Path.of("src/test/resources/scan-checkpoint");
        Files.createDirectories(folder.resolve("o/.phaseflow-checkpoint"));
        for (String name : List.of("checkpoint.json", "columns-0.bin")) {
            Files.copy(stored.resolve(name), folder.resolve("o/.phaseflow-checkpoint/" + name));
        }
        String psf =
                "psf --intensities " + stored + "/y.npy --wavelength 500nm --pixel 100nm --na 0.8 --out ~o --step ";
        Cli.refused(folder, psf + "200nm", "other data or settings");
        Cli.ok(folder, psf + "300nm");
    }
}
