package io.phaseflow.internal.settings;

import io.phaseflow.Eigensolver;
import io.phaseflow.Field;
import io.phaseflow.Init;
import io.phaseflow.Loss;
import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.Precision;
import io.phaseflow.Signal;
import io.phaseflow.Term;
import io.phaseflow.internal.plugin.Plugin;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One setting and its default. Where that is null, the method chooses. */
public record Key<T>(String name, @Nullable T preset) {
    public static final Key<Method> METHOD = new Key<>("method", Method.AUTO);

    /** A user's method or a baseline, which takes the place of {@link #METHOD}; and a user's start, which takes the place of {@link #INIT}. */
    public static final Key<Plugin> OWN_METHOD = new Key<>("own-method", null),
            OWN_START = new Key<>("own-start", null);

    /** Whether the solve is one trial in a sweep's task, which a user's code must not hold up beyond its time limit. */
    public static final Key<Boolean> TRIAL = new Key<>("trial", false);

    public static final Key<Init> INIT = new Key<>("init", null);
    public static final Key<Eigensolver> EIGENSOLVER = new Key<>("eigensolver", null);
    public static final Key<Signal> START = new Key<>("start", null);
    public static final Key<Field> SIGNAL = new Key<>("signal", null);
    public static final Key<Loss> LOSS = new Key<>("loss", Loss.AMPLITUDE);
    public static final Key<Precision> PRECISION = new Key<>("precision", Precision.DOUBLE);
    public static final Key<Integer> MAX_ITERATIONS = new Key<>("max-iterations", null);
    public static final Key<Double> MAX_SECONDS = new Key<>("max-seconds", Double.POSITIVE_INFINITY);
    /** The {@link System#nanoTime} at which those seconds began to count. */
    static final Key<Long> BEGAN = new Key<>("began", null);

    public static final Key<Double> TOLERANCE = new Key<>("tolerance", 1e-10);
    public static final Key<Long> SEED = new Key<>("seed", 0L);
    public static final Key<Double> HOLDOUT = new Key<>("holdout", 0.0);
    public static final Key<Double> SATURATION = new Key<>("saturation", Double.POSITIVE_INFINITY);
    public static final Key<Boolean> BACKTRACKING = new Key<>("backtracking", false);
    public static final Key<Boolean> NARROW = new Key<>("narrow", true);
    public static final Key<Integer> THREADS =
            new Key<>("threads", Runtime.getRuntime().availableProcessors());
    public static final Key<Map<Parameter, Double>> PARAMETERS = new Key<>("parameters", Map.of());

    /** The terms to fit; null leaves them to tests. */
    public static final Key<Set<Term>> FIT = new Key<>("fit", null);

    /** Whether corrections of a scan's positions are named among what is fitted. */
    public static final Key<Boolean> POSITIONS = new Key<>("positions", false);

    public static final Key<Integer> MODES = new Key<>("modes", null);

    /** Whether the readings were given as intensities. */
    public static final Key<Boolean> INTENSITIES = new Key<>("intensities", false);

    /** Where the patterns had zero frequency as given, and whether the user vouches for that. */
    public static final Key<int[]> CENTER = new Key<>("center", null);

    public static final Key<Boolean> CENTER_IS_SURE = new Key<>("center-is-sure", false);

    /** Not 0 where the signal may be. */
    public static final Key<double[]> SUPPORT = new Key<>("support", null);

    public static final Key<Boolean> NONNEGATIVE = new Key<>("nonnegative", false);

    /** The most entries that are not 0; 0 leaves their number to the data. */
    public static final Key<Integer> SPARSE = new Key<>("sparse", null);

    /** The arrays of an imaging result to begin from, by the names of its files. */
    public static final Key<Map<String, double[]>> EARLIER = new Key<>("earlier", null);

    /**
     * Whether the matrix is known to have independent Gaussian entries, because a sweep drew it so. It then mixes, and has
     * full rank and distinct rows, none of which need be tested.
     */
    public static final Key<Boolean> GENERIC = new Key<>("generic", false);

    /** Of a single pattern. */
    public static final Key<Integer> STARTS = new Key<>("starts", 12);
}
