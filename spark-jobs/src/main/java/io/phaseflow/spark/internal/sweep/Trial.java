package io.phaseflow.spark.internal.sweep;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A row of a sweep: one method on one instance. No cell holds a comma or a quote, so a line is split plainly. A folder
 * may have millions of rows, so each is kept as its line, and a cell is cut out only when it is read.
 */
final class Trial {
    static final List<String> COORDINATES =
            Stream.concat(Instance.COLUMNS.stream(), Variant.COLUMNS.stream()).toList();

    /** All that is the same from run to run. */
    private static final List<String> REPEATABLE = Stream.concat(
                    COORDINATES.stream(),
                    Stream.of(
                            "trial",
                            "seed",
                            "status",
                            "success",
                            "success_fit",
                            "error",
                            "fit",
                            "residual",
                            "final_loss",
                            "start_error",
                            "oracle_error",
                            "passes",
                            "iterations",
                            "expected_error",
                            "message"))
            .toList();

    static final List<String> STORED =
            Stream.concat(REPEATABLE.stream(), Stream.of("seconds", "trace")).toList();

    private static final Map<String, Integer> PLACES =
            STORED.stream().collect(Collectors.toMap(column -> column, STORED::indexOf));

    /** The columns that came with format 2, with what they were then. */
    static final Map<String, String> ADDED = Map.of(
            "trouble",
            "none",
            "columns",
            "1",
            "fitting",
            "auto",
            "expected_error",
            "",
            "signal",
            "dense",
            "prior",
            "none");

    private static final Set<String> ADDED_TO_SUMMARY =
            Set.of("fitted", "within_twice_expected", "matrices", "effective_trials");

    private final String line;

    /** Where each cell begins in the line, and where one more would. */
    private final int[] starts;

    Trial(List<String> cells) {
        this(String.join(",", cells));
    }

    private Trial(String line) {
        this.line = line;
        int[] found = new int[STORED.size() + 1];
        int count = 1;
        for (int comma = line.indexOf(','); comma >= 0 && count < found.length; comma = line.indexOf(',', comma + 1)) {
            found[count++] = comma + 1;
        }
        starts = count + 1 == found.length ? found : Arrays.copyOf(found, count + 1);
        starts[count] = line.length() + 1;
    }

    /** The columns of a table, with those that came later at the end, so that no other moves. */
    static List<String> published(List<String> columns) {
        return columns.stream()
                .sorted(Comparator.comparing(column -> Variant.LIMITS.contains(column)
                        ? 2
                        : ADDED.containsKey(column) || ADDED_TO_SUMMARY.contains(column) ? 1 : 0))
                .toList();
    }

    /** {@code trials.csv} has the release among its columns. */
    static List<String> published() {
        return published(
                Stream.concat(REPEATABLE.stream(), Stream.of("version")).toList());
    }

    /** From a line of an earlier format, which lacks these columns. */
    static Trial migrated(String line, Map<String, String> lacking) {
        List<String> cells = new ArrayList<>(parse(line).cells());
        for (int k = 0; k < STORED.size(); k++) {
            if (lacking.containsKey(STORED.get(k)) && k <= cells.size()) {
                cells.add(k, lacking.get(STORED.get(k)));
            }
        }
        return new Trial(cells);
    }

    static Trial parse(String line) {
        return new Trial(line);
    }

    /** The values of {@link #COORDINATES}. */
    static List<String> cell(Instance instance, Variant variant) {
        List<String> cell = new ArrayList<>(instance.cells());
        cell.addAll(variant.cells());
        return cell;
    }

    /** The coordinates and the index: no two rows of a folder share these. */
    static List<String> key(Instance instance, Variant variant) {
        List<String> key = cell(instance, variant);
        key.add(Integer.toString(instance.trial()));
        return key;
    }

    /** Whether it has the cells of {@link #STORED}, with a whole number for the trial. */
    boolean wellFormed() {
        try {
            return starts.length == STORED.size() + 1 && index() >= 0;
        } catch (NumberFormatException e) {
            return false;
        }
    }

    int index() {
        return Integer.parseInt(text("trial"));
    }

    boolean succeeded() {
        return has("success", "1");
    }

    List<String> cells() {
        return List.of(line.split(",", -1));
    }

    /** The values of {@link #COORDINATES}. */
    List<String> cell() {
        return cells().subList(0, COORDINATES.size());
    }

    /** The stored cells from one place up to another, with the commas between them. */
    String span(int from, int to) {
        return line.substring(starts[from], starts[to] - 1);
    }

    /** The start of the line that names its cell. */
    String cellText() {
        return span(0, COORDINATES.size());
    }

    /** The start of the line that names its problem, without the method. */
    String problemText() {
        return span(0, Instance.COLUMNS.size());
    }

    private static int place(String column) {
        return Objects.requireNonNull(PLACES.get(column), column);
    }

    String text(String column) {
        int place = place(column);
        return span(place, place + 1);
    }

    boolean has(String column, String value) {
        return text(column).equals(value);
    }

    double number(String column) {
        return parseNumber(text(column));
    }

    static double parseNumber(String text) {
        return text.isEmpty() ? Double.NaN : text.equals("inf") ? Double.POSITIVE_INFINITY : Double.parseDouble(text);
    }

    String line() {
        return line;
    }

    /** By coordinates, with numbers in their numeric order. */
    static Comparator<Trial> order() {
        Set<String> numeric = Set.of("n", "m", "q", "snr", "outliers", "columns", "max_iterations", "max_seconds");
        return COORDINATES.stream()
                .map(column -> numeric.contains(column)
                        ? Comparator.<Trial>comparingDouble(trial -> trial.number(column))
                        : Comparator.<Trial, String>comparing(trial -> trial.text(column)))
                .reduce(Comparator::thenComparing)
                .orElseThrow();
    }
}
