package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Eigensolver;
import io.phaseflow.Init;
import io.phaseflow.Loss;
import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.format.text.Csv;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A method with its start and parameters. Null is the method's own choice. */
record Variant(
        Method method,
        @Nullable Init init,
        @Nullable Eigensolver eigensolver,
        Loss loss,
        String fit,
        String prior,
        Map<Parameter, Double> parameters)
        implements Serializable {
    static final List<String> COLUMNS =
            List.of("method", "init", "eigensolver", "loss", "fitting", "prior", "parameters");
    static final String DEFAULT = "default";

    /** The cells of {@link #COLUMNS}. */
    List<String> cells() {
        return List.of(
                Names.of(method),
                init == null ? DEFAULT : Names.of(init),
                eigensolver == null ? DEFAULT : Names.of(eigensolver),
                Names.of(loss),
                fit,
                prior,
                parameters.entrySet().stream()
                        .map(entry -> Names.of(entry.getKey()) + "=" + Csv.number(entry.getValue()))
                        .collect(Collectors.joining(" ")));
    }

    Settings settings(Terms terms, long seed) {
        return Settings.DEFAULTS
                .with(Key.METHOD, method)
                .with(Key.LOSS, loss)
                .with(Key.NONNEGATIVE, prior.contains("nonnegative"))
                .with(
                        Key.SPARSE,
                        prior.contains("sparse") ? (Integer) Integer.parseInt("0" + prior.replaceAll("\\D", "")) : null)
                .with(Key.FIT, Names.terms(fit))
                // A folder stores only the number, so the default one counts as not given.
                .with(Key.TOLERANCE, terms.tolerance() == Settings.DEFAULTS.exactLevel() ? null : terms.tolerance())
                .with(Key.SEED, seed)
                .with(Key.THREADS, 1)
                .with(Key.PRECISION, terms.precision())
                .with(Key.INIT, init)
                .with(Key.EIGENSOLVER, eigensolver)
                .with(Key.MAX_ITERATIONS, terms.maxIterations())
                .with(Key.PARAMETERS, new TreeMap<>(parameters))
                .validated();
    }

    /** Checks the text of a prior. */
    static String prior(String text) {
        String one = "(support|nonnegative|sparse(=[1-9]\\d{0,8})?)";
        Settings.require(
                text.matches("none|" + one + "(\\+" + one + "){0,2}"),
                "a prior is none, or some of support, nonnegative and sparse or sparse=K with + between; not '" + text
                        + "'");
        return text;
    }
}
