package io.phaseflow.internal.start;

import io.phaseflow.Eigensolver;
import io.phaseflow.Init;
import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.Start;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Eigenvectors;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Stepper;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;

/** The published starts, each as a point of the system that it is given. */
public final class Starts {
    /** The steps of a start's eigensolver, as in TAF's paper; and those of RAF's. */
    public static final int USUAL_STEPS = 50;

    private static final int RAF_STEPS = 200;

    /** The steps of power iteration that a small matrix takes between two normalisations. */
    private static final int LEAP = 16;

    /** A step of at most so many times the error of a product is rounding. */
    private static final double SETTLED = 5;

    private final MeasurementSystem system;
    private final Settings settings;
    private final BooleanSupplier stop;

    public Starts(MeasurementSystem system, Settings settings, BooleanSupplier stop) {
        this.system = system;
        this.settings = settings;
        this.stop = stop;
    }

    /** The start that the settings name. */
    public double[] chosen() {
        Init init = settings.chosenInit();
        if (init == Init.RANDOM) {
            return random();
        }
        // Power iteration follows the largest modulus, so negative weights need the spectrum moved up.
        double lowest = init == Init.OPTIMAL ? 1 / shift(system) : init == Init.ORTHOGONAL_SMALLEST ? 1 : 0;
        // A user's method takes a start with the steps of the paper that it comes from.
        boolean ofRaf = settings.has(Key.OWN_METHOD)
                ? init == Init.WEIGHTED || init == Init.MAX_CORRELATION
                : settings.get(Key.METHOD) == Method.RAF;
        double[] direction =
                leading(weight(init), settings.chosenEigensolver(), ofRaf ? RAF_STEPS : USUAL_STEPS, lowest);
        return Vectors.scale(direction, init == Init.RESHAPED ? reshapedNorm() : 1);
    }

    /** The start of a user's weights, on the rows that {@code start-fraction} keeps. They may be negative, so Lanczos is the default. */
    public double[] own(String name, Start.Weight weight) {
        long kept = kept(system.rows(), false);
        return leading(
                new Weights.Own(name, weight, kept < system.rows() ? Selection.largest(system, kept, false) : null),
                Objects.requireNonNullElse(settings.find(Key.EIGENSOLVER), Eigensolver.LANCZOS),
                USUAL_STEPS,
                0);
    }

    private double[] random() {
        return new Draws(settings.get(Key.SEED), "start", 0).direction(system.dimension());
    }

    /** The leading eigenvector, for weights of at least −{@code lowest}. */
    private double[] leading(RowWeight weight, Eigensolver solver, int usualSteps, double lowest) {
        RowFunction weighting = new Weights.Weighting(weight);
        int steps = (int) settings.parameter(Parameter.START_ITERATIONS, usualSteps);
        if (solver == Eigensolver.LANCZOS) {
            return Eigenvectors.lanczos(v -> system.rough(v, weighting).vector, random(), steps, 1e-8, stop)
                    .vector();
        }
        double lift = lowest * Math.pow(1 + Math.sqrt((double) system.n() / system.rows()), 2);
        return power(weighting, lift, random(), steps);
    }

    /**
     * Power iteration on (1/m)·Aᴴ diag(w) A + lift·I. In floats it ends once a step no longer moves the vector by more
     * than their rounding does, since the steps that are left would not either.
     */
    private double[] power(RowFunction weighting, double lift, double[] start, int steps) {
        UnaryOperator<double[]> once = v -> Vectors.add(system.rough(v, weighting).vector, lift, v);
        if (system.roughness() == 0) {
            return Eigenvectors.power(once, start, steps, stop);
        }
        Stepper stepper = Stepper.of(system);
        double[] v = Vectors.resize(start.clone(), 1);
        for (int left = steps; left-- > 0 && !stop.getAsBoolean(); ) {
            double[] next = once.apply(v);
            double size = Vectors.norm(next);
            if (!(size > 0)) {
                break;
            }
            Vectors.scale(next, 1 / size);
            double moved = Vectors.norm(Vectors.sum(next, -1, v));
            v = next;
            if (moved < SETTLED * system.roughness()) {
                break;
            }
            // Dividing by the size of the eigenvalue keeps the steps that follow within the range of floats.
            int leap = Math.min(left, LEAP);
            double[] far =
                    stepper == null || leap == 0 ? null : stepper.last(v, weighting, leap, lift / size, 1 / size);
            if (far != null) {
                v = Vectors.resize(far, 1);
                left -= leap;
            }
        }
        return v;
    }

    private RowWeight weight(Init init) {
        long m = system.rows();
        return switch (init) {
            case WEIGHTED, MAX_CORRELATION ->
                new Weights.Weighted(
                        Selection.largest(system, kept(3 * m / 13, false), false),
                        init == Init.WEIGHTED ? settings.parameter(Parameter.START_EXPONENT, 0.5) : 0);
            case ORTHOGONAL, ORTHOGONAL_SMALLEST ->
                new Weights.Orthogonal(
                        Selection.largest(
                                system, kept(init == Init.ORTHOGONAL ? (m + 5) / 6 : (m + 1) / 2, true), true),
                        init == Init.ORTHOGONAL_SMALLEST);
            case RESHAPED ->
                new Weights.Reshaped(reshapedNorm(), settings.parameter(Parameter.START_ALPHA, 5) * reshapedNorm());
            case TRUNCATED -> new Weights.Truncated(Math.pow(settings.parameter(Parameter.START_ALPHA, 3), 2));
            case SPECTRAL, RANDOM -> new Weights.Truncated(Double.POSITIVE_INFINITY);
            case OPTIMAL -> new Weights.Optimal(1, shift(system), 0, 0);
        };
    }

    private long kept(long published, boolean roundUp) {
        double count = settings.parameter(Parameter.START_FRACTION, Double.NaN) * system.rows();
        return Double.isNaN(count) ? published : (long) (roundUp ? Math.ceil(count) : count);
    }

    private double reshapedNorm() {
        return system.meanAmplitude() * Math.sqrt(system.complexProducts() ? 4 / Math.PI : Math.PI / 2);
    }

    /** √δ′ − 1, kept positive below the threshold of weak recovery. */
    static double shift(MeasurementSystem system) {
        return Math.sqrt(Math.max(1.2, 2.0 * system.rows() / system.dimension())) - 1;
    }
}
