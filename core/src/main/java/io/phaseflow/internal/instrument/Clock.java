package io.phaseflow.internal.instrument;

import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Relay;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;

/** The time and the passes of one system, over all its stages. */
final class Clock {
    private final long began = System.nanoTime();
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

    private double left(Settings settings) {
        return settings.get(Key.MAX_SECONDS) - (System.nanoTime() - began) * 1e-9;
    }

    boolean over(Settings settings) {
        return left(settings) <= 0;
    }

    Settings remaining(Settings settings) {
        return settings.with(Key.MAX_SECONDS, Math.max(1e-9, left(settings)));
    }
}
