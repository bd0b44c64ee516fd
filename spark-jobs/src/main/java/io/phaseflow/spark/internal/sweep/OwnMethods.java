package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Init;
import io.phaseflow.internal.formula.Formula;
import io.phaseflow.internal.plugin.FormulaPlugin;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.plugin.Plugin.Defaults;
import io.phaseflow.internal.settings.MethodNames;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The methods that a sweep defines under names of its own: the formulas of its section {@code rules}, and Python functions. */
final class OwnMethods {
    private static final List<String> RULE_KEYS =
            List.of("coefficient", "start-weight", "step", "init", "max-iterations", "parameters");

    /** A formula is first read for real products, which allow the most. Each cell then reads it for its own. */
    private static final Formula.Sizes ANY = new Formula.Sizes(2, 1, false);

    private final Map<String, Plugin> plugins = new LinkedHashMap<>();
    private final Map<String, Map<String, List<Double>>> parameters = new HashMap<>();

    OwnMethods(SweepFile file, List<? extends Plugin> functions) {
        SweepFile rules = file.section("rules");
        for (String name : rules.keys()) {
            rules.at(name, () -> checkName(name));
            read(name, rules, Variants.parameters(file));
        }
        for (Plugin function : functions) {
            checkName(function.name());
            plugins.put(function.name(), function);
        }
    }

    private void checkName(String name) {
        Settings.require(
                name.matches("[\\p{L}_][\\p{L}\\p{N}_-]{0,59}"),
                "'" + name + "' cannot name a method; use letters, digits, _ and -");
        String plain = name.toLowerCase(Locale.ROOT);
        Settings.require(
                !MethodNames.builtIn().contains(plain)
                        && !Names.isConstant(Init.class, name)
                        && !plain.equals(Variant.DEFAULT),
                "'" + name + "' is the name of a built-in method or start; give yours another");
        Settings.require(!plugins.containsKey(name), "two of your methods are named '" + name + "'");
    }

    private void read(String name, SweepFile rules, Map<String, List<Double>> swept) {
        SweepFile rule = rules.section(name);
        rule.checkKeys(RULE_KEYS);
        rules.at(name, () -> checkParts(rule));
        Defaults defaults = new Defaults(
                rule.one("init", text -> Names.parse(Init.class, text), Names.of(Defaults.USUAL.init())),
                rule.one("max-iterations", text -> Grid.count(text, 0), "" + Defaults.USUAL.maxIterations()));
        Map<String, List<Double>> values = Variants.parameters(rule);
        if (rule.has("step")) {
            values.put("step", rule.list("step", Grid::positive, null));
        }
        Map<String, Double> first = new HashMap<>();
        List.of(values, swept).forEach(lists -> lists.forEach((key, list) -> first.put(key, list.get(0))));
        String coefficient = rule.text("coefficient");
        String weight = rule.text("start-weight");
        rule.at("coefficient", () -> new FormulaPlugin(name, coefficient, null, defaults, first).check(ANY));
        rule.at("start-weight", () -> new FormulaPlugin(name, null, weight, defaults, first).check(ANY));
        Plugin plugin = new FormulaPlugin(name, coefficient, weight, defaults, Map.of());
        Settings alone = MethodNames.withMethod(Settings.DEFAULTS, plugin);
        for (String key : values.keySet()) {
            rules.at(
                    name,
                    () -> Settings.require(
                            plugin.parameters().contains(key)
                                    || (MethodNames.has(alone, key)
                                            && (coefficient != null || key.startsWith("start-"))),
                            "neither its formulas nor its start has the parameter " + key));
        }
        plugins.put(name, plugin);
        parameters.put(name, values);
    }

    private static void checkParts(SweepFile rule) {
        Settings.require(
                rule.has("coefficient") || rule.has("start-weight"),
                "a rule needs a coefficient, such as \"u*(r - b)/r\", or a start-weight");
        Settings.require(!rule.has("init") || !rule.has("start-weight"), "give either init or start-weight, not both");
        Settings.require(
                rule.has("coefficient") || !(rule.has("step") || rule.has("max-iterations")),
                "step and max-iterations belong to a rule with a coefficient");
    }

    Map<String, Plugin> plugins() {
        return plugins;
    }

    /** The values that the rule of this name gives its parameters; none for any other name. */
    Map<String, List<Double>> parameters(String name) {
        return parameters.getOrDefault(name, Map.of());
    }
}
