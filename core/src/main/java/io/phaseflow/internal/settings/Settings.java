package io.phaseflow.internal.settings;

import io.phaseflow.Algorithm;
import io.phaseflow.Eigensolver;
import io.phaseflow.Field;
import io.phaseflow.Init;
import io.phaseflow.InputException;
import io.phaseflow.Loss;
import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.RowRule;
import io.phaseflow.Signal;
import io.phaseflow.Start;
import io.phaseflow.Term;
import io.phaseflow.internal.formula.Formula;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.plugin.ExternalEstimate;
import io.phaseflow.internal.plugin.Plugin;
import java.io.Serializable;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How to solve: a value for each {@link Key} that was given. Immutable. */
public final class Settings implements Serializable {
    public static final Settings DEFAULTS = new Settings(Map.of());
    private static final long serialVersionUID = 1;

    private final HashMap<String, Object> given;

    private Settings(Map<String, Object> given) {
        this.given = new HashMap<>(given);
    }

    /** Null takes the setting back. */
    public <T> Settings with(Key<T> key, @Nullable T value) {
        HashMap<String, Object> changed = new HashMap<>(given);
        changed.compute(key.name(), (name, old) -> value);
        return new Settings(changed);
    }

    public Settings with(Parameter name, double value) {
        Map<Parameter, Double> parameters = new TreeMap<>(get(Key.PARAMETERS));
        parameters.put(name, value);
        return with(Key.PARAMETERS, parameters);
    }

    @SuppressWarnings("unchecked")
    public <T> @Nullable T find(Key<T> key) {
        return (T) given.getOrDefault(key.name(), key.preset());
    }

    /** Whether it was set, if only to its default. */
    public boolean has(Key<?> key) {
        return given.containsKey(key.name());
    }

    /** For a key that has a default. */
    public <T> T get(Key<T> key) {
        return Objects.requireNonNull(find(key));
    }

    public Settings validated() {
        double tolerance = get(Key.TOLERANCE);
        double holdout = get(Key.HOLDOUT);
        int threads = get(Key.THREADS);
        Signal start = find(Key.START);
        boolean init = has(Key.INIT) || has(Key.OWN_START);
        require(tolerance >= 0 && tolerance < 1, "tolerance must be at least 0 and below 1, not " + tolerance);
        require(iterationLimit() >= 0, "max-iterations must not be negative");
        require(get(Key.MAX_SECONDS) > 0, "max-seconds must be positive, not " + get(Key.MAX_SECONDS));
        require(holdout >= 0 && holdout < 1, "holdout must be a fraction of at least 0 and below 1, not " + holdout);
        require(get(Key.SATURATION) > 0, "saturation must be positive, not " + get(Key.SATURATION));
        require(threads >= 1 && threads <= 4096, "threads must be between 1 and 4096, not " + threads);
        require(modes() >= 1 && modes() <= 8, "modes must be between 1 and 8, not " + modes());

        require(
                !choosesSupport() || (isAuto() && modes() == 1 && !init),
                "nonnegative and sparse go with method auto, and with no init or modes");
        require(!get(Key.NONNEGATIVE) || find(Key.SIGNAL) != Field.COMPLEX, "a nonnegative signal is real");
        require(
                Objects.requireNonNullElse(find(Key.SPARSE), 0) >= 0 && get(Key.STARTS) >= 1 && get(Key.STARTS) <= 4096,
                "sparse must be at least 1, and starts between 1 and 4096");
        require(start == null || !init, "give either a start vector or an init, not both");
        require(
                isAuto() || get(Key.LOSS) == Loss.AMPLITUDE,
                (has(Key.OWN_METHOD) ? methodName() : "a published method")
                        + " has its own loss; use method auto with loss " + Names.of(get(Key.LOSS)));
        require(
                !has(Key.OWN_METHOD) || !asksForTerms(),
                methodName() + " solves b = |Ax| as it stands; terms and modes are fitted by method auto");
        require(
                !has(Key.OWN_METHOD) || !get(Key.BACKTRACKING),
                "backtracking needs the loss of a published method, which " + methodName() + " does not have");
        require(get(Key.METHOD) != Method.GS || !get(Key.BACKTRACKING), "gs takes whole steps, with no backtracking");
        require(
                !isAuto() || !get(Key.BACKTRACKING),
                "backtracking belongs to the published methods; auto has its own line search");
        require(
                find(Key.EIGENSOLVER) == null || (start == null && !autoChoosesStart()),
                "an eigensolver needs a published method or an init");
        get(Key.PARAMETERS).forEach((name, value) -> {
            require(uses(name), Names.of(name) + " is not a parameter of method " + methodName() + " with this start");
            boolean mayBeZero = EnumSet.of(
                            Parameter.BETA,
                            Parameter.GAMMA,
                            Parameter.ALPHA_LOW,
                            Parameter.STEP_TOLERANCE,
                            Parameter.START_EXPONENT,
                            Parameter.START_ITERATIONS)
                    .contains(name);
            require(
                    Double.isFinite(value) && (value > 0 || (mayBeZero && value == 0)),
                    Names.of(name) + " must be " + (mayBeZero ? "at least" : "above") + " 0, not " + value);
            require(name != Parameter.START_FRACTION || value <= 1, "start-fraction must be at most 1, not " + value);
            require(
                    name != Parameter.START_ITERATIONS || value == Math.rint(value),
                    "start-iterations must be a whole number, not " + value);
        });
        return this;
    }

