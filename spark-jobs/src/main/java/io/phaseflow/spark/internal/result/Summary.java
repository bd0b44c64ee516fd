package io.phaseflow.spark.internal.result;

import io.phaseflow.Field;
import io.phaseflow.Status;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Outcome;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The columns of a solve taken together: the worst status, and residual and error over all of them. */
public final class Summary {
    private static final int MOST_WARNINGS = 8;

    private final Map<Status, Integer> statuses = new EnumMap<>(Status.class);
    private final Map<Column.Condition, Integer> conditions = new EnumMap<>(Column.Condition.class);
    private @Nullable Solution worst;
    private int worstColumn;
    private Flaws flaws = Flaws.NONE;
    private final Mean residual = new Mean();
    private final Mean holdout = new Mean();
    private final Mean error = new Mean();
    private final Mean expected = new Mean();
    private final Set<String> mended = new LinkedHashSet<>();
    private int unseen;
    private double worstError;
    private int passes;
    private int iterations;
    private int narrowBits;

    /** The root of a weighted mean square; NaN if nothing was added. */
    private static final class Mean {
        private double sum;
        private double weight;
        private double last = Double.NaN;
        private int count;

        void add(double value, double energy) {
            if (!Double.isNaN(value)) {
                sum += value * value * energy;
                weight += energy;
                last = value;
                count++;
            }
        }

        double value() {
            return count > 1 && weight > 0 ? Math.sqrt(sum / weight) : last;
        }
    }

    /** Adds a column, and returns its error; NaN without the truth. */
    double add(int index, Column column, double @Nullable [] truth) {
        Solution s = column.solution();
        statuses.merge(s.status(), 1, Integer::sum);
        conditions.merge(column.condition(), 1, Integer::sum);
        if (worst == null
                || s.status().compareTo(worst.status()) > 0
                || (s.status() == worst.status() && s.residual() > worst.residual())) {
            worst = s;
            worstColumn = index;
        }
        flaws = flaws.plus(s.flaws());
        residual.add(s.residual(), s.residuals().energy());
        holdout.add(s.residuals().holdout(), s.residuals().energy());
        expected.add(s.verdict().expectedError(), Vectors.dot(s.x(), s.x()));
        unseen = Math.max(unseen, s.fitted().unseen());
        if (mended.size() < MOST_WARNINGS) {
            mended.addAll(s.fitted().corrections());
        }
        passes = Math.max(passes, s.passes());
        iterations = Math.max(iterations, s.trace().iterations());
        narrowBits = Math.max(narrowBits, s.trace().narrowBits());
        if (truth == null) {
            return Double.NaN;
        }
        double own = s.error(truth);
        error.add(own, Vectors.dot(truth, truth));
        worstError = Math.max(worstError, own);
        return own;
    }

    public Status status() {
        return Objects.requireNonNull(worst).status();
    }

    private static String columnsAre(Dataset data) {
        return data.layout.storage().pattern().length == 0 ? "columns" : data.columns == 3 ? "colour bands" : "bands";
    }

    private String explanation(Finished solve) {
        Dataset data = solve.data();
        return Objects.requireNonNull(worst).explanation()
                + (data.columns == 1 || status() == Status.EXACT
                        ? ""
                        : " That is "
                                + switch (columnsAre(data)) {
                                    case "columns" -> "column " + worstColumn;
                                    case "bands" -> "band " + worstColumn;
                                    default ->
                                        "the " + List.of("red", "green", "blue").get(worstColumn) + " band";
                                }
                                + ", the worst of " + data.columns + ".");
    }

    public List<String> warnings(Finished solve) {
        List<String> warnings = new ArrayList<>(flaws.warnings());
        warnings.addAll(mended);
        warnings.addAll(Kernels.warnings(solve.execution().kernels()));
        if (solve.settings().get(Key.HOLDOUT) > 0 && Double.isNaN(holdout.value())) {
            warnings.add("no row with a signal was held out; raise --holdout");
        }
        return warnings;
    }

    private static Map<String, Integer> named(Map<? extends Enum<?>, Integer> counts) {
        Map<String, Integer> named = new LinkedHashMap<>();
        counts.forEach((key, count) -> named.put(Names.of(key), count));
        return named;
    }

