package io.phaseflow.internal.solver;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Engine;

/** One gradient pass of RAF, for the benchmarks. */
public final class RafPass {
    private RafPass() {}

    public static Runnable on(Engine engine) {
        MeasurementSystem system = MeasurementSystem.of(engine, engine.layout().complex(), 0, 0);
        double[] z = new Draws(1, "point", 0).direction(system.dimension());
        Misfit function = new Misfit.OfAmplitudes(new Rules.Reweighted(10), false);
        return () -> system.pass(z, function);
    }
}
