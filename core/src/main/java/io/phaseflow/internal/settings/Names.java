package io.phaseflow.internal.settings;

import io.phaseflow.InputException;
import io.phaseflow.Term;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The spelling of enum constants for users: lower case, with hyphens. */
public final class Names {
    private Names() {}

    public static String of(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public static <E extends Enum<?>> List<String> all(Class<E> type) {
        return Arrays.stream(type.getEnumConstants()).map(Names::of).toList();
    }

    public static <E extends Enum<?>> E parse(Class<E> type, String text) {
        int index = all(type).indexOf(text.strip().toLowerCase(Locale.ROOT));
        if (index < 0) {
            throw new InputException("'" + text + "' is not one of " + String.join(", ", all(type)));
        }
        return type.getEnumConstants()[index];
    }

    /** A number to two digits, for a sentence. */
    public static String brief(double value) {
        double size = Math.abs(value);
        return String.format(Locale.ROOT, size == 0 || size >= 10 ? "%.0f" : size >= 0.01 ? "%.2g" : "%.1e", value);
    }

    /** The terms in a list with commas or plus signs; none for {@code none}, and null for {@code auto}. */
    public static @Nullable Set<Term> terms(String text) {
        return text.equals("auto")
                ? null
                : Stream.of(text.split("[,+]", -1))
                        .filter(name -> !text.equals("none"))
                        .map(name -> parse(Term.class, name))
                        .collect(Collectors.toCollection(TreeSet::new));
    }

    /** The inverse of {@link #terms}. */
    public static String fit(@Nullable Set<Term> terms) {
        return terms == null
                ? "auto"
                : terms.isEmpty() ? "none" : terms.stream().map(Names::of).collect(Collectors.joining(","));
    }

    /** A count of entries, or 0 for {@code auto}. */
    public static int sparsity(String text) {
        Settings.require(
                text.matches("auto|[1-9]\\d{0,8}"), "sparse takes a count of entries, or auto; not '" + text + "'");
        return text.equals("auto") ? 0 : Integer.parseInt(text);
    }
}
