package io.phaseflow.internal.plugin;

import io.phaseflow.Init;
import io.phaseflow.internal.formula.Formula.Sizes;
import java.io.Serializable;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * A method, a start or an ensemble that is no constant of an enum. It has one or more roles, which are the public types
 * {@code RowRule}, {@code Start}, {@code Algorithm} and {@code MatrixEnsemble}, or {@link ExternalEstimate}. It is immutable.
 */
public interface Plugin extends Serializable {
    /** What tables and messages call it. */
    String name();

    boolean is(Class<?> role);

    /** The object that plays this role in one problem. */
    default <T> T as(Class<T> role, Sizes sizes) {
        return role.cast(this);
    }

    /** Refuses a problem that it cannot take. */
    default void check(Sizes sizes) {}

    /** The names of its own parameters. */
    default Set<String> parameters() {
        return Set.of();
    }

    /** This plugin with a value for one of its own parameters. */
    default Plugin with(String parameter, double value) {
        return this;
    }

    /** The values that have been given, with one more. */
    static Map<String, Double> plus(Map<String, Double> given, String parameter, double value) {
        Map<String, Double> more = new TreeMap<>(given);
        more.put(parameter, value);
        return more;
    }

    /** A text that changes whenever its formula or its code does. The values given to {@link #with} are no part of it. It is empty for a baseline, which like any method of ours is known by its name and the release. */
    String identity();

    /** The values that its parameters have been given. */
    default Map<String, Double> given() {
        return Map.of();
    }

    /** Whether it runs a user's code in this JVM, which may never return. */
    default boolean runsUserCode() {
        return false;
    }

    /** The start and the budget of a method, unless others are given. */
    default Defaults defaults() {
        return Defaults.USUAL;
    }

    /** What a method starts from, and how many iterations it may take. */
    record Defaults(Init init, int maxIterations) implements Serializable {
        public static final Defaults USUAL = new Defaults(Init.WEIGHTED, 1000);
    }
}
