package io.phaseflow.internal.plugin;

import io.phaseflow.InputException;
import io.phaseflow.RowRule;
import io.phaseflow.Start;
import io.phaseflow.internal.formula.Formula;
import io.phaseflow.internal.formula.Formula.Sizes;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A row rule, a spectral start or both, given as formulas. {@code given} has the values of their parameters. */
public record FormulaPlugin(
        String name,
        @Nullable String coefficient,
        @Nullable String startWeight,
        Defaults defaults,
        Map<String, Double> given)
        implements Plugin {
    /** The name of a formula that has none of its own. */
    public static final String UNNAMED = "formula";

    public static FormulaPlugin rule(String coefficient) {
        return new FormulaPlugin(UNNAMED, coefficient, null, Defaults.USUAL, Map.of());
    }

    public static FormulaPlugin start(String weight) {
        return new FormulaPlugin(UNNAMED, null, weight, Defaults.USUAL, Map.of());
    }

    private String role(String part) {
        return "the " + part + (name.equals(UNNAMED) ? "" : " of " + name);
    }

    @Override
    public boolean is(Class<?> role) {
        return (role == RowRule.class && coefficient != null) || (role == Start.class && startWeight != null);
    }

    @Override
    public <T> T as(Class<T> role, Sizes sizes) {
        if (role == RowRule.class) {
            return role.cast(
                    Formula.coefficient(role("coefficient"), Objects.requireNonNull(coefficient), given, sizes));
        }
        Formula weight = Formula.weight(role("start-weight"), Objects.requireNonNull(startWeight), given, sizes);
        Start start = equations -> equations.eigenvector(weight);
        return role.cast(start);
    }

    @Override
    public void check(Sizes sizes) {
        if (parameters().contains("step")) {
            throw new InputException(
                    "the step multiplies the coefficient already; give the parameter of " + name + " another name");
        }
        for (Class<?> role : List.of(RowRule.class, Start.class)) {
            if (is(role)) {
                Objects.requireNonNull(as(role, sizes));
            }
        }
    }

    @Override
    public Set<String> parameters() {
        Set<String> names = new TreeSet<>();
        if (coefficient != null) {
            names.addAll(Formula.parameters(role("coefficient"), coefficient));
        }
        if (startWeight != null) {
            names.addAll(Formula.parameters(role("start-weight"), startWeight));
        }
        return names;
    }

    @Override
    public Plugin with(String parameter, double value) {
        return new FormulaPlugin(name, coefficient, startWeight, defaults, Plugin.plus(given, parameter, value));
    }

    @Override
    public String identity() {
        List<String> parts = new ArrayList<>();
        if (coefficient != null) {
            parts.add("coefficient " + Formula.compact(role("coefficient"), coefficient));
        }
        if (startWeight != null) {
            parts.add("start-weight " + Formula.compact(role("start-weight"), startWeight));
        }
        if (defaults.init() != Defaults.USUAL.init()) {
            parts.add("init " + defaults.init().name().toLowerCase(Locale.ROOT).replace('_', '-'));
        }
        if (defaults.maxIterations() != Defaults.USUAL.maxIterations()) {
            parts.add("max-iterations " + defaults.maxIterations());
        }
        return String.join(", ", parts);
    }
}
