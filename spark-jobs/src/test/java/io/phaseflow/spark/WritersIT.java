package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Our readers against the reference writers, over their options. */
class WritersIT {
    @TempDir
    Path folder;

    @Test
    void nothingIsMisread() throws Exception {
        String python = System.getProperty("phaseflow.python", "");
        assumeFalse(python.isEmpty());
        try (Processes processes = new Processes(folder)) {
            processes.finish(
                    processes.start(
                            Map.of(),
                            List.of(
                                    python,
                                    "-B",
                                    Path.of("src/test/python/writers.py")
                                            .toAbsolutePath()
                                            .toString(),
                                    folder + "/cases",
                                    "3",
                                    "60")),
                    0);
        }
        assertEquals(List.of(), Cases.failures(folder.resolve("cases")));
    }
}
