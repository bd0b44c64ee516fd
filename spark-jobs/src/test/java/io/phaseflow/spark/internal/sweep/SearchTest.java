package io.phaseflow.spark.internal.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.sweep.Threshold.Status;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Searches and grids on curves whose thresholds are known. */
class SearchTest {
    /** A true coverage of 94% then lies over three standard deviations above the 90% that is required. */
    private static final int SEEDS = 400;

    private static final int MOST_TRIALS = 20_000;

    /** The thresholds of the first seeds, of which nine in ten must cover the truth. An open end covers. */
    private static List<Threshold> covering(
            String curve, int n, int perMatrix, double correlation, Function<Oracle, Threshold> estimate) {
        List<Oracle> oracles = LongStream.range(0, SEEDS)
                .mapToObj(seed -> new Oracle(Oracle.curve(curve), n, perMatrix, correlation, seed))
                .toList();
        List<Threshold> found = oracles.stream().map(estimate).toList();
        double truth = oracles.get(0).truth(found.get(0).rate());
        long missed = found.stream()
                .filter(threshold -> threshold.low() > truth || threshold.high() < truth)
                .count();
        assertTrue(missed <= SEEDS / 10, missed + " of " + SEEDS + " miss " + truth);
        return found;
    }

    @ParameterizedTest
    @CsvSource({
        "raf, 100, 1, 0, 0.5, 0.02, 1200",
        "raf, 100, 1, 0, 0.9, 0.05, 2400",
        "taf, 100, 1, 0, 0.5, 0.02, 2400",
        "steep, 1000, 1, 0, 0.5, 0.02, 600",
        "shallow, 100, 1, 0, 0.5, 0.05, 1200",
        "gompertz, 100, 1, 0, 0.1, 0.02, 1200",
        "plateau, 100, 1, 0, 0.5, 0.02, 2400",
        "raf, 100, 32, 0, 0.5, 0.02, 2400",
        "raf, 100, 8, 0.3, 0.5, 0.02, 4800"
    })
    void aSearchCoversTheTruthWithFewTrials(
            String curve, int n, int perMatrix, double correlation, double rate, double within, int trials) {
        Search.Goal goal = new Search.Goal(rate, within, MOST_TRIALS);
        List<Threshold> found = covering(
                curve,
                n,
                perMatrix,
                correlation,
                oracle -> oracle.finished(goal, 1).threshold());
        for (Threshold threshold : found) {
            assertEquals(Status.FOUND, threshold.status());
            assertTrue(threshold.margin() <= within + 1e-12, threshold.toString());
        }
        long dear =
                found.stream().filter(threshold -> threshold.trials() >= trials).count();
        assertTrue(dear <= SEEDS / 10, dear + " of " + SEEDS + " searches took " + trials + " trials");
    }

    @ParameterizedTest
    @CsvSource({
        "raf, 1, 0, 9, 600, 0.025",
        "taf, 1, 0, 9, 600, 0.045",
        "taf, 1, 0, 9, 10000, 0.05",
        "raf, 1, 0, 9, 5, 0.25",
        "raf, 1, 0, 3, 100, 0.45",
        "steep, 1, 0, 9, 100, 0.13",
        "shallow, 1, 0, 9, 50, 0.14",
        "gompertz, 1, 0, 9, 600, 0.06",
        "raf, 32, 0, 9, 600, 0.03",
        "raf, 32, 0.3, 9, 64, 0.3"
    })
    void aGridCoversTheTruthWithANarrowInterval(
            String curve, int perMatrix, double correlation, int ratios, int trials, double margin) {
        double median =
                covering(curve, 100, perMatrix, correlation, oracle -> oracle.grid(ratios, trials, 0.5)).stream()
                        .mapToDouble(Threshold::margin)
                        .sorted()
                        .toArray()[SEEDS / 2];
        assertTrue(median < margin, "half the width is " + median);
    }

    private static Search finished(DoubleUnaryOperator curve, long step, int mostTrials) {
        return new Oracle(curve, 100, 1, 0, 0).finished(new Search.Goal(0.5, 0.02, mostTrials), step);
    }

    @Test
    void aRateThatIsNotCrossedIsNotExtrapolated() {
        Threshold above = finished(x -> Transition.logistic(3 * (x - 3.3)), 1, MOST_TRIALS)
                .threshold();
        assertEquals(
                List.of(Status.ABOVE_RANGE, Double.NaN, 3.0, Double.NaN),
                List.of(above.status(), above.ratio(), above.low(), above.high()));
        Threshold below = finished(x -> 0.7, 1, MOST_TRIALS).threshold();
        assertEquals(
                List.of(Status.BELOW_RANGE, Double.NaN, Double.NaN, 1.0),
                List.of(below.status(), below.ratio(), below.low(), below.high()));
        assertTrue(above.trials() + below.trials() < 1500);
    }

    @Test
    void aCurveThatStaysAtTheRateEndsAtTheLimit() {
        Threshold flat = finished(x -> 0.5, 1, 3000).threshold();
        assertEquals(List.of(Status.TRIAL_LIMIT, 3000), List.of(flat.status(), flat.trials()));
    }

    @Test
    void aJumpBetweenTwoMasksEndsTheSearch() {
        Search search = finished(x -> x < 2.5 ? 0 : 1, 100, MOST_TRIALS);
        assertEquals(List.of(100L, 200L, 300L), List.copyOf(search.trials().keySet()));
        assertEquals(Status.STEP_LIMIT, search.threshold().status());
        assertTrue(search.threshold().low() >= 2 && search.threshold().trials() < 200);
    }
}
