package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.HadoopSettings;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What reading costs on a store, and how its settings arrive. */
class StoresTest {
    @TempDir
    Path folder;

    private int most(String command, String files) {
        CountingFileSystem.REQUESTS.clear();
        Cli.ok(folder, command.replace("@", "counted://" + folder + "/") + CountingFileSystem.FLAG);
        return CountingFileSystem.REQUESTS.entrySet().stream()
                .filter(entry -> entry.getKey().matches(files))
                .mapToInt(Map.Entry::getValue)
                .max()
                .orElseThrow();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " --master local[2]"})
    void aShardCostsAtMostFourRequests(String engine) throws IOException {
        Cli.ok(folder, "simulate --model real --n 100 --m 4000 --shards 20 --out ~s");
        int most = most("solve --matrix @s/A --amplitudes @s/b --truth ~s/x.npy --out ~o" + engine, "[Ab]/part.*");
        assertTrue(most <= 4, most + " requests");
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-8);
    }

    @Test
    void aLargeFileCostsAHandful() throws IOException {
        Cli.ok(folder, "simulate --model real --n 200 --m 42000 --out ~s");
        int most =
                most("solve --matrix @s/A.npy --amplitudes @s/b.npy --threads 2 --truth ~s/x.npy --out ~o", "s/A.npy");
        assertTrue(most <= 6, most + " requests");
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-8);
        assertTrue(most("inspect @s/A.npy", "s/A.npy") <= 3, CountingFileSystem.REQUESTS.toString());
    }

    @Test
    void readsAnywhereGiveTheFilesBytes() throws IOException {
        Random random = new Random(1);
        byte[] data = new byte[3_000_000];
        random.nextBytes(data);
        Files.write(folder.resolve("a"), data);
        HadoopSettings.use(Map.of("fs.counted.impl", CountingFileSystem.class.getName()));
        try (Bytes bytes = Location.of("counted://" + folder + "/a").open()) {
            for (int k = 0; k < 200; k++) {
                int length = random.nextInt(1 << random.nextInt(20));
                int from = k % 9 == 0
                        ? data.length - length
                        : random.nextInt(data.length - length) >> (k % 2 * 16) << (k % 2 * 16);
                assertArrayEquals(
                        Arrays.copyOfRange(data, from, from + length),
                        bytes.buffer(from, length, ByteOrder.BIG_ENDIAN).array());
            }
        }
    }

    @Test
    void aSweepFileMayLieOnAStoreAndItsPartsAreMerged() throws IOException {
        Files.writeString(folder.resolve("w.conf"), "model = real\nn = 8\nratios = 4\n");
        for (int trials = 1; trials <= 3; trials++) {
            most("sweep @w.conf --out ~w --trials " + trials, ".*w.conf");
        }
        assertEquals(1, folder.resolve("w/parts").toFile().list().length);
        assertEquals(List.of("0", "1", "2"), Cli.column(folder.resolve("w/trials.csv"), "trial"));
    }

    @Test
    void whatIsNotInstalledIsNamed() {
        Cli.refused(folder, "inspect s3a://bucket/a.npy", "hadoop-aws");
        Cli.refused(folder, "demo --out ~d --master k8s://127.0.0.1:1", "set SPARK_HOME");
    }
}
