package io.phaseflow;

import io.phaseflow.internal.plugin.FormulaPlugin;
import io.phaseflow.internal.plugin.JavaObject;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.MethodNames;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.OptionsAccess;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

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
        OptionsAccess.grant(options -> options.settings);
    }

    /** Collects options; {@link #build} checks them. */
    public static final class Builder {
        private Settings settings = Settings.DEFAULTS;

        private final Map<String, Double> named = new TreeMap<>();

        private Builder() {}

        private <T> Builder set(Key<T> key, T value) {
            settings = settings.with(key, value);
            return this;
        }

        public Builder method(Method value) {
            settings = MethodNames.withMethod(settings, value);
            return this;
        }

        /**
         * A method by the name that {@code --method} takes: also the baselines {@code kaczmarz}, {@code phasemax}, {@code fienup}
         * and {@code phaselift}, or the name of a class.
         */
        public Builder method(String name) {
            settings = MethodNames.withMethod(settings, name, Map.of());
            return this;
        }

        private Builder own(Plugin method) {
            settings = MethodNames.withMethod(settings, method);
            return this;
        }

        /** A gradient method of your own. */
        public Builder rule(RowRule value) {
            return own(new JavaObject(value));
        }

        /** The same as a formula for the coefficient c, such as {@code u*(r - b)/(r + beta*b)}. */
        public Builder coefficient(String formula) {
            return own(FormulaPlugin.rule(formula));
        }

        /** A whole solver of your own. For several columns, it may be called from several threads at once. */
        public Builder algorithm(Algorithm value) {
            return own(new JavaObject(value));
        }

        /** A start of your own, instead of an {@link Init}. */
        public Builder ownStart(Start value) {
            settings = MethodNames.withStart(settings, new JavaObject(value));
            return this;
        }

        /** The same as a formula for the weights of a spectral start, such as {@code (y - 1)/(y + 1)}. */
        public Builder startWeight(String formula) {
            settings = MethodNames.withStart(settings, FormulaPlugin.start(formula));
            return this;
        }

        public Builder init(Init value) {
            settings = settings.with(Key.OWN_START, null);
            return set(Key.INIT, value);
        }

        public Builder eigensolver(Eigensolver value) {
            return set(Key.EIGENSOLVER, value);
        }

        /** Begins from this vector, in the units of the signal, instead of an {@link Init}. */
        public Builder start(Signal value) {
            return set(Key.START, value);
        }

        /** By default the signal is real when A is, and complex otherwise. */
        public Builder signal(Field value) {
            return set(Key.SIGNAL, value);
        }

        public Builder loss(Loss value) {
            return set(Key.LOSS, value);
        }

        /** Frees the positions of a {@link Scan}. Otherwise they are held if terms are named, and tested if none are. */
        public Builder fitPositions() {
            return set(Key.POSITIONS, true);
        }

        public Builder precision(Precision value) {
            return set(Key.PRECISION, value);
        }

        public Builder maxIterations(int value) {
            return set(Key.MAX_ITERATIONS, value);
        }

        public Builder maxSeconds(double value) {
            return set(Key.MAX_SECONDS, value);
        }

        /** Stops once ‖|Az| − b‖ ≤ tolerance·‖b‖. 0 never stops early. If none is given it is 1e-10, and on noisy
         * data the default method stops at the noise; one that is given has it converge fully. */
        public Builder tolerance(double value) {
            return set(Key.TOLERANCE, value);
        }

        /** Seeds every random choice. The default is 0. */
        public Builder seed(long value) {
            return set(Key.SEED, value);
        }

        /** Leaves each row out of the fit with this probability, and reports the residual on those rows. */
        public Builder holdout(double fraction) {
            return set(Key.HOLDOUT, fraction);
        }

        /** A reading at or above this level, in the units of the readings, counts as a lower bound. */
        public Builder saturation(double level) {
            return set(Key.SATURATION, level);
        }

        /**
         * Fits just these terms; with none, the model is b = |Ax| and the data are taken as they are. By default {@link
         * Method#AUTO} tests each term if the plain model leaves a residual, and the published methods fit none.
         */
        public Builder fit(Term... terms) {
            return set(Key.FIT, new TreeSet<>(List.of(terms)));
        }

        /** Fits so many incoherent modes. By default their number is tested with the terms. */
        public Builder modes(int count) {
            return set(Key.MODES, count);
        }

        /** The signal is 0 wherever this is false. */
        public Builder support(boolean[] inside) {
            return set(
                    Key.SUPPORT,
                    IntStream.range(0, inside.length)
                            .mapToDouble(j -> inside[j] ? 1 : 0)
                            .toArray());
        }

        /** The signal is real, and no entry is negative. */
        public Builder nonnegative(boolean value) {
            return set(Key.NONNEGATIVE, value);
        }

        /** Few entries of the signal are not 0; the data say how many. */
        public Builder sparse() {
            return set(Key.SPARSE, 0);
        }

        /** At most so many entries of the signal are not 0. */
        public Builder sparse(int count) {
            return set(Key.SPARSE, count > 0 ? count : -1);
        }

        /** The random starts of a {@link Scan#singlePattern}. The default is 12. */
        public Builder starts(int count) {
            return set(Key.STARTS, count);
        }

        /** Halves a published method's step until its loss falls enough. */
        public Builder backtracking(boolean value) {
            return set(Key.BACKTRACKING, value);
        }

        /**
         * Whether most passes may use a narrow copy of the map or arithmetic in floats, anchored by exact passes. The
         * default is true; with false, every product is in double precision.
         */
        public Builder narrow(boolean value) {
            return set(Key.NARROW, value);
        }

        /** Threads of a solve in this JVM. The default is one for each processor. */
        public Builder threads(int value) {
            return set(Key.THREADS, value);
        }

        public Builder parameter(Parameter name, double value) {
            return parameter(Names.of(name), value);
        }

        /** A parameter by its name: also one of a formula, or a public field of a class that was given by name. */
        public Builder parameter(String name, double value) {
            named.put(name, value);
            return this;
        }

        /**
         * Checks and freezes the options.
         *
         * @throws InputException if one is out of range, or does not belong to the chosen method
         */
        public Options build() {
            return new Options(MethodNames.withParameters(settings, named).validated());
        }
    }
}
