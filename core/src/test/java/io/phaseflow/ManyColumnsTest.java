package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.phaseflow.internal.calibration.ManyColumns;
import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The batched solve of a transmission matrix, against literal products and the solver for one column. */
class ManyColumnsTest {
    private static final int N = 37;
    private static final int M = 301;

    private final Random random = new Random(1);

    private static List<Column> solve(List<RowOperator> map, List<Readings> readings) {
        return new ManyColumns(map, new SharedFacts(), Plan.PLAIN, Double.POSITIVE_INFINITY)
                .solve(0, readings, Collections.nCopies(readings.size(), Settings.DEFAULTS));
    }

    @ParameterizedTest
    @CsvSource({"true,0.02", "false,0.02", "true,0"})
    void eachColumnGetsItsOwnAnswerResidualAndVerdict(boolean complex, double noise) {
        double[][][] a = Naive.matrix(random, M, N, complex);
        List<double[][]> signals = new ArrayList<>();
        List<Readings> readings = new ArrayList<>();
        for (int k = 0; k < 70; k++) {
            double[][] x = Naive.vector(random, N, complex);
            Vectors.scale(x[0], Math.pow(10, k % 9 - 4));
            Vectors.scale(x[1], Math.pow(10, k % 9 - 4));
            double[] b = Naive.moduli(Naive.times(a, x));
            Arrays.setAll(b, i -> Math.abs(b[i] + noise * Naive.norm(x) * random.nextGaussian()));
            b[17] = Double.NaN;
            b[18] = k == 5 ? Double.NaN : b[18];
            signals.add(x);
            readings.add(Readings.of(b, false, Double.POSITIVE_INFINITY));
        }
        List<RowOperator> map = Naive.problem(a, complex, new double[M]).map(Precision.DOUBLE);
        List<Column> columns = solve(map, readings);
        double batched = 0;
        double converged = 0;
        for (int k = 0; k < columns.size(); k++) {
            Solution found = columns.get(k).solution();
            double[] z = Phase.complex(found.x(), N);
            double[] fitted =
                    Naive.moduli(Naive.times(a, new double[][] {Arrays.copyOf(z, N), Arrays.copyOfRange(z, N, 2 * N)}));
            double[] b = readings.get(k).values;
            int[] used = IntStream.range(0, M).filter(i -> !Double.isNaN(b[i])).toArray();
            double residual = Math.sqrt(IntStream.of(used)
                            .mapToDouble(i -> Math.pow(fitted[i] - b[i], 2))
                            .sum()
                    / IntStream.of(used).mapToDouble(i -> b[i] * b[i]).sum());
            assertEquals(residual, found.residual(), 1e-14 + 1e-5 * residual);
            assertEquals(noise > 0 ? Status.FITTED : Status.EXACT, found.status(), found.explanation());
            assertEquals(M - used.length, found.flaws().missing());
            assertEquals("batch", found.trace().history().get(0).stage());
            Solution alone = Solver.solve(
                    new LocalEngine(Block.join(map, readings.get(k), 0)),
                    Settings.DEFAULTS.with(Key.TOLERANCE, 1e-10),
                    iteration -> true);
            batched += found.error(Naive.flat(signals.get(k), complex));
            converged += alone.error(Naive.flat(signals.get(k), complex));
            if (noise > 0) {
                assertEquals(
                        1, found.verdict().expectedError() / alone.verdict().expectedError(), 0.2);
            }
        }
        assertEquals(converged, batched, 0.03 * converged + 70 * 1e-9);
        List<Column> others = solve(map, readings.subList(41, 50));
        for (int k = 0; k < others.size(); k++) {
            assertArrayEquals(
                    columns.get(41 + k).solution().x(), others.get(k).solution().x());
        }
    }

    @Test
    void shuffledReadingsAreNotAccepted() {
        double[][][] a = Naive.matrix(random, M, N, true);
        List<Readings> readings = Stream.generate(
                        () -> Readings.of(Naive.moduli(Naive.vector(random, M, true)), false, Double.POSITIVE_INFINITY))
                .limit(5)
                .toList();
        for (Column column : solve(Naive.problem(a, true, new double[M]).map(Precision.DOUBLE), readings)) {
            assertEquals(Status.UNRELIABLE, column.solution().status());
        }
    }
}
