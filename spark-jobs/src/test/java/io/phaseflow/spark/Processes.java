package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.report.Version;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The processes that a test starts, all ended when it closes. */
final class Processes implements AutoCloseable {
    private final Path folder;
    private final Map<Process, Path> logs = new LinkedHashMap<>();

    Processes(Path folder) {
        this.folder = folder;
    }

    Process start(Map<String, String> environment, List<String> command) throws IOException {
        Path log = Files.createTempFile(folder, "process-", ".log");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("SPARK_") || name.startsWith("PHASEFLOW_"));
        builder.environment()
                .putAll(Map.of("JAVA_HOME", System.getProperty("java.home"), "SPARK_LOCAL_IP", "127.0.0.1"));
        builder.environment().putAll(environment);
        Process process = builder.start();
        logs.put(process, log);
        return process;
    }

    String log(Process process) {
        return ArrayFile.guard("log", () -> new String(Files.readAllBytes(logs.get(process)), StandardCharsets.UTF_8));
    }

    /** Waits for the process, checks its exit code, and returns what it printed. */
    String finish(Process process, int code) throws InterruptedException {
        assertTrue(process.waitFor(5, TimeUnit.MINUTES), () -> log(process));
        assertEquals(code, process.exitValue(), () -> log(process));
        return log(process);
    }

    /** Waits until the condition holds, which must happen while the process lives. */
    void await(Process process, Callable<Boolean> condition) throws Exception {
        for (int tries = 0; !condition.call(); tries++) {
            assertTrue(process.isAlive() && tries < 6000, () -> log(process));
            Thread.sleep(50);
        }
    }

    /** Unpacks the archive into a new folder, and returns that. */
    Path unpack(Path home) throws IOException, InterruptedException {
        finish(
                start(
                        Map.of(),
                        List.of(
                                "tar",
                                "xzf",
                                Path.of("target/phaseflow-" + Version.NUMBER + ".tar.gz")
                                        .toAbsolutePath()
                                        .toString(),
                                "--strip-components=1",
                                "-C",
                                Files.createDirectories(home).toString())),
                0);
        return home;
    }

    static void kill(Process process) {
        List<ProcessHandle> family = Stream.concat(Stream.of(process.toHandle()), process.descendants())
                .toList();
        family.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
    }

    @Override
    public void close() {
        logs.keySet().forEach(Processes::kill);
    }

    /** Copies what src/test/NAME/pom.xml depends on into target/NAME. */
    void fetchJars(String name) throws IOException, InterruptedException {
        finish(
                start(
                        Map.of(),
                        List.of(
                                System.getProperty("maven.home") + "/bin/mvn",
                                "-B",
                                "-q",
                                "-f",
                                Path.of("src/test", name, "pom.xml")
                                        .toAbsolutePath()
                                        .toString(),
                                "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies",
                                "-DoutputDirectory=" + Path.of("target", name).toAbsolutePath(),
                                "-DmarkersDirectory=" + folder)),
                0);
    }
}
