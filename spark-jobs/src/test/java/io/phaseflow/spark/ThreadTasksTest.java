package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.cluster.Tasks;
import io.phaseflow.spark.internal.cluster.ThreadTasks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When tasks run without Spark, and what becomes of a failure then. */
class ThreadTasksTest {
    private static final String DEFAULTS = "phaseflow.spark.defaults";

    private static Integer threads(String master, Map<String, String> conf, boolean verbose) throws IOException {
        return new SparkRequest(master, null, conf, verbose, warning -> {}).plainThreads();
    }

    @Test
    void sparkRunsWheneverAnythingIsAskedOfIt(@TempDir Path folder) throws IOException {
        System.setProperty(DEFAULTS, "../conf/spark-defaults.conf");
        try {
            assertEquals(3, threads("local[3]", Map.of(), false));
            assertEquals(1, threads("local", Map.of(), false));
            assertEquals(Runtime.getRuntime().availableProcessors(), threads(null, Map.of(), false));
            assertNull(threads("local[3]", Map.of(), true));
            assertNull(threads("local[3]", Map.of("spark.ui.enabled", "true"), false));
            for (String master : List.of("local[3,2]", "local[0]", "yarn", "local-cluster[1,1,512]")) {
                assertNull(threads(master, Map.of(), false));
            }
            System.setProperty(
                    DEFAULTS,
                    Files.writeString(folder.resolve("site.conf"), "spark.eventLog.enabled true")
                            .toString());
            assertNull(threads("local[3]", Map.of(), false));
        } finally {
            System.clearProperty(DEFAULTS);
        }
    }

    @Test
    void aFailureKeepsTheFinishedLinesAndBeginsNothingMore() {
        List<Tasks.Task> tasks = List.of(
                () -> List.of("first"),
                () -> {
                    throw new IllegalStateException("broken");
                },
                () -> List.of("third"));
        List<String> lines = new ArrayList<>();
        assertEquals(
                "broken",
                assertThrows(IllegalStateException.class, () -> ThreadTasks.run(1, tasks, lines::addAll))
                        .getMessage());
        assertEquals(List.of("first"), lines);
    }
}
