package io.phaseflow.internal.solver;

import io.phaseflow.Iteration;
import io.phaseflow.Signal;
import io.phaseflow.internal.linear.Signals;
import java.util.function.UnaryOperator;

/** An iterate whose signal is made from that of another. */
public record MappedIteration(Iteration inner, UnaryOperator<double[]> change, int n) implements Iteration {
    @Override
    public int index() {
        return inner.index();
    }

    @Override
    public String stage() {
        return inner.stage();
    }

    @Override
    public int passes() {
        return inner.passes();
    }

    @Override
    public double residual() {
        return inner.residual();
    }

    @Override
    public Signal signal() {
        return Signals.of(change.apply(Signals.values(inner.signal())), n);
    }
}
