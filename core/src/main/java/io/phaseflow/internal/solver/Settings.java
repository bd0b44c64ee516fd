package io.phaseflow.internal.solver;

import io.phaseflow.Eigensolver;
import io.phaseflow.Field;
import io.phaseflow.Init;
import io.phaseflow.InputException;
import io.phaseflow.Loss;
import io.phaseflow.Method;
import io.phaseflow.Options;
import io.phaseflow.Parameter;
import io.phaseflow.Precision;
import io.phaseflow.Signal;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Layout;
import io.phaseflow.internal.measurement.Signals;
import java.io.Serializable;
import java.util.EnumSet;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The contents of {@link Options}, as the solvers read them. Null means the method's own default. */
public record Settings(
        Method method,
        @Nullable Init init,
        @Nullable Eigensolver eigensolver,
        @Nullable Signal start,
        @Nullable Field signal,
        Loss loss,
        Precision precision,
        @Nullable Integer maxIterations,
        double maxSeconds,
        double tolerance,
        long seed,
        double holdout,
        double saturation,
        boolean backtracking,
        boolean narrow,
        int threads,
        Map<Parameter, Double> parameters)
        implements Serializable {
    public static final double DEFAULT_TOLERANCE = 1e-10;

    private static volatile @Nullable Function<Options, Settings> unwrap;

    /** Lets {@link Options} hand over its contents without a public accessor. */
    public static void unwrapWith(Function<Options, Settings> accessor) {
        unwrap = accessor;
    }

    public static Settings of(Options options) {
        return Objects.requireNonNull(unwrap).apply(options);
    }

    public Settings validated() {
        require(tolerance >= 0 && tolerance < 1, "tolerance must be at least 0 and below 1, not " + tolerance);
        require(maxIterations == null || maxIterations >= 0, "max-iterations must not be negative");
        require(maxSeconds > 0, "max-seconds must be positive, not " + maxSeconds);
        require(holdout >= 0 && holdout < 1, "holdout must be a fraction of at least 0 and below 1, not " + holdout);
        require(saturation > 0, "saturation must be positive, not " + saturation);
        require(threads >= 1 && threads <= 4096, "threads must be between 1 and 4096, not " + threads);
        require(start == null || init == null, "give either a start vector or an init, not both");
        require(
                method == Method.AUTO || loss == Loss.AMPLITUDE,
                "a published method has its own loss; use method auto with loss " + Names.of(loss));
        require(
                method != Method.AUTO || !backtracking,
                "backtracking belongs to the published methods; auto has its own line search");
        require(
                eigensolver == null || (start == null && (method != Method.AUTO || init != null)),
                "an eigensolver needs a published method or an init");
        parameters.forEach((name, value) -> {
            require(
                    start == null ? uses(method, init, name) : uses(method, Init.RANDOM, name),
                    Names.of(name) + " is not a parameter of method " + Names.of(method) + " with this start");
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

    public Settings withStart(Signal vector) {
        return new Settings(
                        method,
                        init,
                        eigensolver,
                        vector,
                        signal,
                        loss,
                        precision,
                        maxIterations,
                        maxSeconds,
                        tolerance,
                        seed,
                        holdout,
                        saturation,
                        backtracking,
                        narrow,
                        threads,
                        parameters)
                .validated();
    }

    /** Refuses what does not go with this kind of problem. */
    public void check(Layout layout) {
        if (layout.quadratic()) {
            require(
                    method == Method.AUTO || method == Method.WF,
                    "a quadratic system is solved by method auto or wf, not " + Names.of(method));
            require(
                    init == null
                            || EnumSet.of(Init.SPECTRAL, Init.OPTIMAL, Init.RANDOM)
                                    .contains(init),
                    "a quadratic system starts from init spectral, optimal or random");
            require(
                    loss == Loss.AMPLITUDE && Double.isInfinite(saturation),
                    "loss and saturation apply to amplitudes and intensities, not to a quadratic system");
        }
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

    private static void require(boolean condition, String message) {
        if (!condition) {
            throw new InputException(message);
        }
    }

    /** Whether the parameter means anything to this method with this start. */
    public static boolean uses(Method method, @Nullable Init init, Parameter name) {
        boolean published = method != Method.AUTO;
        Init start = init != null ? init : published ? publishedInit(method) : Init.RANDOM;
        return switch (name) {
            case STEP, STEP_TOLERANCE -> published;
            case BETA -> method == Method.RAF;
            case GAMMA -> method == Method.TAF;
            case ALPHA_LOW, ALPHA_HIGH, ALPHA_MISFIT -> method == Method.TWF;
            case RAMP -> method == Method.WF;
            case START_ITERATIONS -> start != Init.RANDOM;
            case START_FRACTION ->
                EnumSet.range(Init.WEIGHTED, Init.ORTHOGONAL_SMALLEST).contains(start);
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
            case TWF -> Init.TRUNCATED;
            case WF -> Init.SPECTRAL;
        };
    }

    public Init chosenInit() {
        return init != null ? init : publishedInit(method);
    }

    /** Lanczos where weights are negative, and otherwise the papers' power iteration. */
    public Eigensolver chosenEigensolver() {
        boolean negative = chosenInit() == Init.OPTIMAL || chosenInit() == Init.ORTHOGONAL_SMALLEST;
        return eigensolver != null ? eigensolver : negative ? Eigensolver.LANCZOS : Eigensolver.POWER;
    }

    public int iterationLimit() {
        if (maxIterations != null) {
            return maxIterations;
        }
        return switch (method) {
            case AUTO -> 5000;
            case RAF -> 2000;
            case WF -> 2500;
            case TAF, AF, RWF, TWF -> 1000;
        };
    }

    /** The residual that counts as exact, which a tolerance of 0 leaves at its default. */
    public double exactLevel() {
        return tolerance > 0 ? tolerance : DEFAULT_TOLERANCE;
    }

    public boolean complexSignal(Layout layout) {
        return signal == null ? layout.complex() : signal == Field.COMPLEX;
    }

    public double parameter(Parameter name, double published) {
        return parameters.getOrDefault(name, published);
    }
}