    /** The fields of {@code result.json}. */
    Json.Builder fields(Finished solve, PartFiles parts, ResultFolder folder, Outcome outcome) {
        Settings s = solve.settings();
        Layout layout = solve.data().layout;
        Plugin ownStart = s.ownStart();
        String init = ownStart != null ? ownStart.name() : Names.of(s.chosenInit());
        return folder.fields(
                        outcome,
                        Map.of(
                                "residual",
                                residual.value(),
                                "holdout_residual",
                                holdout.value(),
                                "error",
                                error.value(),
                                "worst_error",
                                Double.isNaN(error.value()) ? Double.NaN : worstError,
                                "expected_error",
                                expected.value()))
                .put("unmeasured", unseen)
                .put("passes", passes)
                .put("iterations", iterations)
                .put(
                        "netlib",
                        solve.execution().netlib().isEmpty()
                                ? "none"
                                : String.join(", ", solve.execution().netlib()))
                .put("narrow_bits", narrowBits)
                .put("problem", layout.storage().name())
                .put("n", layout.n())
                .put("m", layout.rows())
                .put("columns", solve.data().columns)
                .put("statuses", named(statuses))
                .put("conditions", named(conditions))
                .put("missing", flaws.missing())
                .put("negative", flaws.negative())
                .put("saturated", flaws.saturated())
                .put("ambiguities", Objects.requireNonNull(worst).ambiguities())
                .put("warnings", warnings(solve))
                .put("notes", solve.data().notes())
                .put("inputs", solve.request().inputs().describe())
                .put("method", s.methodName())
                .put("init", solve.request().inputs().start != null ? "given" : init)
                .put("eigensolver", s.chosenEigensolver())
                .put("signal", parts.complexSignal() ? Field.COMPLEX : Field.REAL)
                .put("nonnegative", s.get(Key.NONNEGATIVE))
                .put(
                        "sparse",
                        Optional.ofNullable(s.find(Key.SPARSE))
                                .<Object>map(count -> count > 0 ? count : "auto")
                                .orElse("no"))
                .put("precision", s.get(Key.PRECISION))
                .put("max_iterations", s.iterationLimit())
                .put("max_seconds", s.get(Key.MAX_SECONDS))
                .put("tolerance", s.get(Key.TOLERANCE))
                .put("saturation", s.get(Key.SATURATION))
                .put("backtracking", s.get(Key.BACKTRACKING))
                .put("narrow", s.get(Key.NARROW))
                .put("centered", solve.request().inputs().arrangement.centered())
                .put("parameters", s.parameters())
                .put(
                        "definitions",
                        s.plugins().stream()
                                .map(Plugin::identity)
                                .filter(text -> !text.isEmpty())
                                .toList());
    }

    Outcome outcome(Finished solve, PartFiles parts) {
        int columns = solve.data().columns;
        String all = columns + " " + columnsAre(solve.data());
        int affected = status().usable() ? columns : statuses.getOrDefault(status(), 0);
        Map<String, Integer> odd = named(conditions);
        odd.remove("ok");
        return new Outcome(
                status(),
                columns == 1
                        ? Outcome.ANSWER
                        : affected == columns
                                ? (status().usable() || status() == Status.BUDGET ? "all " : "any of the ") + all
                                : affected + " of the " + all,
                explanation(solve),
                parts.fields(),
                Stream.of(
                                columns == 1
                                        ? ""
                                        : all + ": " + counts(named(statuses))
                                                + (odd.isEmpty() ? "" : " (" + counts(odd) + ")"),
                                Outcome.numbers(
                                        residual.value(),
                                        holdout.value(),
                                        error.value(),
                                        passes,
                                        solve.execution().solveSeconds(),
                                        solve.execution().engine()),
                                Objects.requireNonNull(worst).conjugateAmbiguous()
                                        ? "the matrix is real, so the conjugate of this signal fits equally well"
                                        : "")
                        .filter(line -> !line.isEmpty())
                        .toList());
    }

    private static String counts(Map<String, Integer> counts) {
        return counts.entrySet().stream()
                .map(entry -> entry.getValue() + " " + entry.getKey())
                .collect(Collectors.joining(", "));
    }
}