    /** Refuses a start that does not go with this map. */
    public void checkStart(Layout layout) {
        Signal start = find(Key.START);
        if (start != null) {
            require(
                    start.size() == layout.n(),
                    "the start has " + start.size() + " entries, but the signal has " + layout.n());
            require(
                    complexSignal(layout) || Vectors.norm(start.imaginaryParts()) == 0,
                    "the start is complex, but the signal is real; ask for a complex signal");
            require(
                    Vectors.norm(Signals.values(start)) > 0,
                    "the start is zero, where every gradient vanishes; give another");
        }
    }

    public static void require(boolean condition, String message) {
        if (!condition) {
            throw new InputException(message);
        }
    }

    /** Whether the method is the default one. */
    public boolean isAuto() {
        return get(Key.METHOD) == Method.AUTO && !has(Key.OWN_METHOD);
    }

    /** Whether the method is a descent under a row rule: a published one, or the user's. */
    public boolean isFlow() {
        Plugin own = find(Key.OWN_METHOD);
        return own == null ? !isAuto() : own.is(RowRule.class) && !own.is(Algorithm.class);
    }

    /** Whether the method runs outside this JVM, from a start of its own, and only its answer is judged here. */
    public boolean isExternal() {
        Plugin own = find(Key.OWN_METHOD);
        return own != null && own.is(ExternalEstimate.class);
    }

    /** Whether the default method runs, and may choose its start. */
    public boolean autoChoosesStart() {
        return isAuto() && !has(Key.START) && !has(Key.INIT) && !has(Key.OWN_START);
    }

    public String methodName() {
        Plugin own = find(Key.OWN_METHOD);
        return own != null ? own.name() : Names.of(get(Key.METHOD));
    }

    /** The user's start: one that was named, or else that of the user's method. Null if there is none, or another start was given. */
    public @Nullable Plugin ownStart() {
        Plugin own = has(Key.OWN_START) ? find(Key.OWN_START) : find(Key.OWN_METHOD);
        return own != null && own.is(Start.class) && !has(Key.INIT) && !has(Key.START) ? own : null;
    }

    public List<Plugin> plugins() {
        return !has(Key.OWN_METHOD) && !has(Key.OWN_START)
                ? List.of()
                : Stream.of(find(Key.OWN_METHOD), find(Key.OWN_START))
                        .filter(Objects::nonNull)
                        .toList();
    }

    /** What a plugin is told of this map. */
    public Formula.Sizes sizes(Layout layout) {
        return new Formula.Sizes(layout.rows(), layout.n(), layout.complex() || complexSignal(layout));
    }

    /** Whether the parameter means anything to this method with this start. */
    public boolean uses(Parameter name) {
        Method method = get(Key.METHOD);
        boolean own = ownStart() != null;
        // None of the starts' parameters belongs to the random one.
        Init start = own || has(Key.START) || autoChoosesStart() || isExternal() ? Init.RANDOM : chosenInit();
        return switch (name) {
            case STEP, STEP_TOLERANCE -> isFlow();
            case BETA -> method == Method.RAF;
            case GAMMA -> method == Method.TAF;
            case ALPHA_LOW, ALPHA_HIGH, ALPHA_MISFIT -> method == Method.TWF;
            case RAMP -> method == Method.WF;
            case START_ITERATIONS -> own || start != Init.RANDOM;
            case START_FRACTION ->
                own || EnumSet.range(Init.WEIGHTED, Init.ORTHOGONAL_SMALLEST).contains(start);
            case START_EXPONENT -> start == Init.WEIGHTED;
            case START_ALPHA -> start == Init.TRUNCATED || start == Init.RESHAPED;
        };
    }

    private static Init publishedInit(Method method) {
        return switch (method) {
            case AUTO -> Init.OPTIMAL;
            case RAF -> Init.WEIGHTED;
            case TAF, AF -> Init.ORTHOGONAL;
            case RWF -> Init.RESHAPED;
            case TWF, GS -> Init.TRUNCATED;
            case WF -> Init.SPECTRAL;
        };
    }

