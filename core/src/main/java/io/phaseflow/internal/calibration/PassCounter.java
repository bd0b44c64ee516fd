package io.phaseflow.internal.calibration;

import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Relay;

/** Counts the passes of one system, over all its stages. */
final class PassCounter {

    private int passes;

    Engine counting(Engine engine) {
        return new Relay(engine, (inner, pass) -> {
            passes += pass.point().length > 0 || pass.bulky() ? 1 : 0;
            return inner.run(pass);
        });
    }

    int passes() {
        return passes;
    }
}
