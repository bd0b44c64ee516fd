package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Python, Octave and the manual's examples, in the archive unpacked at a path with spaces. */
class CallersIT {
    private static final String PYTHON = System.getProperty("phaseflow.python", "");

    @TempDir
    static Path folder;

    private static Path home;
    private static Processes processes;

    @BeforeAll
    static void unpack() throws Exception {
        home = Files.createDirectory(folder.resolve("my lab's folder"));
        processes = new Processes(home);
        assumeFalse(PYTHON.isEmpty());
        processes.unpack(home);
    }

    @AfterAll
    static void stop() {
        processes.close();
    }

    private static String absolute(String path) {
        return Path.of(path).toAbsolutePath().toString();
    }

    private static String run(String... command) throws Exception {
        return processes.finish(processes.start(Map.of("PYTHONPATH", home + "/submit/python"), List.of(command)), 0);
    }

    @Test
    void eachPythonCallWorks() throws Exception {
        run(PYTHON, absolute("src/test/python/calls.py"));
    }

    @Test
    void aUsersOwnFunctionsAndOperatorsWork() throws Exception {
        run(PYTHON, absolute("src/test/python/own_methods.py"));
    }

    @Test
    void eachOctaveCallWorks() throws Exception {
        run("octave-cli", "--norc", "--path", home + "/submit/matlab", absolute("src/test/octave/calls.m"));
    }

    @Test
    void eachExampleRuns() throws Exception {
        run(
                PYTHON,
                "-c",
                "import numpy as np, scipy.io; r = np.random.default_rng(1); A = r.standard_normal((90, 9));"
                        + "scipy.io.savemat('data.mat', dict(A=A, Y=A.sum(1) ** 2)); np.save('P.npy', 6.28 * r.random((800, 64)))");
        for (String block : ManualTest.blocks("sh")) {
            if (!block.contains("yarn.sh")) {
                String log = run("bash", "-ec", block);
                assertFalse(log.contains("WARNING"), log);
            }
        }
        for (String block : ManualTest.blocks("python")) {
            run(PYTHON, "-c", block);
        }
        for (String block : ManualTest.blocks("matlab")) {
            run("octave-cli", "--norc", "--eval", block);
        }
    }

    @Test
    void aScheduledSweepThatRunsOutOfTimeHasNotFailed() throws Exception {
        run(home + "/submit/phaseflow", "--version");
        String log = run(
                home + "/submit/scheduled-sweep.sh",
                "12",
                "--model",
                "real",
                "--n",
                "200",
                "--ratios",
                "2",
                "--methods",
                "wf",
                "--trials",
                "20000",
                "--out",
                "night");
        assertTrue(log.contains("time is up") && !log.matches("(?s).*(failed|warning).*"), log);
    }
}
