package io.phaseflow.spark.internal.cli;

import io.phaseflow.Eigensolver;
import io.phaseflow.Field;
import io.phaseflow.Loss;
import io.phaseflow.Precision;
import io.phaseflow.internal.plugin.FormulaPlugin;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.MethodNames;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that become {@link Settings}. */
final class MethodFlags {
    private static final String POSITIONS = Key.POSITIONS.name();

    private Settings settings = Settings.DEFAULTS;

    Settings settings() {
        return settings(null, null, null);
    }

    /** With the formulas for a rule and a start, and the step, where those are given. */
    Settings settings(@Nullable String coefficient, @Nullable String startWeight, @Nullable Double step) {
        Settings.require(method == null || coefficient == null, "give either --method or --coefficient, not both");
        Settings.require(init == null || startWeight == null, "give either --init or --start-weight, not both");
        Settings all = method == null ? settings : MethodNames.withMethod(settings, method, Map.of());
        Settings.require(
                !all.has(Key.OWN_START) || (init == null && startWeight == null),
                "--method names a start, so give no other");
        all = coefficient == null ? all : MethodNames.withMethod(all, FormulaPlugin.rule(coefficient));
        all = init == null ? all : MethodNames.withStart(all, init, Map.of());
        all = startWeight == null ? all : MethodNames.withStart(all, FormulaPlugin.start(startWeight));
        Map<String, Double> values = new LinkedHashMap<>(parameters);
        Settings.require(step == null || values.put("step", step) == null, "the step is given twice");
        return MethodNames.withParameters(all, values).validated();
    }

    @Option(
            names = "--method",
            order = 1,
            paramLabel = "NAME",
            description =
                    "auto (default), raf, taf, af, rwf, twf, wf, gs, kaczmarz, phasemax, fienup, phaselift, or your own class.")
    private @Nullable String method;

    @Option(
            names = "--init",
            order = 2,
            paramLabel = "NAME",
            description =
                    "optimal, weighted, max-correlation, orthogonal, orthogonal-smallest, reshaped, truncated, spectral, random, or your own class.")
    private @Nullable String init;

    @Option(names = "--eigensolver", order = 3, paramLabel = "power|lanczos", description = "How the start is found.")
    void eigensolver(Eigensolver value) {
        settings = settings.with(Key.EIGENSOLVER, value);
    }

    @Option(names = "--signal", order = 4, paramLabel = "real|complex", description = "Default: real if A is.")
    void signal(Field value) {
        settings = settings.with(Key.SIGNAL, value);
    }

    @Option(
            names = "--loss",
            order = 5,
            paramLabel = "amplitude|poisson|robust",
            description = "For camera noise (default), photon counts or gross outliers.")
    void loss(Loss value) {
        settings = settings.with(Key.LOSS, value);
    }

    @Option(
            names = "--fit",
            order = 5,
            paramLabel = "auto|none|TERMS",
            description = "Terms of the detector: some of background,reference,gain,stroke (default: auto tests each).")
    void fit(String value) {
        List<String> names = List.of(value.split("[,+]", -1));
        String terms = names.stream().filter(name -> !name.equals(POSITIONS)).collect(Collectors.joining(","));
        boolean positions = names.contains(POSITIONS);
        Settings.require(!positions || !terms.matches("auto|none"), "--fit takes auto, none, or a list of names");
        settings = settings.with(Key.POSITIONS, positions)
                .with(Key.FIT, Names.terms(positions && terms.isEmpty() ? "none" : terms));
    }

    @Option(
            names = "--modes",
            order = 5,
            paramLabel = "K|auto",
            description = "Incoherent modes (default: tested with the terms).")
    void modes(String value) {
        Settings.require(value.matches("auto|[-+]?\\d{1,9}"), "--modes takes a number, or auto; not '" + value + "'");
        settings = settings.with(Key.MODES, value.equals("auto") ? null : (Integer) Integer.parseInt(value));
    }

    @Option(
            names = "--saturation",
            order = 6,
            paramLabel = "LEVEL",
            description = "Measurements at or above this are lower bounds.")
    void saturation(double value) {
        settings = settings.with(Key.SATURATION, value);
    }

    @Option(
            names = "--holdout",
            order = 7,
            paramLabel = "FRACTION",
            description = "Leave rows out of the fit, and report their residual.")
    void holdout(double value) {
        settings = settings.with(Key.HOLDOUT, value);
    }

    @Option(
            names = "--max-iterations",
            order = 8,
            paramLabel = "N",
            description = "Default: 5000 for auto, and the paper's number otherwise.")
    void maxIterations(int value) {
        settings = settings.with(Key.MAX_ITERATIONS, value);
    }

    @Option(names = "--max-seconds", order = 9, paramLabel = "S", description = "Stop each system after this long.")
    void maxSeconds(double value) {
        settings = settings.with(Key.MAX_SECONDS, value);
    }

    @Option(
            names = "--tolerance",
            order = 10,
            paramLabel = "T",
            description = "On the residual (default: 1e-10, or the noise; 0 never stops early).")
    void tolerance(double value) {
        settings = settings.with(Key.TOLERANCE, value);
    }

    @Option(names = "--seed", order = 11, paramLabel = "S", description = "Default: 0.")
    void seed(long value) {
        settings = settings.with(Key.SEED, value);
    }

    @Option(
            names = "--threads",
            order = 12,
            paramLabel = "T",
            description = "Threads of a solve in this JVM (default: all).")
    void threads(int value) {
        settings = settings.with(Key.THREADS, value);
    }

    @Option(
            names = "--precision",
            order = 13,
            paramLabel = "double|single",
            description = "How a dense matrix is held.")
    void precision(Precision value) {
        settings = settings.with(Key.PRECISION, value);
    }

    @Option(names = "--backtracking", order = 14, description = "Halve a published method's step until its loss falls.")
    void backtracking(boolean value) {
        settings = settings.with(Key.BACKTRACKING, value);
    }

    @Option(
            names = "--no-narrow",
            order = 15,
            description = "Make every pass in double precision, with no quantised copy.")
    void noNarrow(boolean value) {
        settings = settings.with(Key.NARROW, !value);
    }

    @Option(
            names = "--parameter",
            order = 16,
            paramLabel = "NAME=VALUE",
            description =
                    "A constant of your own method, or of a published method or start: step, beta, gamma, alpha-low, alpha-high, alpha-misfit, ramp, step-tolerance, start-iterations, start-fraction, start-exponent or start-alpha.")
    private Map<String, Double> parameters = new LinkedHashMap<>();
}
