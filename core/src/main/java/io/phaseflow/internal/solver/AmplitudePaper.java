package io.phaseflow.internal.solver;

import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;

/** The published methods for amplitudes. {@code complexStep} is TAF's μ for complex products. */
public record AmplitudePaper(MeasurementSystem system, Settings settings, double complexStep)
        implements PublishedFlow.Paper {
    private double either(double real, double complex) {
        return system.complexProducts() ? complex : real;
    }

    @Override
    public double step(int t) {

        return switch (settings.get(Key.METHOD)) {
            case RAF, AUTO -> settings.parameter(Parameter.STEP, either(2, 6));
            case TAF, AF -> settings.parameter(Parameter.STEP, either(0.6, complexStep));
            case RWF -> settings.parameter(Parameter.STEP, either(0.8, 1.2));
            case TWF -> settings.parameter(Parameter.STEP, 0.2);
            case WF ->
                Math.min(
                        1 - Math.exp(-t / settings.parameter(Parameter.RAMP, 330)),
                        settings.parameter(Parameter.STEP, 0.2));
        };
    }

    @Override
    public Misfit function(double[] z, double startSquare) {

        RowRule rule = switch (settings.get(Key.METHOD)) {
            case RAF, AUTO -> new Rules.Reweighted(settings.parameter(Parameter.BETA, either(10, 5)));
            case TAF -> new Rules.Amplitude(1 / (1 + settings.parameter(Parameter.GAMMA, 0.7)));
            case AF, RWF -> new Rules.Amplitude(0);
            case WF -> new Rules.Wirtinger(startSquare);
            case TWF -> {
                double norm = Vectors.norm(z);
                double k = system.measure(z, new PublishedFlow.IntensityMisfit())[0] / system.rows();
                yield new Rules.TruncatedWirtinger(
                        settings.parameter(Parameter.ALPHA_LOW, 0.3) * norm,
                        settings.parameter(Parameter.ALPHA_HIGH, 5) * norm,
                        settings.parameter(Parameter.ALPHA_MISFIT, 5) * k / norm);
            }
        };
        return new Misfit.OfAmplitudes(rule, settings.get(Key.BACKTRACKING));
    }

    @Override
    public double norm() {
        return 1;
    }
}
