package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar on separate JVMs, reading and writing HDFS, while processes die. */
class ClusterIT {
    private static final String FLAGS =
            " --method taf --parameter start-iterations=15 --partitions 6 --checkpoint-seconds 0.2 --out ";

    @TempDir
    static Path folder;

    private static Processes processes;
    private static StandaloneCluster cluster;
    private static MiniDFSCluster dfs;
    private static String hdfs;
    private static String solve;
    private static double[] unbroken;

    @BeforeAll
    static void startAndSolveOnce() throws Exception {
        processes = new Processes(folder);
        Configuration configuration = new Configuration();
        configuration.set("dfs.namenode.fs-limits.min-block-size", "0");
        dfs = new MiniDFSCluster.Builder(configuration, folder.resolve("dfs").toFile()).build();
        hdfs = "hdfs://127.0.0.1:" + dfs.getNameNodePort();
        cluster =
                new StandaloneCluster(processes, folder.resolve("spark"), Path.of("target/spark/jars"), "2.13", "700m");
        Cli.ok(folder, "simulate --model complex --n 40 --m 400 --shards 3 --out " + hdfs + "/s");
        solve = "solve --matrix " + hdfs + "/s/A --amplitudes " + hdfs + "/s/b/part-* --truth " + hdfs + "/s/x.npy";
        processes.finish(submit(solve + FLAGS + hdfs + "/unbroken"), 0);
        unbroken = Cli.values(hdfs + "/unbroken/x.npy");
    }

    @AfterAll
    static void stop() {
        processes.close();
        dfs.close();
    }

    private static Process submit(String line) throws IOException {
        return cluster.submit(Cli.words(folder, line));
    }

    private static void awaitFiles(Process job, String place, int count) throws Exception {
        processes.await(job, () -> Location.of(place).list().size() >= count);
    }

    @Test
    void executorsRunTheVectorKernel() throws IOException {
        Map<String, Object> result = Json.read(Location.of(hdfs + "/unbroken/result.json"));
        assertEquals(
                List.of("exact", "spark", Kernels.BEST.name()),
                Stream.of("status", "engine", "kernel").map(result::get).toList());
        assertTrue(Kernels.vectorised());
        assertEquals(0, (double) result.get("error"), 1e-8);
    }

    @Test
    void aKilledExecutorChangesNothing() throws Exception {
        Process job = submit(
                solve + FLAGS + hdfs + "/executor --conf spark.serializer=org.apache.spark.serializer.KryoSerializer");
        awaitFiles(job, hdfs + "/executor/.phaseflow-checkpoint", 4);
        cluster.killAnExecutor();
        assertFalse(Location.of(hdfs + "/executor/result.json").exists());
        assertTrue(processes.finish(job, 0).contains("was lost"));
        assertArrayEquals(unbroken, Cli.values(hdfs + "/executor/x.npy"));
    }

    @Test
    void aKilledDriverResumesASolve() throws Exception {
        Process job = submit(solve + FLAGS + hdfs + "/driver");
        awaitFiles(job, hdfs + "/driver/.phaseflow-checkpoint", 6);
        Processes.kill(job);
        assertFalse(Location.of(hdfs + "/driver/result.json").exists());
        assertTrue(processes.finish(submit(solve + FLAGS + hdfs + "/driver"), 0).contains("resumed from a checkpoint"));
        assertArrayEquals(unbroken, Cli.values(hdfs + "/driver/x.npy"));
        assertEquals(
                Location.of(hdfs + "/unbroken/history.csv").readText(),
                Location.of(hdfs + "/driver/history.csv").readText());
    }

    @Test
    void aKilledDriverResumesASweep() throws Exception {
        String sweep = "sweep --model real --n 300 --ratios 2,3 --methods raf,wf --trials 20 --out ~";
        Process job = submit(sweep + "broken");
        awaitFiles(job, folder + "/broken/parts", 1);
        Processes.kill(job);
        String log = processes.finish(submit(sweep + "broken"), 0);
        assertFalse(log.contains("ran 80 trials") || log.contains("ran 0 trials"), log);
        Cli.ok(folder, sweep + "whole");
        assertEquals(
                Files.readAllLines(folder.resolve("whole/trials.csv")),
                Files.readAllLines(folder.resolve("broken/trials.csv")));
    }

    @Test
    void aSearchSurvivesAKilledExecutorAndAKilledDriver() throws Exception {
        String search =
                "sweep --model real --n 100 --ratios 1,3 --methods raf,taf --find-rate 0.5 --within 0.03 --out ";
        String parts = hdfs + "/search/parts";
        Process job = submit(search + hdfs + "/search");
        awaitFiles(job, parts, 1);
        cluster.killAnExecutor();
        processes.await(job, () -> processes.log(job).contains("was lost"));
        awaitFiles(job, parts, Location.of(parts).list().size() + 1);
        Processes.kill(job);
        assertFalse(Location.of(hdfs + "/search/trials.csv").exists());
        String log = processes.finish(submit(search + hdfs + "/search"), 0);
        Cli.ok(folder, search + "~undisturbed");
        int all = Cli.column(folder.resolve("undisturbed/trials.csv"), "trial").size();
        assertFalse(log.contains("ran " + all + " trials") || log.contains("ran 0 trials"), log);
        assertEquals(List.of("found", "found"), Cli.column(folder.resolve("undisturbed/thresholds.csv"), "status"));
        for (String table : List.of("trials.csv", "thresholds.csv")) {
            assertEquals(
                    Files.readString(folder.resolve("undisturbed").resolve(table)),
                    Location.of(hdfs + "/search/" + table).readText());
        }
    }

