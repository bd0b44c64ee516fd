package io.phaseflow.internal.pass;

import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Stands before an engine, and before all that are made from it. */
public record Relay(Engine engine, BiFunction<Engine, Pass, Sums> runner) implements Engine {
    @Override
    public Layout layout() {
        return engine.layout();
    }

    @Override
    public Sums run(Pass pass) {
        return runner.apply(engine, pass);
    }

    @Override
    public Engine changed(Change change) {
        return new Relay(engine.changed(change), runner);
    }

    @Override
    public Costs costs() {
        return engine.costs();
    }

    @Override
    public @Nullable SharedFacts sharedFacts() {
        return engine.sharedFacts();
    }

    @Override
    public Engine alone() {
        return sharedFacts() == null ? this : engine.alone();
    }
}
