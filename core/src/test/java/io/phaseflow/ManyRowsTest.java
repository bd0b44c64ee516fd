package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.dense.DenseRows;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.Relay;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowSample;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Many more rows than unknowns: a few reads where a sample represents them, and the right answer where it does not. */
class ManyRowsTest {
    private static final int N = 64;
    private static final int M = 1 << 18;

    private final Random random = new Random(1);
    private final double[][] a = Naive.gaussian(random, M, N, 1);
    private final double[] x = Naive.vector(random, N, false)[0];
    private int reads;

    private double product(double[] row, double[] z) {
        return IntStream.range(0, N).mapToDouble(j -> row[j] * z[j]).sum();
    }

    private double[] measured(double noise) {
        return Stream.of(a)
                .mapToDouble(row -> Math.abs(product(row, x) + noise * random.nextGaussian()))
                .toArray();
    }

    /** Counts every job on all rows, whether it multiplies or not. */
    private Solution solve(double[] b, Settings settings) {
        reads = 0;
        Engine engine = new LocalEngine(Block.join(
                Problem.real(a, b).map(Precision.DOUBLE), Readings.of(b, false, Double.POSITIVE_INFINITY), 0));
        Engine counted = new Relay(engine, (rows, pass) -> {
            reads += rows.layout().rows() == M ? 1 : 0;
            return rows.run(pass);
        });
        return Plan.ALONE.solve(counted, 0, settings, iteration -> true);
    }

    @Test
    void cleanDataTakeOneRead() {
        Solution solution = solve(measured(0), Settings.DEFAULTS);
        assertEquals(Status.EXACT, solution.status());
        assertEquals(0, solution.error(x), 1e-9);
        assertEquals(1, reads);
    }

    @ParameterizedTest
    @CsvSource({"gaussian,3", "sorted,3", "drifting,3", "missing,3", "heavy tails,60", "seen by few,30", "led by few,30"
    })
    void theAnswerIsThatOfAllRows(String kind, int most) {
        for (int i = 0; i < M; i++) {
            switch (kind) {
                case "drifting" -> a[i][i * N / M] *= 4;
                case "heavy tails" -> Vectors.scale(a[i], Math.exp(1.5 * random.nextGaussian()));
                case "seen by few" -> a[i][7] *= i % 50_000 == 1 ? 1 : 0;
                case "led by few" -> a[i][7] *= i % 50_000 == 1 ? 5 : 1e-3;
                default -> {}
            }
        }
        if (kind.equals("sorted")) {
            double[] keys = measured(0);
            double[][] sorted = IntStream.range(0, M)
                    .boxed()
                    .sorted(Comparator.comparingDouble(i -> keys[i]))
                    .map(i -> a[i])
                    .toArray(double[][]::new);
            System.arraycopy(sorted, 0, a, 0, M);
        }
        double[] b = measured(0.2);
        for (int i = 0; kind.equals("missing") && i < M; i += 3) {
            b[i] = Double.NaN;
        }
        // A start keeps the solve on all rows. It is the first row, which says nothing of the signal.
        // In weak rows the folded noise is a background, which is not the matter here.
        Settings settings = kind.equals("heavy tails") ? Settings.DEFAULTS.with(Key.FIT, Set.of()) : Settings.DEFAULTS;
        Solution converged = solve(b, settings.with(Key.TOLERANCE, 1e-10).with(Key.START, Signal.real(a[0])));
        Solution solution = solve(b, settings);
        assertTrue(reads <= most, reads + " reads");
        assertEquals(converged.status(), solution.status(), solution.explanation());
        assertEquals(0, solution.error(converged.x()), 0.15 * converged.error(x));
        double misfit = 0;
        double energy = 0;
        for (int i = 0; i < M; i++) {
            misfit += Double.isNaN(b[i]) ? 0 : Math.pow(Math.abs(product(a[i], solution.x())) - b[i], 2);
            energy += Double.isNaN(b[i]) ? 0 : b[i] * b[i];
        }
        assertEquals(Math.sqrt(misfit / energy), solution.residual(), 1e-12);
    }

    @Test
    void outliersThatTheSampleMissesAreStillFound() {
        double[] b = measured(0.05);
        b[12_345] = 5000;
        Solution solution = solve(b, Settings.DEFAULTS);
        assertTrue(solution.explanation().contains("outliers"), solution.explanation());
        assertEquals(0, solution.error(x), 1e-3);
    }

    @Property(tries = 200, seed = "1")
    void aSampleDoesNotDependOnTheBlocks(
            @ForAll @IntRange(min = 1, max = 199) int cut, @ForAll @IntRange(min = 2, max = 60) int stride) {
        double[] index = IntStream.range(0, 200).asDoubleStream().toArray();
        List<RowOperator> parts = List.of(
                new DenseRows(cut, 2, false, Precision.DOUBLE), new DenseRows(200 - cut, 2, false, Precision.DOUBLE));
        RowSample sample = new RowSample(stride, 200, cut);
        int count = 0;
        for (Block block : Block.join(parts, Readings.of(index, false, Double.POSITIVE_INFINITY), 0)) {
            Block some = sample.apply(block);
            assertEquals(count, some.first);
            for (double row : some.readings.values) {
                assertEquals(count++, (int) row / stride);
            }
        }
        assertEquals(200 / stride, count);
    }
}
