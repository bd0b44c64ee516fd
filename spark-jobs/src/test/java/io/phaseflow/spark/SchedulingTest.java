package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Change;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkEngine;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskStart;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How many jobs and tasks the passes take, and how much they return. */
class SchedulingTest {
    @TempDir
    Path folder;

    private final AtomicInteger jobs = new AtomicInteger();
    private final AtomicInteger tasks = new AtomicInteger();

    private Cluster cluster() throws IOException {
        Cluster cluster = Cluster.start(new SparkRequest("local[2]", null, Map.of(), false, System.err::println));
        cluster.context().sc().addSparkListener(new SparkListener() {
            @Override
            public void onJobStart(SparkListenerJobStart job) {
                jobs.incrementAndGet();
            }

            @Override
            public void onTaskStart(SparkListenerTaskStart task) {
                tasks.incrementAndGet();
            }
        });
        return cluster;
    }

    @Test
    void aPassIsOneTaskForEachCore() throws IOException {
        Recipe recipe = Recipe.of(Family.REAL, 30, 400, 1);
        try (Cluster cluster = cluster();
                SparkEngine engine = SparkEngine.simulated(cluster, recipe, Precision.DOUBLE, 64)) {
            assertEquals(
                    0,
                    Solver.solve(engine, Settings.DEFAULTS, iteration -> true).error(recipe.signal(0)),
                    1e-9);
        }
        assertTrue(jobs.get() > 15);
        assertEquals(2 * 64 + 2 * (jobs.get() - 2), tasks.get());
    }

    @Test
    void theDefaultParallelismIsNotTakenForTheCores() throws IOException {
        try (Cluster cluster = Cluster.start(new SparkRequest(
                "local[2]", null, Map.of("spark.default.parallelism", "200"), false, System.err::println))) {
            assertEquals(2, cluster.cores());
        }
        try (Cluster cluster = Cluster.start(
                new SparkRequest("local[4]", null, Map.of("spark.task.cpus", "2"), false, System.err::println))) {
            assertEquals(2, cluster.cores());
        }
    }

    @Test
    void columnsShareTheirJobsAndKeepTheirBits() throws IOException {
        Recipe recipe = Recipe.of(Family.COMPLEX, 520, 4100, 1);
        Change others = new Others();
        Solution[] together = new Solution[4];
        Solution alone;
        try (Cluster cluster = cluster();
                SparkEngine engine = new SparkEngine(
                        cluster.indices(2)
                                .flatMap(k ->
                                        new Simulation(recipe).blocks(2050L * k, 2050L * k + 2050, Precision.DOUBLE))
                                .map(others::apply),
                        recipe.layout())) {
            engine.forEachColumn(
                    4, 4, (k, column) -> together[k] = Solver.solve(column, Settings.DEFAULTS, iteration -> true));
            alone = Solver.solve(engine, Settings.DEFAULTS, iteration -> true);
        }
        assertArrayEquals(alone.x(), together[0].x());
        assertEquals(8, together[3].trace().narrowBits());
        assertArrayEquals(Vectors.times(alone.x(), 4), together[3].x(), 1e-7);
        assertTrue(
                jobs.get() < 2.6 * alone.passes(), jobs + " jobs, where one column has " + alone.passes() + " passes");
    }

    /** Column k has k + 1 times the readings. */
    private record Others() implements Change {
        @Override
        public Block apply(Block block) {
            return new Block(
                    block.operator,
                    Readings.together(IntStream.rangeClosed(1, 4)
                            .mapToObj(k -> Readings.of(
                                    Vectors.times(block.readings.values, k), false, Double.POSITIVE_INFINITY))
                            .toList()),
                    block.first);
        }
    }

    @Test
    void aSecondAttemptRecognisesItsOwnResult() throws IOException {
        Cli.ok(folder, "simulate --model real --n 30 --m 25 --out ~s");
        Map<String, String> yarn = Map.of(
                "spark.master",
                "yarn",
                "spark.submit.deployMode",
                "cluster",
                "spark.yarn.app.id",
                "application_1_1",
                "phaseflow.alone",
                "true");
        String solve = "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --out file:" + folder + "/o";
        System.getProperties().putAll(yarn);
        try {
            assertEquals(3, Cli.run(folder, solve).code());
            Cli again = Cli.run(folder, solve);
            assertTrue(again.code() == 3 && again.out().contains("an earlier attempt"), again.toString());
            System.setProperty("spark.yarn.app.id", "application_1_2");
            Cli.refused(folder, solve, "--overwrite");
        } finally {
            yarn.keySet().forEach(System::clearProperty);
        }
    }

    @Test
    void resultsStayWithinTheDriversLimit() throws IOException {
        Cli.ok(folder, "simulate --model cdp --size 256x256 --mask-count 8 --out ~s");
        Cli.ok(
                folder,
                "solve --masks ~s/masks.npy --amplitudes ~s/b.npy --tolerance 1e-3 --master local[2] --partitions 8 --conf spark.driver.maxResultSize=3m --out ~o");
    }
}
