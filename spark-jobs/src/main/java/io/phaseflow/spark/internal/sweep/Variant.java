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
        Map<Parameter, Double> parameters)
        implements Serializable {
    static final List<String> COLUMNS = List.of("method", "init", "eigensolver", "loss", "fitting", "parameters");
    static final String DEFAULT = "default";

    /** The cells of {@link #COLUMNS}. */
    List<String> cells() {
        return List.of(
                Names.of(method),
                init == null ? DEFAULT : Names.of(init),
                eigensolver == null ? DEFAULT : Names.of(eigensolver),
                Names.of(loss),
                fit,
                parameters.entrySet().stream()
                        .map(entry -> Names.of(entry.getKey()) + "=" + Csv.number(entry.getValue()))
                        .collect(Collectors.joining(" ")));
    }

    Settings settings(Terms terms, long seed) {
        return Settings.DEFAULTS
                .with(Key.METHOD, method)
                .with(Key.LOSS, loss)
                .with(Key.FIT, Names.terms(fit))
                .with(Key.TOLERANCE, terms.tolerance())
                .with(Key.SEED, seed)
                .with(Key.THREADS, 1)
                .with(Key.INIT, init)
                .with(Key.EIGENSOLVER, eigensolver)
                .with(Key.MAX_ITERATIONS, terms.maxIterations())
                .with(Key.PARAMETERS, new TreeMap<>(parameters))
                .validated();
    }
}
