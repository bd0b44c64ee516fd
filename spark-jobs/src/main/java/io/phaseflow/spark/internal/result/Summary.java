package io.phaseflow.spark.internal.result;

import io.phaseflow.Field;
import io.phaseflow.Status;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.cluster.Deployment;
import io.phaseflow.spark.internal.report.Durations;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Version;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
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
            mended.addAll(s.fitted().mended());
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

    private String explanation(Finished solve) {
        return (solve.data().columns > 1 ? "Column " + worstColumn + ", the worst: " : "")
                + Objects.requireNonNull(worst).explanation();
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
    Map<String, Object> fields(Finished solve, PartFiles parts, double totalSeconds) {
        Settings s = solve.settings();
        Layout layout = solve.data().layout;
        Json.Builder json = new Json.Builder()
                .put("format", ResultFiles.FORMAT)
                .put("status", status())
                .put("explanation", explanation(solve))
                .put("residual", residual.value());
        if (!Double.isNaN(holdout.value())) {
            json.put("holdout_residual", holdout.value());
        }
        if (!Double.isNaN(error.value())) {
            json.put("error", error.value()).put("worst_error", worstError);
        }
        Map<String, Double> parameters = new LinkedHashMap<>();
        s.get(Key.PARAMETERS).forEach((name, value) -> parameters.put(Names.of(name), value));
        if (!Double.isNaN(expected.value())) {
            json.put("expected_error", expected.value());
        }
        return json.put("fitted", parts.fields())
                .put("unmeasured", unseen)
                .put("passes", passes)
                .put("iterations", iterations)
                .put("engine", solve.execution().engine())
                .put("partitions", solve.execution().partitions())
                .put("threads", s.get(Key.THREADS))
                .put("kernel", String.join(", ", solve.execution().kernels()))
                .put(
                        "netlib",
                        solve.execution().netlib().isEmpty()
                                ? "none"
                                : String.join(", ", solve.execution().netlib()))
                .put("narrow_bits", narrowBits)
                .put(
                        "seconds",
                        new Json.Builder()
                                .put("read", rounded(solve.execution().readSeconds()))
                                .put("solve", rounded(solve.execution().solveSeconds()))
                                .put("total", rounded(totalSeconds))
                                .map())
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
                .put("method", s.get(Key.METHOD))
                .put("init", solve.request().inputs().start != null ? "given" : Names.of(s.chosenInit()))
                .put("eigensolver", s.chosenEigensolver())
                .put("signal", parts.complexSignal() ? Field.COMPLEX : Field.REAL)
                .put("loss", s.get(Key.LOSS))
                .put("fit", Names.fit(s.find(Key.FIT)))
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
                .put("seed", s.get(Key.SEED))
                .put("holdout", s.get(Key.HOLDOUT))
                .put("saturation", s.get(Key.SATURATION))
                .put("backtracking", s.get(Key.BACKTRACKING))
                .put("narrow", s.get(Key.NARROW))
                .put("centered", solve.request().inputs().arrangement.centered())
                .put("parameters", parameters)
                .put("application", Deployment.application())
                .put("version", Version.NUMBER)
                .map();
    }

    public static double rounded(double seconds) {
        return Math.rint(seconds * 1000) / 1000;
    }

    /** What standard output gets. */
    public String text(Finished solve) {
        StringBuilder text = new StringBuilder(Names.of(status()) + ": " + explanation(solve) + "\n");
        if (solve.data().columns > 1) {
            Map<String, Integer> odd = named(conditions);
            odd.remove("ok");
            text.append(solve.data().columns + " columns: " + counts(named(statuses))
                    + (odd.isEmpty() ? "" : " (" + counts(odd) + ")") + "\n");
        }
        text.append("residual " + precise(residual.value()));
        text.append(Double.isNaN(holdout.value()) ? "" : ", held-out residual " + precise(holdout.value()))
                .append(Double.isNaN(error.value()) ? "" : ", error " + precise(error.value()));
        text.append(
                ", " + passes + " passes, " + Durations.text(solve.execution().solveSeconds()) + " on the "
                        + solve.execution().engine() + " engine\n");
        if (Objects.requireNonNull(worst).conjugateAmbiguous()) {
            text.append("the matrix is real, so the conjugate of this signal fits equally well\n");
        }
        return text.append("wrote " + solve.request().out() + "\n").toString();
    }

    private static String precise(double value) {
        return String.format(Locale.ROOT, "%.3g", value);
    }

    private static String counts(Map<String, Integer> counts) {
        return counts.entrySet().stream()
                .map(entry -> entry.getValue() + " " + entry.getKey())
                .collect(Collectors.joining(", "));
    }
}
