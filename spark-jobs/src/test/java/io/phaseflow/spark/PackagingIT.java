package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.phaseflow.internal.kernel.Kernels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The same jar on the oldest supported Spark, and the archive outside the checkout. */
class PackagingIT {
    @TempDir
    Path folder;

    @Test
    void theJobJarRunsOnSpark35() throws Exception {
        assumeTrue(Runtime.version().feature() <= 21, "Spark 3.5 does not run on this JDK");
        Path jars = Path.of("target/spark-3.5").toAbsolutePath();
        Cli.ok(folder, "simulate --model complex --n 16 --m 128 --columns 6 --out ~s");
        Cli.ok(folder, "convert ~s/A.npy ~A.parquet");
        try (Processes processes = new Processes(folder)) {
            processes.fetchJars("spark-3.5");
            StandaloneCluster cluster = new StandaloneCluster(processes, folder.resolve("spark"), jars, "2.12", "700m");
            String kryo = " --conf spark.serializer=org.apache.spark.serializer.KryoSerializer";
            processes.finish(
                    cluster.submit(Cli.words(
                            folder,
                            "solve --matrix ~A.parquet --amplitudes ~s/b.npy --truth ~s/x.npy --out ~o" + kryo)),
                    0);
            assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-8);
            assertEquals(Kernels.BEST.name(), Cli.result(folder.resolve("o")).get("kernel"));
            // The first cell is a task, and the second is spread over the executors by rows.
            processes.finish(
                    cluster.submit(Cli.words(
                            folder,
                            "sweep --model real --n 30 --ratios 5,400 --trials 1 --task-megabytes 1 --out ~w" + kryo)),
                    0);
            assertEquals(List.of("1", "1"), Cli.column(folder.resolve("w/summary.csv"), "successes"));
        }
    }

    @Test
    void theJobJarHasNoClassThatCouldClashWithAClusters() throws Exception {
        try (ZipFile jar = new ZipFile("target/phaseflow-job.jar")) {
            assertEquals(
                    List.of(),
                    jar.stream()
                            .map(ZipEntry::getName)
                            .filter(name -> name.endsWith(".class")
                                    && !name.matches("(io/phaseflow|dev/ludovic/netlib|org/netlib/util)/.*"))
                            .limit(10)
                            .toList());
        }
    }

    @Test
    void theArchiveRunsAnywhere() throws Exception {
        Path place = Files.createDirectory(folder.resolve("a folder"));
        try (Processes processes = new Processes(folder)) {
            Path home = processes.unpack(place.resolve("archive"));
            Path link = Files.createSymbolicLink(folder.resolve("phaseflow"), home.resolve("submit/phaseflow"));
            Function<String, List<String>> command =
                    line -> Stream.concat(Stream.of(link.toString()), Cli.words(place, line).stream())
                            .toList();
            processes.finish(
                    processes.start(Map.of(), command.apply("simulate --model complex --n 30 --m 200 --out ~s")), 0);
            String solve = "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --overwrite --out ~o";
            String log = processes.finish(processes.start(Map.of(), command.apply(solve + " --master local[2]")), 0);
            assertTrue(log.contains("on the spark engine") && !log.contains("INFO"), log);
            log = processes.finish(
                    processes.start(Map.of("PHASEFLOW_JAVA_OPTS", "-XX:TieredStopAtLevel=1"), command.apply(solve)), 0);
            assertTrue(log.contains("the slow kernel ran"), log);
            Files.copy(Path.of("src/test/resources/formats/arrays.h5"), place.resolve("a.h5"));
            assertTrue(processes
                    .finish(processes.start(Map.of("PHASEFLOW_HEAP", "48m"), command.apply("inspect ~a.h5")), 0)
                    .contains("real_unwritten  5x4"));

            StandaloneCluster cluster = new StandaloneCluster(
                    processes, folder.resolve("spark"), Path.of("target/spark/jars"), "2.13", "700m");
            String onCluster =
                    solve + " --master " + cluster.environment.get("MASTER") + " --conf spark.ui.enabled=false";
            processes.finish(processes.start(cluster.environment, command.apply(onCluster)), 0);
            processes.finish(processes.start(Map.of(), command.apply(onCluster)), 0);
        }
    }

    @Test
    void theLauncherStartsUnderALimitOnAddresses() throws Exception {
        try (Processes processes = new Processes(folder)) {
            Path home = processes.unpack(folder.resolve("archive"));
            for (int limit : new int[] {2_000_000, 500_000}) {
                String log = processes.finish(
                        processes.start(
                                Map.of(),
                                List.of(
                                        "bash",
                                        "-c",
                                        "ulimit -v " + limit + "; exec \"$0\" demo",
                                        home + "/submit/phaseflow")),
                        limit > 1e6 ? 0 : 1);
                assertTrue(log.contains(limit > 1e6 ? "exact" : "ulimit -v"), log);
            }
        }
    }

    @Test
    void theWheelWorksInAnEmptyEnvironment() throws Exception {
        String python = System.getProperty("phaseflow.python", "");
        assumeFalse(python.isEmpty());
        Files.writeString(
                folder.resolve("example.py"),
                ManualTest.blocks("python").stream()
                        .filter(block -> block.contains("phaseflow.solve("))
                        .findFirst()
                        .orElseThrow());
        Files.writeString(
                folder.resolve("sweep.py"),
                ManualTest.blocks("python").stream()
                        .filter(block -> block.contains("phaseflow.sweep("))
                        .findFirst()
                        .orElseThrow());
        Files.writeString(
                folder.resolve("spread.py"),
                "import phaseflow\nphaseflow.sweep(model='real', n=20, ratios=4, trials=1, task_megabytes=0)\n");
        Files.copy(Path.of("src/test/resources/formats/arrays.h5"), folder.resolve("a.h5"));
        try (Processes processes = new Processes(folder)) {
            Map<String, String> cache = Map.of("XDG_CACHE_HOME", folder + "/cache");
            String log = processes.finish(
                    processes.start(
                            cache,
                            List.of(
                                    "bash",
                                    "-ec",
                                    "\"$0\" -m venv empty; empty/bin/pip -q wheel --no-index --no-deps \"$1\"; empty/bin/pip -q install --no-index --no-deps phaseflow-*.whl;"
                                            + "ln -s \"$(\"$0\" -c 'import numpy; print(*numpy.__path__)')\" empty/lib/python3*/site-packages;"
                                            + "empty/bin/python example.py; empty/bin/phaseflow inspect a.h5; empty/bin/phaseflow demo --scan; empty/bin/python sweep.py;"
                                            + "echo swept without Spark; empty/bin/python spread.py",
                                    python,
                                    Path.of("..").toAbsolutePath().normalize().toString())),
                    1);
            assertTrue(
                    log.contains("real_unwritten  5x4")
                            && log.contains("swept without Spark")
                            && log.contains("phaseflow[spark]"),
                    log);
            String servers = System.getProperty("phaseflow.servers", "");
            if (!servers.isEmpty()) {
                processes.finish(
                        processes.start(
                                cache,
                                List.of(
                                        "bash",
                                        "-ec",
                                        "ln -s \"$0\"/spark4/lib/python3.12/site-packages/pyspark empty/lib/python3*/site-packages; empty/bin/python spread.py",
                                        servers)),
                        0);
            }
        }
    }
}
