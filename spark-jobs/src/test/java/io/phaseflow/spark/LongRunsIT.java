package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Precision;
import io.phaseflow.internal.imaging.BadPixels;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameLayout;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.optics.FarField;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkEngine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Solves that take thousands of Spark jobs. */
class LongRunsIT {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"", " --master local[2] --partitions 3"})
    void solvesASparseMatrixTooLargeToMakeDense(String engine) throws IOException {
        int n = 5000;
        Random random = new Random(2);
        double[] x = random.doubles(n, 0.5, 1.5).toArray();
        double[] b = new double[40 * n];
        StringBuilder text = new StringBuilder(
                "%%MatrixMarket matrix coordinate integer general\n" + b.length + " " + n + " " + 4 * b.length + "\n");
        for (int k = 0; k < 4 * b.length; k++) {
            int column = random.nextInt(n);
            int value = 1 + random.nextInt(3);
            text.append(k / 4 + 1)
                    .append(' ')
                    .append(column + 1)
                    .append(' ')
                    .append(value)
                    .append('\n');
            b[k / 4] += value * x[column];
        }
        Files.writeString(folder.resolve("A.mtx"), text);
        Cli.write(folder.resolve("b.npy"), Views.of(new long[] {1, b.length}, new Slab(b, null)));
        Cli.write(folder.resolve("x.npy"), Views.of(new long[] {n}, new Slab(x, null)));
        Cli.write(
                folder.resolve("ones.npy"),
                Views.of(new long[] {n}, new Slab(Arrays.stream(x).map(v -> 1).toArray(), null)));
        Cli.ok(folder, "solve --matrix ~A.mtx --amplitudes ~b.npy --truth ~x.npy --start ~ones.npy --out ~o" + engine);
        assertEquals("exact", Cli.result(folder.resolve("o")).get("status"));
        assertEquals(0, Cli.number(folder.resolve("o"), "error"), 1e-8);
        assertEquals("sparse", Cli.result(folder.resolve("o")).get("problem"));
    }

    /**
     * Its live heap is flat over 500 passes, each of which sends a megabyte. The executors have their own JVMs, since
     * their threads' buffers would count too. Spark itself remembers the last 100 jobs.
     */
    @Test
    void theDriverOfAScanKeepsNoPasses() throws Exception {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 64, 16, 1e6, 1);
        double[] positions = scan.positions;
        FrameLayout layout = new FrameLayout(FrameLayout.compact(positions), scan.shape(), new int[2], BadPixels.NONE);
        List<Block> blocks = new ArrayList<>();
        layout.blocks(scan, 0, 16).forEachRemaining(blocks::add);
        try (Processes processes = new Processes(folder);
                Cluster cluster = new StandaloneCluster(
                                processes, folder.resolve("spark"), Path.of("target/spark/jars"), "2.13", "700m")
                        .connect();
                SparkEngine engine = new SparkEngine(cluster.context().parallelize(blocks, 8), layout.layout())) {
            Host host = new Host() {
                @Override
                public Camera camera() {
                    return scan;
                }

                @Override
                public Engine open(FrameLayout unused) {
                    return engine;
                }
            };
            Reconstruction<ScanChain> run = new Reconstruction<>(host, layout, Settings.DEFAULTS, fit -> null);
            Placement placement = Placement.around(layout.frame(), layout.arranged(positions, false), run.frames(), 0);
            Fit<ScanChain> fit = new ScanChain("probe", placement, new FarField(false), false, new double[0])
                    .fit(run.frames(), Image.real(placement.canvas(), j -> 1))
                    .with("probe", Image.real(layout.frame(), j -> 1).z());
            long[] heap = new long[3];
            int[] passes = {5, 100, 395};
            for (int k = 0; k < passes.length; k++) {
                heap[k] = leastHeap(passes[k], () -> run.residual(fit));
            }
            assertTrue(heap[2] - heap[0] < 20 << 20 && heap[2] - heap[1] < 2 << 20, Arrays.toString(heap));
        }
    }

    /** The least live heap over the last five of some passes: Spark's threads may hold a job for a moment after its end. */
    private static long leastHeap(int passes, Runnable pass) {
        long least = Long.MAX_VALUE;
        for (int k = 0; k < passes; k++) {
            pass.run();
            if (k >= passes - 5) {
                System.gc();
                least = Math.min(
                        least,
                        Runtime.getRuntime().totalMemory()
                                - Runtime.getRuntime().freeMemory());
            }
        }
        return least;
    }

    @Test
    void thousandsOfPassesLeaveNothingBehind() throws IOException {
        try (Cluster cluster = SparkEngineTest.cluster("JavaSerializer")) {
            var store = cluster.context().env().blockManager().memoryStore();
            try (SparkEngine small =
                            SparkEngine.simulated(cluster, Recipe.of(Family.REAL, 500, 20, 1), Precision.DOUBLE, 5);
                    SparkEngine wide =
                            SparkEngine.simulated(cluster, Recipe.of(Family.REAL, 70_000, 2, 1), Precision.DOUBLE, 2)) {
                MeasurementSystem narrow = MeasurementSystem.of(small, false, 0, 0);
                MeasurementSystem broadcast = MeasurementSystem.of(wide, false, 0, 0);
                for (int pass = 0; pass < 2000; pass++) {
                    MeasurementSystem system = pass % 40 == 0 ? broadcast : narrow;
                    Gram.times(system, new Draws(pass, "test", 0).direction(system.dimension()));
                }
                assertEquals(
                        3,
                        cluster.context().getPersistentRDDs().size(),
                        "the blocks of each engine, and the marks of the grouped one");
            }
            long left = Long.MAX_VALUE;
            for (int wait = 0; wait < 300 && left > 200_000; wait++) {
                System.gc();
                LockSupport.parkNanos(100_000_000);
                left = cluster.context().env().memoryManager().storageMemoryUsed() - store.currentUnrollMemory();
            }
            assertTrue(left <= 200_000, left + " bytes are still stored");
            assertEquals(0, cluster.context().getPersistentRDDs().size());
        }
    }
}
