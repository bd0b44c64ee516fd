package io.phaseflow.internal.solver;

import io.phaseflow.InputException;
import io.phaseflow.Parameter;
import io.phaseflow.RowRule;
import io.phaseflow.internal.formula.Formula;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.plugin.UserCode;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;

/** A user's row rule or formula as the passes take it. What it throws, or a factor that is no number, becomes an error that names it. */
record OwnRule(String name, RowRule rule) implements TileRule {
    /** The amplitudes are about 1. Beyond this modulus the iterates are blowing up, and an overflow is not the rule's fault. */
    private static final double BLOWING_UP = 100;

    /** The descent of the published methods, with this rule and a constant step. */
    static PublishedFlow.Paper paper(Plugin method, MeasurementSystem system, Settings settings) {
        RowRule rule = method.as(RowRule.class, settings.sizes(system.layout()));
        double step = settings.parameter(
                Parameter.STEP, UserCode.call(method.name(), () -> rule.step(system.complexProducts())));
        Settings.require(
                step > 0 && Double.isFinite(step), "the step of " + method.name() + " must be above 0, not " + step);
        return new Steady(new Misfit.OfAmplitudes(new OwnRule(method.name(), rule), false), step);
    }

    private record Steady(Misfit function, double step) implements PublishedFlow.Paper {
        @Override
        public double step(int t) {
            return step;
        }

        @Override
        public Misfit function(double[] z, double startSquare, double mean) {
            return function;
        }

        @Override
        public double norm() {
            return 1;
        }

        @Override
        public boolean steady() {
            return true;
        }
    }

    @Override
    public double factor(double r, double b) {
        try {
            return rule.factor(r, b);
        } catch (Exception | Error e) {
            throw UserCode.failure(name, e);
        }
    }

    @Override
    public void toFactors(double[] r, double[] b, int count) {
        double[] factors = rule instanceof Formula formula ? formula.factors(r, b, count) : null;
        for (int i = 0; i < count; i++) {
            double factor = !(r[i] > 0) ? 0 : factors != null ? factors[i] : factor(r[i], b[i]);
            if (!Double.isFinite(factor) && r[i] < BLOWING_UP) {
                throw new InputException("the coefficient of " + name + " is " + factor + " at r = " + Names.brief(r[i])
                        + " and b = " + Names.brief(b[i]));
            }
            r[i] = factor;
        }
    }
}
