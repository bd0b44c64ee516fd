package io.phaseflow.internal.settings;

import io.phaseflow.Algorithm;
import io.phaseflow.Init;
import io.phaseflow.InputException;
import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.RowRule;
import io.phaseflow.Start;
import io.phaseflow.internal.plugin.ExternalEstimate;
import io.phaseflow.internal.plugin.JavaClass;
import io.phaseflow.internal.plugin.Plugin;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Turns the names of methods, starts and parameters into settings. {@code own} has the user's plugins that go by a name. */
public final class MethodNames {
    private MethodNames() {}

    /** The methods that need no class or formula of the user's. */
    public static List<String> builtIn() {
        List<String> names = new ArrayList<>(Names.all(Method.class));
        names.addAll(JavaClass.baselines());
        return names;
    }

    public static Settings withMethod(Settings settings, String name, Map<String, Plugin> own) {
        return Names.isConstant(Method.class, name)
                ? withMethod(settings, Names.parse(Method.class, name))
                : withMethod(settings, plugin(name, builtIn(), own));
    }

    public static Settings withMethod(Settings settings, Method method) {
        return settings.with(Key.OWN_METHOD, null).with(Key.METHOD, method);
    }

    /** A plugin that is only a start is followed by RAF. */
    public static Settings withMethod(Settings settings, Plugin method) {
        if (method.is(RowRule.class) || method.is(Algorithm.class) || method.is(ExternalEstimate.class)) {
            return settings.with(Key.METHOD, null).with(Key.OWN_METHOD, method);
        }
        Settings.require(method.is(Start.class), method.name() + " is no row rule, start or algorithm");
        return withStart(withMethod(settings, Method.RAF), method);
    }

    public static Settings withStart(Settings settings, String name, Map<String, Plugin> own) {
        return Names.isConstant(Init.class, name)
                ? settings.with(Key.OWN_START, null).with(Key.INIT, Names.parse(Init.class, name))
                : withStart(settings, plugin(name, Names.all(Init.class), own));
    }

    public static Settings withStart(Settings settings, Plugin start) {
        Settings.require(start.is(Start.class), start.name() + " is no start");
        return settings.with(Key.INIT, null).with(Key.OWN_START, start);
    }

    /** The plugin or the class of this name. {@code others} are the names that would have been right too. */
    public static Plugin plugin(String name, Collection<String> others, Map<String, Plugin> own) {
        Plugin plugin = own.containsKey(name) ? own.get(name) : JavaClass.named(name.strip());
        if (plugin == null) {
            List<String> known = new ArrayList<>(others);
            known.addAll(own.keySet());
            throw new InputException(
                    "'" + name + "' is not one of " + String.join(", ", known)
                            + ", nor a class in your jars; give those in PHASEFLOW_JARS, or to a Spark session of your own as spark.jars");
        }
        return plugin;
    }

    /** Whether the method or its start has a parameter of this name. */
    public static boolean has(Settings settings, String parameter) {
        return settings.plugins().stream()
                        .anyMatch(plugin -> plugin.parameters().contains(parameter))
                || (Names.isConstant(Parameter.class, parameter)
                        && settings.uses(Names.parse(Parameter.class, parameter)));
    }

    /** Sets each parameter in every part of the method that has it. The method and the start must be set already. */
    public static Settings withParameters(Settings settings, Map<String, Double> parameters) {
        Settings changed = settings;
        for (Map.Entry<String, Double> parameter : parameters.entrySet()) {
            changed = withParameter(changed, parameter.getKey(), parameter.getValue());
        }
        return changed;
    }

    /**
     * Sets a parameter that a rule gives itself. It reaches that rule's formulas, its start and, if the rule is the method, its step.
     * So the β of a start leaves that of RAF alone.
     */
    public static Settings withParameterOf(String rule, Settings settings, String name, double value) {
        Settings changed = settings;
        boolean inFormula = false;
        for (Key<Plugin> key : List.of(Key.OWN_METHOD, Key.OWN_START)) {
            Plugin plugin = settings.find(key);
            if (plugin != null
                    && plugin.name().equals(rule)
                    && plugin.parameters().contains(name)) {
                changed = changed.with(key, plugin.with(name, value));
                inFormula = true;
            }
        }
        boolean reaches = !inFormula
                && (name.startsWith("start-") || settings.methodName().equals(rule));
        return reaches && settings.uses(Names.parse(Parameter.class, name))
                ? changed.with(Names.parse(Parameter.class, name), value)
                : changed;
    }

    private static Settings withParameter(Settings settings, String name, double value) {
        Settings changed = settings;
        List<String> known = new ArrayList<>(Names.all(Parameter.class));
        boolean own = false;
        for (Key<Plugin> key : List.of(Key.OWN_METHOD, Key.OWN_START)) {
            Plugin plugin = settings.find(key);
            if (plugin != null && plugin.parameters().contains(name)) {
                Settings.require(Double.isFinite(value), name + " must be a finite number, not " + value);
                changed = changed.with(key, plugin.with(name, value));
                own = true;
            }
            known.addAll(0, plugin == null ? List.of() : plugin.parameters());
        }
        if (!Names.isConstant(Parameter.class, name)) {
            Settings.require(own, "the parameter '" + name + "' is not one of " + String.join(", ", known));
            return changed;
        }
        Parameter published = Names.parse(Parameter.class, name);
        return own && !settings.uses(published) ? changed : changed.with(published, value);
    }
}
