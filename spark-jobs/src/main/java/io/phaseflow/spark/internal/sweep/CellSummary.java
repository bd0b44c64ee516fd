package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.format.text.Csv;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The trials of one cell taken together. */
final class CellSummary {
    static final List<String> COLUMNS = Stream.concat(
                    Trial.COORDINATES.stream(),
                    Stream.of(
                            "ratio",
                            "trials",
                            "successes",
                            "success_rate",
                            "wilson_low",
                            "wilson_high",
                            "fit_successes",
                            "usable",
                            "wrong",
                            "wrong_called_usable",
                            "right",
                            "right_called_unusable",
                            "diverged",
                            "failed",
                            "median_error",
                            "mse",
                            "oracle_mse",
                            "mean_start_error",
                            "median_passes",
                            "median_iterations",
                            "fitted",
                            "within_twice_expected",
                            "matrices",
                            "effective_trials"))
            .toList();

    private final List<Trial> trials;
    private final Tally tally;
    private final List<Trial> failed;

    private final Map<String, double[]> parsed = new HashMap<>();
    private final Map<String, Double> medians = new HashMap<>();

    private @Nullable String line;

    /** From trials in their order. */
    CellSummary(Collection<Trial> trials, int perMatrix) {
        this.trials = List.copyOf(trials);
        tally = tally(trials, perMatrix);
        failed = trials.stream().filter(trial -> trial.has("status", "failed")).toList();
    }

    /** Counts trials, which are in their order, by their matrices. */
    static Tally tally(Collection<Trial> trials, int perMatrix) {
        int[] sizes = new int[trials.size()];
        int[] successes = new int[trials.size()];
        int matrices = 0;
        int last = -1;
        for (Trial trial : trials) {
            int matrix = trial.index() / perMatrix;
            matrices += matrix == last ? 0 : 1;
            last = matrix;
            sizes[matrices - 1]++;
            successes[matrices - 1] += trial.succeeded() ? 1 : 0;
        }
        return Tally.of(Arrays.copyOf(sizes, matrices), Arrays.copyOf(successes, matrices));
    }

    List<Trial> trials() {
        return trials;
    }

    List<Trial> failed() {
        return failed;
    }

    Tally tally() {
        return tally;
    }

    Trial first() {
        return trials.get(0);
    }

    double ratio() {
        return first().number("m") / first().number("n");
    }

    /** The numbers of a column in the order of the trials, with NaN for an empty one. Reading them is slow, so it is done once. */
    private double[] numbers(String column) {
        double[] numbers = parsed.get(column);
        if (numbers == null) {
            numbers = new double[trials.size()];
            for (int k = 0; k < numbers.length; k++) {
                numbers[k] = trials.get(k).number(column);
            }
            parsed.put(column, numbers);
        }
        return numbers;
    }

    /** The numbers of a column in rising order, without the empty ones. */
    double[] values(String column) {
        double[] values = numbers(column).clone();
        Arrays.sort(values);
        int count = values.length;
        while (count > 0 && Double.isNaN(values[count - 1])) {
            count--;
        }
        return Arrays.copyOf(values, count);
    }

    /** The mean of the numbers of a column, or with a power of 2 that of their squares. */
    double mean(String column, int power) {
        double sum = 0;
        int count = 0;
        for (double value : numbers(column)) {
            if (!Double.isNaN(value)) {
                sum += Math.pow(value, power);
                count++;
            }
        }
        return sum / count;
    }

    double median(String column) {
        return medians.computeIfAbsent(column, name -> {
            double[] values = values(name);
            return values.length == 0 ? Double.NaN : (values[(values.length - 1) / 2] + values[values.length / 2]) / 2;
        });
    }

    /**
     * The failures that found the signal and were only stopped too soon. Near the limit of recovery the error is tens of
     * times the residual, whereas a wrong answer that fits as well is far more than a thousand times away.
     */
    long stoppedShort(double tolerance) {
        return trials.stream()
                .filter(trial -> !trial.succeeded() && trial.has("status", "exact"))
                .filter(trial -> trial.number("error") < 1000 * tolerance)
                .count();
    }

    /** How the verdicts of a cell compare with the errors. An answer is wrong above an error of 0.5, and right below 0.1. */
    private static final class Verdicts {
        int fitSuccesses, usable, wrong, wrongCalledUsable, right, rightCalledUnusable;
        int diverged, fitted, withinTwiceExpected;

        void add(Trial trial, double error) {
            String status = trial.text("status");
            boolean isFitted = status.equals("fitted");
            boolean isUsable = isFitted || status.equals("exact");
            fitSuccesses += trial.has("success_fit", "1") ? 1 : 0;
            usable += isUsable ? 1 : 0;
            wrong += error > 0.5 ? 1 : 0;
            wrongCalledUsable += error > 0.5 && isUsable ? 1 : 0;
            right += error < 0.1 ? 1 : 0;
            rightCalledUnusable += error < 0.1 && !isUsable ? 1 : 0;
            diverged += status.equals("diverged") ? 1 : 0;
            fitted += isFitted ? 1 : 0;
            withinTwiceExpected += isFitted && error <= 2 * trial.number("expected_error") + 1e-6 ? 1 : 0;
        }
    }

    /** The line of {@code summary.csv}. */
    String line() {
        if (line != null) {
            return line;
        }
        Verdicts verdicts = new Verdicts();
        double[] errors = numbers("error");
        for (int k = 0; k < errors.length; k++) {
            verdicts.add(trials.get(k), errors[k]);
        }
        line = first().cellText() + ","
                + Csv.row(List.of(
                        ratio(),
                        tally.trials(),
                        tally.successes(),
                        tally.rate(),
                        tally.wilson(-1),
                        tally.wilson(1),
                        verdicts.fitSuccesses,
                        verdicts.usable,
                        verdicts.wrong,
                        verdicts.wrongCalledUsable,
                        verdicts.right,
                        verdicts.rightCalledUnusable,
                        verdicts.diverged,
                        failed.size(),
                        median("error"),
                        mean("error", 2),
                        mean("oracle_error", 2),
                        mean("start_error", 1),
                        median("passes"),
                        median("iterations"),
                        verdicts.fitted,
                        verdicts.withinTwiceExpected,
                        tally.matrices(),
                        tally.trials() / Tally.designEffect(List.of(tally))));
        return line;
    }
}
