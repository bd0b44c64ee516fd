package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.linear.Phase;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Matrices that stay in their files: mapped in one JVM, and streamed on Spark. */
class LargeFilesTest {
    private static final String SOLVE = "solve --amplitudes ~s/b.npy --truth ~s/x.npy --overwrite --matrix ";

    @TempDir
    Path folder;

    /** The matrix of the simulation in single precision, as {@code f.npy}, and the same values as doubles. */
    private void round(int spoilt) throws IOException {
        NdArray a = Cli.read(folder.resolve("s/A.npy"));
        Slab values =
                a.readAll().map(part -> Arrays.stream(part).map(v -> (float) v).toArray());
        if (spoilt >= 0) {
            values.re()[spoilt] = Double.NaN;
        }
        NdArray doubles = Views.of(a.shape(), values);
        Cli.write(folder.resolve("d.npy"), doubles);
        Cli.write(folder.resolve("f.npy"), Views.of(a.shape(), a.complex(), Scalar.FLOAT32, doubles::read));
    }

    @ParameterizedTest
    @CsvSource({"real,1003,4301", "complex,531,4001", "complex,131,16503"})
    void mappedFloatsAndDoublesGiveTheAnswerOfRowsOnTheHeap(String model, int n, int m) throws IOException {
        Cli.ok(folder, "simulate --model " + model + " --n " + n + " --m " + m + " --snr 40 --out ~s");
        round(-1);
        Cli.ok(folder, SOLVE + "~d.npy --tolerance 1e-9 --no-narrow --out ~heap");
        for (String file : List.of("~f.npy", "~d.npy", "~f.npy --master local[2]")) {
            Cli.ok(folder, SOLVE + file + " --tolerance 1e-9 --out ~o");
            assertEquals(
                    0,
                    Phase.error(Cli.values(folder.resolve("o/x.npy")), Cli.values(folder.resolve("heap/x.npy")), n),
                    1e-5);
            assertEquals(
                    Cli.number(folder.resolve("heap"), "residual"), Cli.number(folder.resolve("o"), "residual"), 1e-9);
        }
        Cli.ok(folder, SOLVE + "~f.npy --out ~o");
        assertEquals(1, Cli.number(folder.resolve("o"), "error") / Cli.number(folder.resolve("heap"), "error"), 0.03);
    }

    @Test
    void aTallMatrixBeyondMemoryIsReadFourTimesAndEveryRowIsChecked() throws IOException {
        Cli.ok(folder, "simulate --model real --n 128 --m 160000 --noise poisson --snr 30 --out ~s");
        round(-1);
        Cli.ok(folder, SOLVE + "~f.npy --out ~local");
        assertTrue(Cli.number(folder.resolve("local"), "passes") <= 6);
        String streamed = SOLVE + "counted:" + folder
                + "/f.npy --master local[2] --conf spark.memory.fraction=0.01 --out ~o" + CountingFileSystem.FLAG;
        CountingFileSystem.BYTES.set(0);
        Cli.ok(folder, streamed);
        // The header and the rows of the report's plot are read besides.
        assertEquals(4, (double) CountingFileSystem.BYTES.get() / Files.size(folder.resolve("f.npy")), 0.1);
        assertArrayEquals(Cli.values(folder.resolve("local/x.npy")), Cli.values(folder.resolve("o/x.npy")), 1e-5);
        round(128 * 123_457 + 5);
        Cli.refused(folder, SOLVE + "~f.npy --out ~local", "row 123457, entry 5 is NaN");
        Cli.refused(folder, streamed, "row 123457, entry 5 is NaN");
    }
}
