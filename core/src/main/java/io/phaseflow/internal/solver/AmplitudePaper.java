package io.phaseflow.internal.solver;

import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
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
        TileRule rule = switch (method) {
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

    /** GS is z ← A⁺(b·sgn u), a step along G⁻¹ times the gradient. */
    @Override
    public double[] direction(double[] gradient) {
        return method == Method.GS ? GramInverse.times(system, gradient) : gradient;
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
