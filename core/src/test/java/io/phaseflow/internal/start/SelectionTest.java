package io.phaseflow.internal.start;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import io.phaseflow.Precision;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.dense.DenseModel;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Tile;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class SelectionTest {
    @Property(tries = 60, seed = "1")
    void keepsExactlyTheLargestWhateverTheTiesAndBlocks(
            @ForAll @IntRange(min = 1, max = 600) int k,
            @ForAll @IntRange(min = 1, max = 600) int blockRows,
            @ForAll boolean ties) {
        Random random = new Random(k);
        double[] b = random.doubles(600).map(v -> ties ? Math.floor(5 * v) : v).toArray();
        List<RowOperator> operators = new ArrayList<>();
        for (int first = 0; first < 600; first += blockRows) {
            double[][] ones = new double[Math.min(blockRows, 600 - first)][];
            Arrays.fill(ones, new double[] {1});
            operators.addAll(new DenseModel().operators(ones, null, Precision.DOUBLE));
        }
        MeasurementSystem system = MeasurementSystem.of(
                new LocalEngine(Block.join(operators, Readings.of(b, false, Double.POSITIVE_INFINITY), 0)),
                false,
                0,
                0);
        Selection.Cut cut = Selection.largest(system, k, false);
        double[] kept = system.scan(new RowFunction() {
            @Override
            public int statistics() {
                return 600;
            }

            @Override
            public void apply(Tile tile, double[] sums) {
                for (int i = 0; i < tile.count; i++) {
                    sums[(int) tile.first + i] = cut.keeps(tile.b[i], tile.norm[i], tile.first + i) ? 1 : 0;
                }
            }
        });
        double[] expected = new double[600];
        IntStream.range(0, 600)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -b[i]))
                .limit(k)
                .forEach(i -> expected[i] = 1);
        assertArrayEquals(expected, kept);
    }
}
