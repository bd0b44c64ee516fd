package io.phaseflow.internal.plugin;

import io.phaseflow.Algorithm;
import io.phaseflow.InputException;
import io.phaseflow.MatrixEnsemble;
import io.phaseflow.RowRule;
import io.phaseflow.Start;
import io.phaseflow.internal.baseline.Fienup;
import io.phaseflow.internal.baseline.Kaczmarz;
import io.phaseflow.internal.baseline.PhaseLift;
import io.phaseflow.internal.baseline.PhaseMax;
import io.phaseflow.internal.formula.Formula.Sizes;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A class that is named in a flag or a sweep: a baseline, or one of the user's. Each problem gets a new object of it. Its public
 * fields of type double are its parameters, and {@code given} has the values that they are set to.
 */
public record JavaClass(String name, Class<?> type, Defaults defaults, Map<String, Double> given) implements Plugin {
    private static final List<Class<?>> BASELINES =
            List.of(Kaczmarz.class, PhaseMax.class, Fienup.class, PhaseLift.class);
    private static final List<Class<?>> ROLES =
            List.of(RowRule.class, Start.class, Algorithm.class, MatrixEnsemble.class);

    /** The names of the baselines. */
    public static List<String> baselines() {
        return BASELINES.stream()
                .map(type -> type.getSimpleName().toLowerCase(Locale.ROOT))
                .toList();
    }

    /** Null if there is no such class. None of a class's code runs unless it has one of the roles. */
    public static @Nullable JavaClass named(String text) {
        int baseline = baselines().indexOf(text.toLowerCase(Locale.ROOT));
        Class<?> type = baseline >= 0 ? BASELINES.get(baseline) : load(text);
        if (type == null) {
            return null;
        }
        String name = baseline >= 0 ? baselines().get(baseline) : type.getName();
        if (ROLES.stream().noneMatch(role -> role.isAssignableFrom(type))) {
            throw new InputException("the class " + name + " implements none of "
                    + ROLES.stream().map(Class::getName).collect(Collectors.joining(", ")));
        }
        if (Modifier.isAbstract(type.getModifiers())
                || Stream.of(type.getDeclaredConstructors()).noneMatch(made -> made.getParameterCount() == 0)) {
            throw new InputException(
                    "the class " + name
                            + " needs a constructor without arguments; it must not be abstract, and must be static if it is nested");
        }
        Object sample = new JavaClass(name, type, Defaults.USUAL, Map.of()).create();
        return new JavaClass(name, type, UserCode.call(name, () -> JavaObject.defaultsOf(sample)), Map.of());
    }

    /** A nested class may be named as in Java's source, with a dot. */
    private static @Nullable Class<?> load(String text) {
        if (!text.matches("[\\p{L}_$][\\p{L}\\p{N}_$.]{0,400}")) {
            return null;
        }
        ClassLoader loader = Objects.requireNonNullElse(
                Thread.currentThread().getContextClassLoader(), JavaClass.class.getClassLoader());
        try {
            return Class.forName(text, false, loader);
        } catch (ClassNotFoundException e) {
            return text.contains(".") ? load(text.replaceFirst("\\.([^.]*)$", "\\$$1")) : null;
        } catch (LinkageError e) {
            throw new InputException("the class " + text + " cannot be loaded: " + e, e);
        }
    }

    private Object create() {
        return UserCode.call(name, () -> {
            Constructor<?> constructor = type.getDeclaredConstructor();
            constructor.setAccessible(true);
            Object object = constructor.newInstance();
            for (Map.Entry<String, Double> parameter : given.entrySet()) {
                Field field = type.getField(parameter.getKey());
                field.setAccessible(true);
                field.setDouble(object, parameter.getValue());
            }
            return object;
        });
    }

    @Override
    public boolean is(Class<?> role) {
        return role.isAssignableFrom(type);
    }

    @Override
    public <T> T as(Class<T> role, Sizes sizes) {
        return role.cast(create());
    }

    @Override
    public void check(Sizes sizes) {
        if (is(Algorithm.class)) {
            Algorithm algorithm = as(Algorithm.class, sizes);
            UserCode.call(name, () -> {
                algorithm.check(sizes.m(), sizes.n());
                return algorithm;
            });
        }
    }

    @Override
    public Set<String> parameters() {
        return Stream.of(type.getFields())
                .filter(field -> field.getType() == double.class
                        && (field.getModifiers() & (Modifier.STATIC | Modifier.FINAL)) == 0)
                .map(Field::getName)
                .collect(Collectors.toSet());
    }

    @Override
    public Plugin with(String parameter, double value) {
        return new JavaClass(name, type, defaults, Plugin.plus(given, parameter, value));
    }

    @Override
    public String identity() {
        return runsUserCode() ? "class " + ClassDigest.of(type) : "";
    }

    @Override
    public boolean runsUserCode() {
        return !BASELINES.contains(type);
    }
}
