package io.phaseflow.spark.internal.sweep;

import io.phaseflow.internal.linear.Draws;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;

/**
 * Seeded outcomes of trials from a known curve of success against m/n, none of which is of the fitted family but the
 * logistic ones. With the given correlation, all trials on a matrix have one outcome.
 */
record Oracle(DoubleUnaryOperator curve, int n, int perMatrix, double correlation, long seed)
        implements Search.Outcomes {
    /** By name. RAF's and TAF's are measured at n = 100, with 600 trials at each of the ratios 1:3:0.25. */
    static DoubleUnaryOperator curve(String name) {
        return switch (name) {
            case "raf" -> measured(0, 0, 47, 299, 480, 564, 581, 596, 597);
            case "taf" -> measured(0, 0, 5, 136, 327, 481, 540, 581, 582);
            case "steep" -> x -> Transition.logistic(40 * (x - 1.62));
            case "shallow" -> x -> Transition.logistic(3 * (x - 1.9));
            case "gompertz" -> x -> Math.exp(-Math.exp(-9 * (x - 1.6)));
            case "kinked" -> x -> Transition.logistic((x < 1.75 ? 9.8 : 5.6) * (x - 1.75));
            case "plateau" -> x -> 0.8 * Transition.logistic(12 * (x - 1.8));
            default -> throw new IllegalArgumentException(name);
        };
    }

    /** Joins the measured rates by straight lines on the scale −log(−log p), on which they are nearly straight. */
    private static DoubleUnaryOperator measured(int... successes) {
        return x -> {
            int k = (int) Math.min(successes.length - 2, (x - 1) / 0.25);
            double share = (x - 1) / 0.25 - k;
            return Math.exp(-Math.exp(-(1 - share) * logLog(successes[k]) - share * logLog(successes[k + 1])));
        };
    }

    private static double logLog(int successes) {
        return -Math.log(-Math.log((successes + 0.1) / 600.2));
    }

    /** The m/n between 1 and 3 at which the curve has this rate. */
    double truth(double rate) {
        double low = 1;
        double high = 3;
        while (high - low > 1e-9) {
            double middle = (low + high) / 2;
            boolean below = curve.applyAsDouble(middle) < rate;
            low = below ? middle : low;
            high = below ? high : middle;
        }
        return low;
    }

    @Override
    public Tally tally(long m, int trials) {
        double p = curve.applyAsDouble((double) m / n);
        SplittableRandom random = new SplittableRandom(Draws.mix(seed, m));
        int[] sizes = new int[(trials + perMatrix - 1) / perMatrix];
        int[] successes = new int[sizes.length];
        for (int j = 0; j < sizes.length; j++) {
            sizes[j] = Math.min(perMatrix, trials - j * perMatrix);
            boolean together = random.nextDouble() < correlation;
            double shared = random.nextDouble();
            for (int k = 0; k < sizes[j]; k++) {
                successes[j] += (together ? shared : random.nextDouble()) < p ? 1 : 0;
            }
        }
        return Tally.of(sizes, successes);
    }

    /** So many trials at each of so many ratios from 1 to 3. */
    SortedMap<Long, Integer> evenly(int ratios, int trials) {
        SortedMap<Long, Integer> cells = new TreeMap<>();
        for (int k = 0; k < ratios; k++) {
            cells.put(Math.round(n * (1 + 2.0 * k / (ratios - 1))), trials);
        }
        return cells;
    }

    Threshold grid(int ratios, int trials, double rate) {
        SortedMap<Double, Tally> cells = new TreeMap<>();
        evenly(ratios, trials).forEach((m, count) -> cells.put((double) m / n, tally(m, count)));
        return Threshold.of(cells, rate);
    }

    /** A search between 1 and 3 that has not begun, with the first round of a sweep that names no trials. */
    Search search(Search.Goal goal, long step) {
        return new Search(
                goal, new Search.Lattice(n, step, perMatrix), evenly(step == 1 ? 9 : 3, Math.max(8, perMatrix)));
    }

    /** The same, run to its end. */
    Search finished(Search.Goal goal, long step) {
        Search search = search(goal, step);
        while (!search.ended()) {
            search.advance(this);
        }
        return search;
    }
}
