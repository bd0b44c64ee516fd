package io.phaseflow.internal.measurement;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.FloatSteps;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Units;
import org.jspecify.annotations.Nullable;

/** Plans {@link FloatSteps} for a system, and counts them as its passes. */
public final class Stepper {
    private final MeasurementSystem system;
    private final Reader reader;

    private Stepper(MeasurementSystem system) {
        this.system = system;
        reader = system.reader();
    }

    /** Null unless the system is small, in this JVM, in its own variables, and multiplied in floats. */
    public static @Nullable Stepper of(MeasurementSystem system) {
        Layout layout = system.layout();
        return system.reader().inFloats()
                        && !system.isWhitened()
                        && system.costs().latency() == 0
                        && (double) layout.rows() * layout.width() <= Units.SMALL_MATRIX
                ? new Stepper(system)
                : null;
    }

    /** So many steps z ← keep·z + step·(1/m)·Aᴴc. */
    public Trip plan(double[] z, RowFunction function, int count, double keep, double step) {
        FloatSteps steps =
                FloatSteps.of(system.rowPass(z, function), system.layout().rows(), count, keep, step / system.rows());
        return new Trip(reader.engine, steps, steps.first(), system.roughness(), system.roughness());
    }

    /** Takes such steps, and returns the last point. It is null if they cannot be taken, or leave the range of floats. */
    public double @Nullable [] last(double[] z, RowFunction function, int count, double keep, double step) {
        Trip trip = plan(z, function, count, keep, step);
        FloatSteps steps = (FloatSteps) trip.pass();
        Sums sums = trip.run();
        system.charge(steps.taken(sums) ? count : 0);
        double[] last = steps.iterate(count);
        double norm = Vectors.norm(last);
        return norm > 1e-25 && norm < 1e25 ? last : null;
    }
}
