package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Many scans as one job. */
class SeriesTest {
    private static final String OPTICS = " --wavelength 500nm --pixel 100nm --na 0.8 --step 300nm";

    @TempDir
    Path folder;

    @Test
    void aBadFileFailsAloneAndARerunDoesOnlyWhatIsMissing() throws IOException {
        Files.createDirectory(folder.resolve("beads"));
        for (int k = 0; k < 3; k++) {
            Cli.ok(folder, "simulate --model psf --size 32x32 --frames 7 --photons 1e5 --seed " + k + " --out ~s" + k);
            Files.copy(
                    folder.resolve("s" + k + "/y.npy"),
                    folder.resolve("beads/" + (k == 2 ? "=<b>" : "b") + k + ".npy"));
        }
        Files.writeString(folder.resolve("beads/b1.npy"), "damaged");
        Cli first = Cli.run(folder, "psf ~beads --out ~o" + OPTICS);
        assertTrue(
                first.code() == 3
                        && first.out().contains("1 failed, 2 fitted")
                        && first.err().contains("b1 failed"),
                first.toString());
        assertFalse(Files.readString(folder.resolve("o/report.html")).contains("<b>")
                || Files.readString(folder.resolve("o/summary.csv")).contains("\n="));
        Files.copy(folder.resolve("s1/y.npy"), folder.resolve("beads/b1.npy"), StandardCopyOption.REPLACE_EXISTING);
        assertTrue(Cli.ok(folder, "psf ~beads/*.npy --out ~o" + OPTICS).out().contains("3 fitted; 1 ran now"));
        Cli.ok(folder, "psf ~beads/b1.npy --out ~alone" + OPTICS);
        assertArrayEquals(Cli.values(folder.resolve("alone/x.npy")), Cli.values(folder.resolve("o/b1/x.npy")));
        Cli.refused(folder, "psf ~beads --fit none --out ~o" + OPTICS, "other flags");
        Cli.refused(folder, "psf ~beads --out ~alone" + OPTICS, "not the folder of a series");
        assertTrue(Cli.ok(folder, "psf ~s0/y.npy ~s1/y.npy --out ~named" + OPTICS)
                .out()
                .contains("2 fitted"));
        assertEquals(List.of("s0-y", "s1-y"), Cli.column(folder.resolve("named/summary.csv"), "scan"));
    }

    @Test
    void aFolderOfScansIsASeriesWithPositionsOfTheirOwn() throws IOException {
        Files.createDirectory(folder.resolve("scans"));
        for (int k = 0; k < 2; k++) {
            Cli.ok(
                    folder,
                    "simulate --model ptycho --size 32x32 --frames 49 --photons 1e6 --seed " + k + " --out ~s" + k);
            try (ZipOutputStream zip =
                    new ZipOutputStream(Files.newOutputStream(folder.resolve("scans/" + k + ".npz")))) {
                for (String name : List.of("y.npy", "positions.npy")) {
                    zip.putNextEntry(new ZipEntry(name));
                    Files.copy(folder.resolve("s" + k + "/" + name), zip);
                }
            }
        }
        assertTrue(Cli.ok(folder, "ptycho ~scans:y --positions :positions --out ~o")
                .out()
                .contains("2 scans: 2 fitted"));
        Cli.refused(folder, "ptycho --intensities ~scans:y --positions ~scans:positions --out ~joined", "a series");
    }
}
