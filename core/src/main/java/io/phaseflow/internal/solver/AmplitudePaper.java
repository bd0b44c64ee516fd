package io.phaseflow.internal.solver;

import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.verdict.Conditioning;
import org.jspecify.annotations.Nullable;

/** The steps and row rules of the published methods for amplitudes. */
public final class AmplitudePaper implements PublishedFlow.Paper {
    private final MeasurementSystem system;
    private final Settings settings;
    private final Method method;
    private final double fullStep;

    /** The row function, once it is known to be the same at every step. */
    private @Nullable Misfit constant;

    /** {@code complexStep} is TAF's μ for complex products. */
    public AmplitudePaper(MeasurementSystem system, Settings settings, double complexStep) {
        this.system = system;
        this.settings = settings;
        method = settings.get(Key.METHOD);
        fullStep = settings.parameter(
                Parameter.STEP,
                switch (method) {
                    case RAF, AUTO -> either(2, 6);
                    case TAF, AF -> either(0.6, complexStep);
                    case RWF -> either(0.8, 1.2);
                    case TWF, WF -> 0.2;
                    case GS -> 1;
                });
    }

    private double either(double real, double complex) {
        return system.complexProducts() ? complex : real;
    }

    @Override
    public double step(int t) {
        return method == Method.WF
                ? Math.min(1 - Math.exp(-t / settings.parameter(Parameter.RAMP, 330)), fullStep)
                : fullStep;
    }

    @Override
    public @Nullable RowFunction preliminary() {
        return method == Method.TWF ? new IntensityMisfit() : null;
    }

    @Override
    public Misfit function(double[] z, double startSquare, double mean) {
        if (constant != null) {
            return constant;
        }
        RowRule rule = switch (method) {
            case RAF, AUTO -> new Rules.Reweighted(settings.parameter(Parameter.BETA, either(10, 5)));
            case TAF -> new Rules.Amplitude(1 / (1 + settings.parameter(Parameter.GAMMA, 0.7)));
            case AF, RWF, GS -> new Rules.Amplitude(0);
            case WF -> new Rules.Wirtinger(startSquare);
            case TWF -> {
                double norm = Vectors.norm(z);
                yield new Rules.TruncatedWirtinger(
                        settings.parameter(Parameter.ALPHA_LOW, 0.3) * norm,
                        settings.parameter(Parameter.ALPHA_HIGH, 5) * norm,
                        settings.parameter(Parameter.ALPHA_MISFIT, 5) * mean / norm);
            }
        };
        Misfit function = new Misfit.OfAmplitudes(rule, settings.get(Key.BACKTRACKING));
        constant = method == Method.TWF ? null : function;
        return function;
    }

    @Override
    public boolean steady() {
        return method != Method.WF && method != Method.TWF && method != Method.GS;
    }

    @Override
    public double norm() {
        return 1;
    }

    /** GS is z ← A⁺(b·sgn u), a step along G⁻¹ times the gradient. Without a factor of G, conjugate gradients find that. */
    @Override
    public double[] direction(double[] gradient) {
        if (method != Method.GS) {
            return gradient;
        }
        Conditioning known = Gram.stored(system) && Gram.fits(system)
                ? Conditioning.factored(system, true)
                : Model.of(system.layout()).conditioning(system);
        Whitening whitening = known.whitening();
        double[] rest = whitening.applyTransposed(gradient);
        if (known.white()) {
            return whitening.apply(rest);
        }
        double[] sum = new double[rest.length];
        double[] along = rest;
        double first = Vectors.dot(rest, rest);
        for (double square = first, steps = 0; square > 1e-16 * first && steps < 200; steps++) {
            double[] image = Gram.times(system.whitened(whitening), along);
            double length = square / Vectors.dot(along, image);
            Vectors.add(sum, length, along);
            rest = Vectors.sum(rest, -length, image);
            along = Vectors.sum(rest, Vectors.dot(rest, rest) / square, along);
            square = Vectors.dot(rest, rest);
        }
        return whitening.apply(sum);
    }

    /** Σ|y − |u|²|: TWF's mean misfit must be known before any row's gradient. */
    private record IntensityMisfit() implements RowFunction {
        @Override
        public int statistics() {
            return 1;
        }

        @Override
        public void apply(Tile tile, double[] sums) {
            double[] r = tile.moduli();
            for (int i = 0; i < tile.count; i++) {
                sums[0] += Math.abs((r[i] - tile.b[i]) * (r[i] + tile.b[i]));
            }
        }
    }
}
