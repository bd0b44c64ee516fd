package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.spark.internal.report.Version;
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
            processes.finish(
                    processes.start(
                            Map.of(),
                            List.of(
                                    System.getProperty("maven.home") + "/bin/mvn",
                                    "-B",
                                    "-q",
                                    "-f",
                                    Path.of("src/test/spark-3.5/pom.xml")
                                            .toAbsolutePath()
                                            .toString(),
                                    "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies",
                                    "-DoutputDirectory=" + jars,
                                    "-DmarkersDirectory=" + folder)),
                    0);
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
            processes.finish(
                    processes.start(
                            Map.of(),
                            List.of(
                                    "tar",
                                    "xzf",
                                    Path.of("target/phaseflow-" + Version.NUMBER + ".tar.gz")
                                            .toAbsolutePath()
                                            .toString(),
                                    "-C",
                                    place.toString())),
                    0);
            Path link = Files.createSymbolicLink(
                    folder.resolve("phaseflow"), place.resolve("phaseflow-" + Version.NUMBER + "/submit/phaseflow"));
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
}
