package io.phaseflow.internal.model.user;

import io.phaseflow.Precision;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.LinearModel;
import io.phaseflow.internal.pass.Layout;
import org.jspecify.annotations.Nullable;

/** b = |Ax| for an {@link io.phaseflow.Operator}, which holds its own entries. */
public record UserModel() implements LinearModel {
    @Override
    public String name() {
        return "operator";
    }

    /** An operator cannot be cut into blocks. */
    @Override
    public int perBlock(Layout layout, long units) {
        return Math.toIntExact(layout.units());
    }

    @Override
    public double bytes(Layout layout, Precision precision) {
        return 0;
    }

    @Override
    public int @Nullable [] seen(MeasurementSystem system) {
        return null;
    }
}
