package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.format.text.Csv;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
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

    /** The columns that have been read as numbers. */
    private final Map<String, double[]> sorted = new HashMap<>();

    private @Nullable String line;

    /** From trials in their order. */
    CellSummary(Collection<Trial> trials, int perMatrix) {
        this.trials = List.copyOf(trials);
        tally = tally(trials, perMatrix);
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

    Tally tally() {
        return tally;
    }

    Trial first() {
        return trials.get(0);
    }

    double ratio() {
        return first().number("m") / first().number("n");
    }

    /** The numbers of a column in rising order, without the empty ones. The array is shared. */
    double[] values(String column) {
        return sorted.computeIfAbsent(column, name -> {
            double[] values = new double[trials.size()];
            int count = 0;
            for (Trial trial : trials) {
                values[count] = trial.number(name);
                count += Double.isNaN(values[count]) ? 0 : 1;
            }
            Arrays.sort(values, 0, count);
            return Arrays.copyOf(values, count);
        });
    }

    double mean(String column, int power) {
        return Arrays.stream(values(column))
                .map(value -> Math.pow(value, power))
                .average()
                .orElse(Double.NaN);
    }

    double median(String column) {
        double[] values = values(column);
        return values.length == 0 ? Double.NaN : (values[(values.length - 1) / 2] + values[values.length / 2]) / 2;
    }

    private static int count(List<Trial> among, Predicate<Trial> test) {
        int count = 0;
        for (Trial trial : among) {
            count += test.test(trial) ? 1 : 0;
        }
        return count;
    }

    /** The line of {@code summary.csv}. An answer is wrong with an error above 0.5, and right with one below 0.1. */
    String line() {
        if (line != null) {
            return line;
        }
        List<Trial> wrong = new ArrayList<>();
        List<Trial> right = new ArrayList<>();
        for (Trial trial : trials) {
            double error = trial.number("error");
            if (error > 0.5 || error < 0.1) {
                (error > 0.5 ? wrong : right).add(trial);
            }
        }
        Predicate<Trial> fitted = status("fitted");
        Predicate<Trial> usable = status("exact").or(fitted);
        line = String.join(",", first().cell()) + ","
                + Csv.row(List.of(
                        ratio(),
                        tally.trials(),
                        tally.successes(),
                        tally.rate(),
                        tally.wilson(-1),
                        tally.wilson(1),
                        count(trials, trial -> trial.text("success_fit").equals("1")),
                        count(trials, usable),
                        wrong.size(),
                        count(wrong, usable),
                        right.size(),
                        right.size() - count(right, usable),
                        count(trials, status("diverged")),
                        count(trials, status("failed")),
                        median("error"),
                        mean("error", 2),
                        mean("oracle_error", 2),
                        mean("start_error", 1),
                        median("passes"),
                        median("iterations"),
                        count(trials, fitted),
                        count(
                                trials,
                                fitted.and(
                                        trial -> trial.number("error") <= 2 * trial.number("expected_error") + 1e-6)),
                        tally.matrices(),
                        tally.trials() / Tally.designEffect(List.of(tally))));
        return line;
    }

    private static Predicate<Trial> status(String status) {
        return trial -> trial.text("status").equals(status);
    }
}
