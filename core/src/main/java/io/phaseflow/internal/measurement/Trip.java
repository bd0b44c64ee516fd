package io.phaseflow.internal.measurement;

import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.Sums;

/**
 * A pass that a system has planned and not yet run, so that it can share a read of the matrix with those of others.
 *
 * @param pass what the engine is to run
 * @param asked the pass that the solver asked for
 * @param allowed the error that its products may have
 * @param error the error that they will have on the narrow copy; 0 if they do not use that
 */
public record Trip(Engine engine, Pass pass, RowPass asked, double allowed, double error) {
    public Sums run() {
        return engine.run(pass);
    }
}
