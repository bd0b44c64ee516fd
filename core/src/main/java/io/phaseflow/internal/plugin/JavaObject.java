package io.phaseflow.internal.plugin;

import io.phaseflow.Algorithm;
import io.phaseflow.RowRule;
import io.phaseflow.internal.formula.Formula.Sizes;
import java.io.Serializable;
import java.util.Objects;

/** A rule, a start or an algorithm that a library caller hands over. */
public record JavaObject(Serializable object) implements Plugin {
    static Defaults defaultsOf(Object method) {
        if (method instanceof Algorithm algorithm) {
            return new Defaults(Objects.requireNonNull(algorithm.init()), algorithm.maxIterations());
        }
        return method instanceof RowRule rule
                ? new Defaults(Objects.requireNonNull(rule.init()), rule.maxIterations())
                : Defaults.USUAL;
    }

    @Override
    public String name() {
        Class<?> type = object.getClass();
        return type.isHidden() || type.isAnonymousClass() ? "your method" : type.getName();
    }

    @Override
    public boolean is(Class<?> role) {
        return role.isInstance(object);
    }

    @Override
    public <T> T as(Class<T> role, Sizes sizes) {
        return role.cast(object);
    }

    @Override
    public void check(Sizes sizes) {
        if (object instanceof Algorithm algorithm) {
            algorithm.check(sizes.m(), sizes.n());
        }
    }

    @Override
    public String identity() {
        return name();
    }

    @Override
    public Defaults defaults() {
        return defaultsOf(object);
    }
}
