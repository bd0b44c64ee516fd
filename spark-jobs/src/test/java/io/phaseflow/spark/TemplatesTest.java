package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The templates, against a spark-submit and a kubectl that only print. */
class TemplatesTest {
    @TempDir
    Path folder;

    private void program(String name, String body) throws IOException {
        Files.createDirectories(folder.resolve("bin"));
        assertTrue(Files.writeString(folder.resolve("bin/" + name), "#!/bin/sh\n" + body + "\n")
                .toFile()
                .setExecutable(true));
    }

    private String submit(int code) throws Exception {
        Map<String, String> environment = Map.of(
                "SPARK_HOME",
                folder.toString(),
                "PATH",
                folder + "/bin:" + System.getenv("PATH"),
                "MASTER",
                "k8s://127.0.0.1:1",
                "IMAGE",
                "spark",
                "EXECUTOR_CORES",
                "3");
        try (Processes processes = new Processes(folder)) {
            return processes.finish(
                    processes.start(
                            environment,
                            List.of(
                                    Path.of("../submit/kubernetes.sh")
                                            .toAbsolutePath()
                                            .toString(),
                                    "inspect",
                                    "a b")),
                    code);
        }
    }

    @Test
    void kubernetesEndsAsThePodDid() throws Exception {
        program("spark-submit", "exit 0");
        program("kubectl", "case \"$*\" in *terminated.exitCode*) printf 3 ;; esac");
        submit(3);
        program("kubectl", "exit 1");
        assertTrue(submit(1).contains("is not known"));
        program("spark-submit", "printf '\\t exit code: 2\\n'");
        submit(2);
    }

    @Test
    void ourDefaultsGoUnderneathTheSites() throws Exception {
        Files.createDirectory(folder.resolve("conf"));
        Files.writeString(
                folder.resolve("conf/spark-defaults.conf"),
                "spark.memory.fraction=0.5\nspark.executor.memory 3g\nspark.executor.cores 9\nspark.driver.extraJavaOptions  -Da=b -Dc\n");
        program("spark-submit", "printf '%s\\n' \"$@\"");
        program("kubectl", "printf 0");
        String words = submit(0);
        assertTrue(
                words.contains("spark.rdd.compress=false\n")
                        && words.contains("spark.executor.cores=3\n")
                        && words.contains("-Da=b -Dc")
                        && words.contains("\na b\n"),
                words);
        assertFalse(words.matches("(?s).*(properties-file|memory.fraction|executor.memory).*"), words);
    }
}
