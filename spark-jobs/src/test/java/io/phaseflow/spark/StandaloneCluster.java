package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A Spark home made of Maven's jars, with a standalone master and two one-core workers on loopback. */
final class StandaloneCluster {
    /** As Spark's own script: its launcher works out the JVM's command, and prints it after a zero byte and a newline. */
    private static final String SPARK_SUBMIT = """
            #!/usr/bin/env bash
            command=()
            while IFS= read -d '' -r word; do command+=("$word"); done < <(
              "$JAVA_HOME/bin/java" -cp "$SPARK_HOME/jars/*" org.apache.spark.launcher.Main org.apache.spark.deploy.SparkSubmit "$@")
            exec "${command[1]#?}" "${command[@]:2}"
            """;

    final Map<String, String> environment;
    private final Processes processes;
    private final Path home;
    private final List<Process> workers = new ArrayList<>();

    StandaloneCluster(Processes processes, Path home, Path jars, String scala, String executorMemory) throws Exception {
        this.processes = processes;
        this.home = home;
        install(home);
        Files.createSymbolicLink(home.resolve("jars"), jars.toAbsolutePath());
        Path properties = Files.writeString(
                home.resolve("job.conf"),
                Files.readString(Path.of("../conf/spark-defaults.conf"))
                        + "spark.ui.enabled false\nspark.driver.host 127.0.0.1\nspark.hadoop.phaseflow.lease.millis 3000\nspark.local.dir "
                        + home + "\n");
        String port = Integer.toString(freePort());
        environment = Map.of(
                "SPARK_HOME",
                home.toString(),
                "SPARK_SCALA_VERSION",
                scala,
                "SPARK_LOCAL_DIRS",
                home.toString(),
                "SPARK_PROPERTIES",
                properties.toString(),
                "MASTER",
                "spark://127.0.0.1:" + port,
                "DRIVER_MEMORY",
                "1g",
                "EXECUTOR_MEMORY",
                executorMemory,
                "EXECUTOR_CORES",
                "1");
        Process master = daemon("master.Master", "--port", port);
        processes.await(master, () -> processes.log(master).contains("ALIVE"));
        for (int k = 0; k < 2; k++) {
            workers.add(daemon(
                    "worker.Worker",
                    "--cores",
                    "1",
                    "--memory",
                    "2g",
                    "--work-dir",
                    home + "/work" + k,
                    environment.get("MASTER")));
        }
        for (Process worker : workers) {
            processes.await(worker, () -> processes.log(worker).contains("Successfully registered"));
        }
    }

    static void install(Path home) throws IOException {
        Files.createDirectories(home.resolve("bin"));
        assertTrue(Files.writeString(home.resolve("bin/spark-submit"), SPARK_SUBMIT)
                .toFile()
                .setExecutable(true));
    }

    static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    private Process daemon(String name, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                System.getProperty("java.home") + "/bin/java",
                "-Xmx300m",
                "-XX:TieredStopAtLevel=1",
                "@" + Path.of("../conf/spark-jvm.options").toAbsolutePath(),
                "-Dspark.master.rest.enabled=false",
                "-Dspark.log.structuredLogging.enabled=false",
                "-cp",
                home + "/jars/*",
                "org.apache.spark.deploy." + name,
                "--host",
                "127.0.0.1",
                "--webui-port",
                Integer.toString(freePort())));
        command.addAll(List.of(arguments));
        return processes.start(environment, command);
    }

    /** With this JVM as the driver. */
    Cluster connect() throws IOException {
        return Cluster.start(new SparkRequest(
                environment.get("MASTER"),
                null,
                Map.of(
                        "spark.jars",
                        Path.of("target/phaseflow-job.jar").toAbsolutePath().toString(),
                        "spark.driver.host",
                        "127.0.0.1",
                        "spark.executor.memory",
                        environment.get("EXECUTOR_MEMORY")),
                false,
                System.err::println));
    }

    /** Submits the packaged jar through the standalone template. */
    Process submit(List<String> arguments) throws IOException {
        return processes.start(
                environment,
                Stream.concat(
                                Stream.of(Path.of("../submit/standalone.sh")
                                        .toAbsolutePath()
                                        .toString()),
                                arguments.stream())
                        .toList());
    }

    void killAnExecutor() {
        assertTrue(workers.get(0).children().findFirst().orElseThrow().destroyForcibly());
    }
}
