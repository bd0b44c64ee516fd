package io.phaseflow.spark.internal.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The interval of a cell's rate, where trials share their matrices. */
class TallyTest {
    private static final int SEEDS = 2000;

    @ParameterizedTest
    @CsvSource({"1, 32", "2, 32", "3, 8", "5, 32", "20, 32", "100, 4", "40, 1"})
    void theIntervalCoversAtAnyRateAndCorrelation(int matrices, int perMatrix) {
        for (double rate : new double[] {0.02, 0.2, 0.5, 0.9}) {
            for (double correlation : new double[] {0, 0.1, 0.5, 1}) {
                long missed = LongStream.range(0, SEEDS)
                        .mapToObj(seed ->
                                new Oracle(x -> rate, 1, perMatrix, correlation, seed).tally(1, matrices * perMatrix))
                        .filter(tally -> tally.wilson(-1) > rate || tally.wilson(1) < rate)
                        .count();
                assertTrue(missed <= SEEDS / 10, missed + " miss " + rate + " at a correlation of " + correlation);
            }
        }
    }

    @Test
    void trialsThatAllAgreeCountOnceForEachMatrix() {
        int[] sizes = {32, 32, 32};
        // Wilson's interval for 3 of 3 begins at 0.439, and with the full continuity correction at 0.310.
        assertEquals(0.310, Tally.of(sizes, sizes).wilson(-1), 0.005);
        assertEquals(0.690, Tally.of(sizes, new int[3]).wilson(1), 0.005);
    }

    @Test
    void manyMatricesOfIndependentTrialsCostLittleWidth() {
        Tally tally = new Oracle(x -> 0.5, 1, 32, 0, 0).tally(1, 32 * 400);
        double binomial = Tally.Z95 * Math.sqrt(0.25 / tally.trials());
        assertEquals(1, (tally.wilson(1) - tally.wilson(-1)) / (2 * binomial), 0.15);
    }

    @ParameterizedTest
    @CsvSource({"1, 12.706", "2, 4.303", "5, 2.571", "30, 2.042"})
    void studentsQuantileIsThatOfTheTables(int freedom, double quantile) {
        assertEquals(quantile, Tally.student(freedom), 0.01 * quantile);
    }
}
