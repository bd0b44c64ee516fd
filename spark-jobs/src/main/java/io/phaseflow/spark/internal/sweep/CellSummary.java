package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.format.text.Csv;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The trials of one cell taken together. */
record CellSummary(List<Trial> trials) {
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
                            "within_twice_expected"))
            .toList();

    private static final double Z95 = 1.959963984540054;

    /** From trials in their order. */
    static List<CellSummary> of(List<Trial> sorted) {
        return sorted.stream()
                .collect(Collectors.groupingBy(Trial::cell, LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(CellSummary::new)
                .toList();
    }

    Trial first() {
        return trials.get(0);
    }

    double ratio() {
        return first().number("m") / first().number("n");
    }

    long count(Predicate<Trial> test) {
        return trials.stream().filter(test).count();
    }

    long successes() {
        return count(trial -> trial.text("success").equals("1"));
    }

    double rate() {
        return (double) successes() / trials.size();
    }

    /** An end of the 95% Wilson interval: −1 for the lower, 1 for the upper. */
    static double wilson(long successes, int trials, int side) {
        if (successes == (side < 0 ? 0 : trials)) {
            return side < 0 ? 0 : 1;
        }
        double square = Z95 * Z95;
        return (successes
                        + square / 2
                        + side * Z95 * Math.sqrt((double) successes * (trials - successes) / trials + square / 4))
                / (trials + square);
    }

    double[] values(String column) {
        return trials.stream()
                .mapToDouble(trial -> trial.number(column))
                .filter(value -> !Double.isNaN(value))
                .sorted()
                .toArray();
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

    /** The line of {@code summary.csv}. An answer is wrong with an error above 0.5, and right with one below 0.1. */
    String line() {
        Predicate<Trial> usable = trial -> trial.text("status").matches("exact|fitted");
        Predicate<Trial> wrong = trial -> trial.number("error") > 0.5;
        Predicate<Trial> right = trial -> trial.number("error") < 0.1;
        int size = trials.size();
        return String.join(",", first().cell()) + ","
                + Csv.row(List.of(
                        ratio(),
                        size,
                        successes(),
                        rate(),
                        wilson(successes(), size, -1),
                        wilson(successes(), size, 1),
                        count(trial -> trial.text("success_fit").equals("1")),
                        count(usable),
                        count(wrong),
                        count(wrong.and(usable)),
                        count(right),
                        count(right.and(usable.negate())),
                        count(trial -> trial.text("status").equals("diverged")),
                        count(trial -> trial.text("status").equals("failed")),
                        median("error"),
                        mean("error", 2),
                        mean("oracle_error", 2),
                        mean("start_error", 1),
                        median("passes"),
                        median("iterations"),
                        count(trial -> trial.text("status").equals("fitted")),
                        count(trial -> trial.text("status").equals("fitted")
                                && trial.number("error") <= 2 * trial.number("expected_error") + 1e-6)));
    }
}
