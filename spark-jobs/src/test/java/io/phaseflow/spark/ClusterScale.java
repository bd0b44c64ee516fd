package io.phaseflow.spark;

import io.phaseflow.Precision;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.spark.benchmark.EnginePasses;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkEngine;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.storage.Location;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.RDDInfo;

/**
 * A benchmark on the two-worker cluster: passes and memory at m and 10m, then the solve of a matrix with 2.2·10⁹
 * entries. Run from {@code spark-jobs}, with 20 GB free in the scratch folder that it takes as its argument.
 */
public final class ClusterScale {
    private static final int N = 1000;

    private ClusterScale() {}

    public static void main(String[] args) throws Exception {
        Path folder = Files.createTempDirectory(Path.of(args[0]), "cluster-scale-");
        try (Processes processes = new Processes(folder)) {
            StandaloneCluster workers = new StandaloneCluster(
                    processes, folder.resolve("spark"), Path.of("target/spark/jars"), "2.13", "2g");
            Map<String, String> conf = Map.of(
                    "spark.executor.memory",
                    "2g",
                    "spark.memory.fraction",
                    "0.7",
                    "spark.driver.host",
                    "127.0.0.1",
                    "spark.jars",
                    Path.of("target/phaseflow-job.jar").toAbsolutePath().toString());
            try (Cluster cluster = Cluster.start(
                    new SparkRequest(workers.environment.get("MASTER"), null, conf, false, System.err::println))) {
                try (SparkEngine empty =
                        SparkEngine.simulated(cluster, Recipe.of(Family.REAL, N, 8, 1), Precision.DOUBLE, 2)) {
                    // Until Spark's own code is compiled, the first rows would be the slowest.
                    EnginePasses.median(empty, 3000);
                }
                System.out.printf("One task of Spark's own takes %.2f ms%n", taskMillis(cluster));
                System.out.println(
                        "| m | Partitions | Pass, ms | In memory, MB | On disk, MB | Driver's live heap, MB |");
                for (int[] run : new int[][] {
                    {8, 2, 500}, {32, 32, 100}, {512, 512, 10}, {25_000, 0, 100}, {250_000, 0, 50}, {1_000_000, 0, 5}
                }) {
                    passes(cluster, Recipe.of(Family.REAL, N, run[0], 1), run[1], run[2]);
                }
            }
            Cli.ok(folder, "simulate --model real --n " + N + " --m 2200000 --precision single --shards 4 --out ~s");
            System.out.print(processes.finish(
                    workers.submit(Cli.words(
                            folder,
                            "solve --matrix ~s/A --amplitudes ~s/b --truth ~s/x.npy --precision single --out ~o")),
                    0));
            System.out.print(Files.readString(folder.resolve("o/result.json")));
        } finally {
            Location.of(folder.toString()).delete();
        }
    }

    private static void passes(Cluster cluster, Recipe recipe, int asked, int count) {
        int partitions =
                asked > 0 ? asked : cluster.partitionsFor(recipe.layout().bytes(Precision.DOUBLE), recipe.m());
        try (SparkEngine engine = SparkEngine.simulated(cluster, recipe, Precision.DOUBLE, partitions)) {
            double millis = EnginePasses.median(engine, count);
            RDDInfo[] cached = cluster.context().sc().getRDDStorageInfo();
            System.gc();
            long heap =
                    Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
            System.out.printf(
                    "| %d | %d | %.0f | %d | %d | %d |%n",
                    recipe.m(),
                    partitions,
                    millis,
                    Stream.of(cached).mapToLong(RDDInfo::memSize).sum() >> 20,
                    Stream.of(cached).mapToLong(RDDInfo::diskSize).sum() >> 20,
                    heap >> 20);
        }
    }

    /** From the median job of so many empty tasks. */
    private static double taskMillis(Cluster cluster) {
        JavaRDD<Integer> tasks = cluster.indices(512);
        return IntStream.range(0, 21)
                .mapToDouble(k -> {
                    long began = System.nanoTime();
                    tasks.count();
                    return (System.nanoTime() - began) * 1e-6 / 512;
                })
                .sorted()
                .toArray()[10];
    }
}