    public Init chosenInit() {
        Plugin own = find(Key.OWN_METHOD);
        return Objects.requireNonNullElse(
                find(Key.INIT), own != null ? own.defaults().init() : publishedInit(get(Key.METHOD)));
    }

    /** Lanczos where weights are negative, and otherwise the papers' power iteration. */
    public Eigensolver chosenEigensolver() {
        boolean negative =
                ownStart() != null || chosenInit() == Init.OPTIMAL || chosenInit() == Init.ORTHOGONAL_SMALLEST;
        return Objects.requireNonNullElse(find(Key.EIGENSOLVER), negative ? Eigensolver.LANCZOS : Eigensolver.POWER);
    }

    public int iterationLimit() {
        Plugin own = find(Key.OWN_METHOD);
        int published = switch (get(Key.METHOD)) {
            case AUTO -> 5000;
            case RAF -> 2000;
            case WF -> 2500;
            case TAF, AF, RWF, TWF, GS -> 1000;
        };
        return Objects.requireNonNullElse(
                find(Key.MAX_ITERATIONS), own != null ? own.defaults().maxIterations() : published);
    }

    /** Whether the default method may end at the noise, which a tolerance that was given forbids. */
    public boolean stopsAtNoise() {
        return isAuto() && !given.containsKey(Key.TOLERANCE.name());
    }

    /** The residual that counts as exact, which a tolerance of 0 leaves at its default. */
    public double exactLevel() {
        return (get(Key.TOLERANCE) > 0 ? this : DEFAULTS).get(Key.TOLERANCE);
    }

    public boolean complexSignal(Layout layout) {
        return find(Key.SIGNAL) == null ? layout.complex() && !get(Key.NONNEGATIVE) : get(Key.SIGNAL) == Field.COMPLEX;
    }

    public double parameter(Parameter name, double published) {
        return get(Key.PARAMETERS).getOrDefault(name, published);
    }

    /** The parameters that were given, by name: the published ones in their order, the method's own, and the start's after {@code start.}. */
    public Map<String, Double> parameters() {
        Map<String, Double> all = new LinkedHashMap<>();
        get(Key.PARAMETERS).forEach((name, value) -> all.put(Names.of(name), value));
        Optional.ofNullable(find(Key.OWN_METHOD)).ifPresent(method -> all.putAll(method.given()));
        Optional.ofNullable(find(Key.OWN_START))
                .ifPresent(start -> start.given().forEach((name, value) -> all.put("start." + name, value)));
        return all;
    }

    public int modes() {
        return Objects.requireNonNullElse(find(Key.MODES), 1);
    }

    public Set<Term> terms() {
        return Objects.requireNonNullElse(find(Key.FIT), Set.of());
    }

    public boolean asksForTerms() {
        return !terms().isEmpty() || modes() > 1;
    }

    /** Whether the default method may put right what it finds wrong with the data. */
    public boolean corrects() {
        return isAuto() && (find(Key.FIT) == null || asksForTerms());
    }

    /** Whether a prior leaves the solver to find which entries are 0. */
    public boolean choosesSupport() {
        return get(Key.NONNEGATIVE) || find(Key.SPARSE) != null;
    }

    public boolean hasPrior() {
        return choosesSupport() || find(Key.SUPPORT) != null;
    }

    /** With the clock of {@link Key#MAX_SECONDS} running, from now unless it already is. It holds for this JVM only. */
    public Settings started() {
        return find(Key.BEGAN) == null ? with(Key.BEGAN, System.nanoTime()) : this;
    }

    /** With the time limit of other settings. */
    public Settings within(Settings other) {
        return with(Key.MAX_SECONDS, other.get(Key.MAX_SECONDS)).with(Key.BEGAN, other.find(Key.BEGAN));
    }

    public boolean timed() {
        return get(Key.MAX_SECONDS) < Double.POSITIVE_INFINITY;
    }

    /** Whether a user's code must be watched, so that it keeps to the time limit. */
    public boolean supervised() {
        return get(Key.TRIAL) && timed() && runsUserCode();
    }

    /** Whether the method or its start is a user's class, which runs in this JVM. */
    public boolean runsUserCode() {
        return plugins().stream().anyMatch(Plugin::runsUserCode);
    }

    public boolean outOfTime() {
        Long began = find(Key.BEGAN);
        return began != null && (System.nanoTime() - began) * 1e-9 > get(Key.MAX_SECONDS);
    }

    /** What {@code --fit} says. */
    public String fitted() {
        String terms = Names.fit(find(Key.FIT));
        return !get(Key.POSITIONS) ? terms : (terms().isEmpty() ? "" : terms + ",") + Key.POSITIONS.name();
    }
}
