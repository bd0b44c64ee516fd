package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Eigensolver;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.format.text.Csv;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A method with its start, its limits and its parameters. Two are equal if their cells in a table are. */
final class Variant implements Serializable {
    static final List<String> LIMITS = List.of("max_iterations", "max_seconds");
    static final List<String> COLUMNS = List.of(
            "method", "init", "eigensolver", "loss", "fitting", "prior", LIMITS.get(0), LIMITS.get(1), "parameters");
    static final String DEFAULT = "default";

    /** The name of a start at so many degrees from the true signal begins with this. */
    static final String ANGLE = "angle=";

    private static final long serialVersionUID = 1;

    private final String method;
    private final String init;
    private final String prior;
    private final Settings choices;
    private final List<String> cells;

    /** {@code choices} are the settings in which variants may differ, and the three names are those for the tables. */
    Variant(String method, String init, String prior, Settings choices) {
        this.method = method;
        this.init = init;
        this.prior = prior;
        this.choices = choices;
        Eigensolver eigensolver = choices.find(Key.EIGENSOLVER);
        Map<String, Double> parameters = choices.parameters();
        cells = List.of(
                method,
                init,
                eigensolver == null ? DEFAULT : Names.of(eigensolver),
                Names.of(choices.get(Key.LOSS)),
                Names.fit(choices.find(Key.FIT)).replace(',', '+'),
                prior,
                choices.has(Key.MAX_ITERATIONS) ? Integer.toString(choices.iterationLimit()) : "",
                choices.timed() ? Csv.number(choices.get(Key.MAX_SECONDS)) : "",
                parameters.entrySet().stream()
                        .map(entry -> entry.getKey() + "=" + Csv.number(entry.getValue()))
                        .collect(Collectors.joining(" ")));
    }

    /** The cells of {@link #COLUMNS}. */
    List<String> cells() {
        return cells;
    }

    String method() {
        return method;
    }

    String init() {
        return init;
    }

    String prior() {
        return prior;
    }

    Settings choices() {
        return choices;
    }

    /** Whether it is a baseline, or a user's algorithm or function. */
    boolean isWholeSolver() {
        return !choices.isAuto() && !choices.isFlow();
    }

    Variant with(Settings others) {
        return new Variant(method, init, prior, others);
    }

    /** The degrees between the start and the true signal, from the start's name; NaN for any other start. */
    static double angle(String init) {
        return init.startsWith(ANGLE) ? Double.parseDouble(init.substring(ANGLE.length())) : Double.NaN;
    }

    Settings settings(Terms terms, long seed) {
        return choices.with(Key.NONNEGATIVE, prior.contains("nonnegative"))
                .with(
                        Key.SPARSE,
                        prior.contains("sparse") ? (Integer) Integer.parseInt("0" + prior.replaceAll("\\D", "")) : null)
                // A folder stores only the number, so the default one counts as not given.
                .with(Key.TOLERANCE, terms.tolerance() == Settings.DEFAULTS.exactLevel() ? null : terms.tolerance())
                .with(Key.SEED, seed)
                .with(Key.THREADS, 1)
                .with(Key.PRECISION, terms.precision())
                .validated();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Variant variant && cells.equals(variant.cells);
    }

    @Override
    public int hashCode() {
        return cells.hashCode();
    }
}
