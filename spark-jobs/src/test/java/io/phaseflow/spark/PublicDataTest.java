package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Laboratory measurements, and files written by MATLAB itself, in the folder named by {@code phaseflow.data}. */
class PublicDataTest {
    private static final String DATA = System.getProperty("phaseflow.data", "");

    @TempDir
    Path folder;

    @BeforeEach
    void needsTheData() {
        assumeTrue(!DATA.isEmpty(), "phaseflow.data is not set");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--master local[2]", "--method raf"})
    void theDiffuserMatchesItsAuthorsEstimate(String flags) throws IOException {
        Files.copy(Path.of(DATA, "diffuser/matMeas.mat"), folder.resolve("m.mat"));
        Cli.ok(folder, "solve --phases ~m.mat:A --intensities ~m.mat:B --holdout 0.2 --out ~held " + flags);
        assertEquals(
                flags.contains("raf") ? 0.15 : 0.085, Cli.number(folder.resolve("held"), "holdout_residual"), 0.02);
        // The author's estimate is of the plain model.
        Cli.ok(folder, "solve --phases ~m.mat:A --intensities ~m.mat:B --fit none --out ~o " + flags);
        assertEquals("fitted", Cli.result(folder.resolve("o")).get("status"));

        assertEquals(
                !flags.contains("raf"),
                Set.copyOf(Cli.column(folder.resolve("o/history.csv"), "stage")).equals(Set.of("batch")));
        NdArray ours = Cli.read(folder.resolve("o/x.npy"));
        NdArray theirs = Cli.read(DATA + "/diffuser/X_16f_64d_20N.mat:XkNorm");
        for (int k = 0; k < 64; k++) {
            double distance = Phase.error(
                    Vectors.resize(ours.slice(1, k, 1).vector(), 1),
                    Vectors.resize(theirs.slice(0, k, 1).vector(), 1),
                    16);
            assertTrue(1 - distance * distance / 2 >= 0.99, "column " + k);
        }
    }

    @Test
    void everyMatlabFileReadsAndItsVersionsAgree() throws IOException {
        try (Stream<Path> files = Files.walk(Path.of(DATA, "formats"))) {
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".mat")).toList()) {
                Files.copy(file, folder.resolve(file.getFileName()));
                assertEquals(
                        "", Cli.ok(folder, "inspect ~" + file.getFileName()).err());
            }
        }
        double[] angles =
                IntStream.range(0, 9).mapToDouble(k -> k * Math.PI / 4).toArray();
        assertArrayEquals(angles, Cli.values(folder.resolve("testhdf5_7.4_GLNX86.mat")), 1e-15);
        for (String version : List.of("4.2c_SOL2", "6.1_SOL2", "7.4_GLNX86")) {
            assertArrayEquals(
                    DoubleStream.concat(
                                    Arrays.stream(angles).map(Math::cos),
                                    Arrays.stream(angles).map(Math::sin))
                            .toArray(),
                    Cli.values(folder.resolve("testcomplex_" + version + ".mat")),
                    1e-15);
        }
        assertArrayEquals(
                Cli.values(folder.resolve("testmatrix_6.1_SOL2.mat")),
                Cli.values(folder.resolve("testsparse_7.4_GLNX86.mat")));
        assertArrayEquals(
                IntStream.rangeClosed(1, 24).asDoubleStream().toArray(),
                Views.reversed(Cli.read(folder.resolve("test3dmatrix_7.4_GLNX86.mat")))
                        .readAll()
                        .re());
        assertEquals(
                Cli.ok(folder, "inspect ~v6_simple.mat").out().lines().sorted().toList(),
                Cli.ok(folder, "inspect ~v7.3_simple.mat")
                        .out()
                        .lines()
                        .sorted()
                        .toList());
    }

    @ParameterizedTest
    @CsvSource({
        "0.041,ptycho ~near-field/PETRAIII_P25_Near_Field_Ptycho.cxi --focus-distance 3.65mm",
        "0.093,ptycho --intensities ~star/siemens-star-small.npz.bz2:data --positions ~star/siemens-star-small.npz.bz2:scan",
        "0.027,fpm --amplitudes ~blood/bloodsmear_green.mat:imlow_HDR --stack-axis last --illumination ~blood/illumination.csv --wavelength 532nm --pixel 1.845um --na 0.1"
    })
    void measuredScansAreFitted(double residual, String line) throws IOException {
        Cli.ok(Path.of(DATA, "instruments"), line + " --out " + folder.resolve("o"));
        assertTrue(Cli.number(folder.resolve("o"), "residual") < residual);
    }

    @Test
    void theFilesOfDetectorsAreRead() throws IOException {
        Path files = Path.of(DATA, "detectors");
        assertEquals(List.of(), Cases.failures(files));
        for (String line : Files.readAllLines(files.resolve("scans.tsv"))) {
            Cli.ok(
                    files,
                    "ptycho " + line.replace("\t", " --truth ").replace("scan_", "~scan_") + " --overwrite --out "
                            + folder.resolve("o"));
            assertEquals(0, Cli.number(folder.resolve("o"), "error"), 0.1, line);
        }
    }
}