    @Test
    void aJobThatGetsNoExecutorSaysSo() throws Exception {
        Process job = submit(solve + " --conf spark.executor.memory=64g --out ~waiting");
        processes.await(job, () -> processes.log(job).contains("warning: still waiting for an executor"));
        Processes.kill(job);
    }

    @Test
    void executorsThatCannotStartGiveSparksReason() throws Exception {
        String log = processes.finish(
                submit(solve + " --conf spark.executor.extraJavaOptions=--add-modules=none.such --out ~unborn"), 1);
        assertTrue(log.contains("Command exited with code 1") && !log.contains("Cannot call methods"), log);
    }

    @Test
    void dynamicAllocationNeitherWaitsNorSizesForTwoCores() throws Exception {
        Cli.ok(folder, "simulate --model real --n 100 --m 12000 --out ~wide");
        String dynamic = " --conf spark.dynamicAllocation.";
        String log = processes.finish(
                submit("solve --matrix ~wide/A.npy --amplitudes ~wide/b.npy --out ~dynamic" + dynamic + "enabled=true"
                        + dynamic + "maxExecutors=6" + dynamic + "shuffleTracking.enabled=true"),
                0);
        assertFalse(log.contains("still waiting") || log.contains("was lost"), log);
        assertEquals(6, Cli.number(folder.resolve("dynamic"), "partitions"));
    }

    @Test
    void aLongSolveGrowsAfterItsLoad() throws Exception {
        String dynamic = " --conf spark.dynamicAllocation.";
        Process job = submit(solve + FLAGS + "~grown" + dynamic + "enabled=true" + dynamic + "initialExecutors=1"
                + dynamic + "schedulerBacklogTimeout=4s" + dynamic
                + "shuffleTracking.enabled=true --conf spark.eventLog.enabled=true --conf spark.eventLog.compress=false --conf spark.eventLog.rolling.enabled=false --conf spark.eventLog.dir="
                + Files.createDirectory(folder.resolve("events")));
        processes.finish(job, 0);
        String events = Location.of(folder + "/events").list().stream()
                .filter(file -> file.name().startsWith("app"))
                .findFirst()
                .orElseThrow()
                .readText();
        List<String> ends = events.lines()
                .filter(line -> line.contains("SparkListenerTaskEnd"))
                .toList();
        assertEquals(
                2,
                ends.subList(ends.size() - 60, ends.size()).stream()
                        .map(line -> line.replaceFirst(".*\"Executor ID\":\"(\\d+)\".*", "$1"))
                        .distinct()
                        .count());
        assertArrayEquals(unbroken, Cli.values(folder + "/grown/x.npy"));
    }

    @Test
    void aDriverInTheClusterIsWaitedFor() throws Exception {
        String remote = " --conf spark.submit.deployMode=cluster --conf spark.driver.memory=600m --out " + hdfs;
        processes.finish(submit(solve + remote + "/remote"), 0);
        assertTrue(Location.of(hdfs + "/remote/result.json").exists());
        assertTrue(processes
                .finish(submit(solve.replace("/s/A", "/none") + remote + "/failed"), 1)
                .contains("ended as FAILED"));
    }

    @Test
    void executorsDoNotLogEveryPass() throws IOException {
        List<Location> logs =
                Location.of(folder + "/spark/work*/app-*-0000/*/stderr").glob();
        assertFalse(logs.isEmpty());
        for (Location log : logs) {
            assertTrue(log.readText().lines().count() < 250, log.toString());
        }
    }

    @Test
    void columnsUnderAMapTooLargeForATaskAreSolvedTogether() throws Exception {
        Cli.ok(folder, "simulate --model real --n 200 --m 180000 --columns 5 --out ~tall");
        processes.finish(
                submit("solve --matrix ~tall/A.npy --amplitudes ~tall/b.npy --truth ~tall/x.npy --out ~columns"), 0);
        assertEquals(0, Cli.number(folder.resolve("columns"), "worst_error"), 1e-8);
    }

    @Test
    void blocksThatDoNotFitSpillToDisk() throws Exception {
        Cli.ok(folder, "simulate --model real --n 500 --m 300000 --precision single --shards 4 --out ~large");
        String log = processes.finish(
                submit("solve --matrix ~large/A --amplitudes ~large/b --truth ~large/x.npy --out ~spilled"), 0);
        assertFalse(log.contains("DAGScheduler") || log.contains("Exception"), log);
        assertEquals(0, Cli.number(folder.resolve("spilled"), "error"), 1e-8);
    }
}
