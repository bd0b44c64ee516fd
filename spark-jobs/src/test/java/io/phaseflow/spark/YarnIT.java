package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.storage.Location;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar with its driver in a container of YARN, on loopback. */
class YarnIT {
    @TempDir
    static Path folder;

    private static MiniYARNCluster yarn;
    private static Processes processes;
    private static Map<String, String> environment;

    @BeforeAll
    static void start() throws Exception {
        processes = new Processes(folder);
        Configuration conf = new YarnConfiguration();
        Map.of(
                        "yarn.nodemanager.pmem-check-enabled",
                        "false",
                        "yarn.nodemanager.vmem-check-enabled",
                        "false",
                        "yarn.nodemanager.disk-health-checker.enable",
                        "false",
                        "yarn.scheduler.capacity.root.queues",
                        "default",
                        "yarn.scheduler.capacity.root.default.capacity",
                        "100",
                        "yarn.scheduler.capacity.maximum-am-resource-percent",
                        "1",
                        "yarn.minicluster.yarn.nodemanager.resource.memory-mb",
                        "8192",
                        "yarn.resourcemanager.nodemanagers.heartbeat-interval-ms",
                        "100")
                .forEach(conf::set);
        yarn = new MiniYARNCluster("phaseflow", 1, 1, 1);
        yarn.init(conf);
        yarn.start();
        Path home = folder.resolve("spark");
        StandaloneCluster.install(home);
        Path jars = Files.createDirectory(home.resolve("jars"));
        for (File jar : Stream.concat(
                        Stream.of(new File("target/spark/jars").listFiles()),
                        Stream.of(System.getProperty("java.class.path").split(":"))
                                .filter(entry -> entry.contains("spark-yarn"))
                                .map(File::new))
                .toList()) {
            Files.createSymbolicLink(jars.resolve(jar.getName()), jar.toPath().toAbsolutePath());
        }
        Path settings = Files.createDirectory(home.resolve("conf"));
        try (OutputStream out = Files.newOutputStream(settings.resolve("yarn-site.xml"))) {
            Configuration addresses = new Configuration(false);
            Stream.of(
                            YarnConfiguration.RM_ADDRESS,
                            YarnConfiguration.RM_SCHEDULER_ADDRESS,
                            YarnConfiguration.RM_WEBAPP_ADDRESS)
                    .forEach(key -> addresses.set(key, yarn.getConfig().get(key)));
            addresses.writeXml(out);
        }
        String java = System.getProperty("java.home");
        Files.write(
                settings.resolve("spark-defaults.conf"),
                List.of(
                        "spark.yarn.jars local:" + jars + "/*",
                        "spark.yarn.stagingDir " + folder.toUri(),
                        "spark.ui.enabled false",
                        "spark.driver.memory 600m",
                        "spark.executor.memory 600m",
                        "spark.executor.cores 1",
                        "spark.executor.instances 1",
                        "spark.yarn.report.interval 200ms",
                        "spark.yarn.appMasterEnv.JAVA_HOME " + java,
                        "spark.executorEnv.JAVA_HOME " + java,
                        "spark.yarn.appMasterEnv.SPARK_LOCAL_IP 127.0.0.1",
                        "spark.executorEnv.SPARK_LOCAL_IP 127.0.0.1",
                        "spark.hadoop.phaseflow.lease.millis 1000"));
        environment = Map.of(
                "SPARK_HOME",
                home.toString(),
                "SPARK_SCALA_VERSION",
                "2.13",
                "HADOOP_CONF_DIR",
                settings.toString(),
                "DEPLOY_MODE",
                "cluster");
        Cli.ok(folder, "simulate --model real --n 30 --m 200 --out ~good");
        Cli.ok(folder, "simulate --model real --n 30 --m 25 --out ~few");
    }

    @AfterAll
    static void stop() {
        processes.close();
        yarn.stop();
    }

    private static Process submit(String line) throws IOException {
        return processes.start(
                environment,
                Stream.concat(
                                Stream.of(Path.of("../submit/yarn.sh")
                                        .toAbsolutePath()
                                        .toString()),
                                Cli.words(folder, line).stream())
                        .toList());
    }

    /** What the submitter saw of a job that must take so many attempts. */
    private static String finish(Process job, int code, int attempts) throws Exception {
        String log = processes.finish(job, code);
        assertEquals(
                List.of(attempts),
                yarn.getResourceManager().getRMContext().getRMApps().entrySet().stream()
                        .filter(app -> log.contains(app.getKey().toString()))
                        .map(app -> app.getValue().getAppAttempts().size())
                        .toList(),
                log);
        return log;
    }

    @Test
    void anOutputInTheContainerIsRefused() throws Exception {
        assertTrue(finish(submit("solve --matrix ~good/A.npy --amplitudes ~good/b.npy --out out"), 2, 1)
                .contains("driver's container"));
    }

    @Test
    void anUnreliableAnswerIsNotTriedAgain() throws Exception {
        String log = finish(submit("solve --matrix ~few/A.npy --amplitudes ~few/b.npy --out ~doubt"), 3, 1);
        assertTrue(log.contains((String) Cli.result(folder.resolve("doubt")).get("explanation")), log);
    }

    @Test
    void inspectNeedsNoContext() throws Exception {
        assertTrue(finish(submit("inspect ~good/A.npy"), 0, 1).contains("200x30"));
    }

    @Test
    void aKilledDriverIsResumed() throws Exception {
        Process job = submit(
                "solve --matrix ~good/A.npy --amplitudes ~good/b.npy --truth ~good/x.npy --method taf --checkpoint-seconds 0.1 --out ~killed");
        processes.await(
                job,
                () -> Location.of(folder + "/killed/.phaseflow-checkpoint")
                                .list()
                                .size()
                        > 2);
        ProcessHandle.current()
                .descendants()
                .filter(process -> process.info().command().orElse("").endsWith("java")
                        && ArrayFile.guard(
                                        "process",
                                        () -> Files.readString(Path.of("/proc/" + process.pid() + "/cmdline")))
                                .contains("yarn.ApplicationMaster"))
                .forEach(ProcessHandle::destroyForcibly);
        assertTrue(finish(job, 0, 2).contains("resumed from a checkpoint"));
        assertEquals(0, Cli.number(folder.resolve("killed"), "error"), 1e-8);
    }

    @Test
    void theManualsExampleRuns() throws Exception {
        String example = ManualTest.blocks("sh").stream()
                .filter(block -> block.contains("yarn.sh"))
                .findFirst()
                .orElseThrow();
        finish(
                processes.start(
                        environment,
                        List.of(
                                "bash",
                                "-ec",
                                "cd \"$0\"; "
                                        + example.replace(
                                                "hdfs:///", folder.toUri().toString()),
                                Path.of("..").toAbsolutePath().toString())),
                0,
                1);
        assertEquals("exact", Cli.result(folder.resolve("run1")).get("status"));
    }

    @Test
    void aScanAndASweepRun() throws Exception {
        Cli.ok(folder, "simulate --model ptycho --size 32x32 --frames 64 --photons 1e6 --out ~scan");
        finish(submit("ptycho --intensities ~scan/y.npy --positions ~scan/positions.npy --out ~object"), 0, 1);
        assertEquals("spark", Cli.result(folder.resolve("object")).get("engine"));
        assertTrue(finish(submit("sweep --model real --n 20 --ratios 4 --trials 3 --out ~sweep"), 0, 1)
                .contains("ran 3 trials"));
    }
}
