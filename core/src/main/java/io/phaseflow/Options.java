package io.phaseflow;

import io.phaseflow.internal.solver.Settings;
import java.io.Serializable;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How to solve. Immutable and validated; what is not set takes the chosen method's default. */
public final class Options implements Serializable {
    private static final long serialVersionUID = 1;

    private final Settings settings;

    private Options(Settings settings) {
        this.settings = settings;
    }

    public static Options defaults() {
        return builder().build();
    }

    public static Builder builder() {
        return new Builder();
    }

    static {
        Settings.unwrapWith(options -> options.settings);
    }

    /** Collects options; {@link #build} checks them. */
    public static final class Builder {
        private Method method = Method.AUTO;
        private @Nullable Init init;
        private @Nullable Eigensolver eigensolver;
        private @Nullable Signal start;
        private @Nullable Field signal;
        private Loss loss = Loss.AMPLITUDE;
        private Precision precision = Precision.DOUBLE;
        private @Nullable Integer maxIterations;
        private double maxSeconds = Double.POSITIVE_INFINITY;
        private double tolerance = Settings.DEFAULT_TOLERANCE;
        private long seed;
        private double holdout;
        private double saturation = Double.POSITIVE_INFINITY;
        private boolean backtracking;
        private boolean narrow = true;
        private int threads = Runtime.getRuntime().availableProcessors();
        private final Map<Parameter, Double> parameters = new EnumMap<>(Parameter.class);

        private Builder() {}

        public Builder method(Method value) {
            method = value;
            return this;
        }

        public Builder init(Init value) {
            init = value;
            return this;
        }

        public Builder eigensolver(Eigensolver value) {
            eigensolver = value;
            return this;
        }

        /** Begins from this vector, in the units of the signal, instead of an {@link Init}. */
        public Builder start(Signal value) {
            start = value;
            return this;
        }

        /** By default the signal is real when A is, and complex otherwise. */
        public Builder signal(Field value) {
            signal = value;
            return this;
        }

        public Builder loss(Loss value) {
            loss = value;
            return this;
        }

        public Builder precision(Precision value) {
            precision = value;
            return this;
        }

        public Builder maxIterations(int value) {
            maxIterations = value;
            return this;
        }

        public Builder maxSeconds(double value) {
            maxSeconds = value;
            return this;
        }

        /** Stops once ‖|Az| − b‖ ≤ tolerance·‖b‖. The default is 1e-10; 0 never stops early. */
        public Builder tolerance(double value) {
            tolerance = value;
            return this;
        }

        /** Seeds every random choice. The default is 0. */
        public Builder seed(long value) {
            seed = value;
            return this;
        }

        /** Leaves each row out of the fit with this probability, and reports the residual on those rows. */
        public Builder holdout(double fraction) {
            holdout = fraction;
            return this;
        }

        /** A reading at or above this level, in the units of the readings, counts as a lower bound. */
        public Builder saturation(double level) {
            saturation = level;
            return this;
        }

        /** Halves a published method's step until its loss falls enough. */
        public Builder backtracking(boolean value) {
            backtracking = value;
            return this;
        }

        /**
         * Whether most passes may use a narrow copy of the map or arithmetic in floats, anchored by exact passes. The
         * default is true; with false, every product is in double precision.
         */
        public Builder narrow(boolean value) {
            narrow = value;
            return this;
        }

        /** Threads of a solve in this JVM. The default is one for each processor. */
        public Builder threads(int value) {
            threads = value;
            return this;
        }

        public Builder parameter(Parameter name, double value) {
            parameters.put(name, value);
            return this;
        }

        /**
         * Checks and freezes the options.
         *
         * @throws InputException if one is out of range, or does not belong to the chosen method
         */
        public Options build() {
            return new Options(new Settings(
                            method,
                            init,
                            eigensolver,
                            start,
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
                            new EnumMap<>(parameters))
                    .validated());
        }
    }
}
