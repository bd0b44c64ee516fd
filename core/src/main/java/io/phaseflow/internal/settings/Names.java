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

    /** Whether {@link #parse} takes this text. */
    public static boolean isConstant(Class<? extends Enum<?>> type, String text) {
        return all(type).contains(plain(text));
    }

    private static String plain(String text) {
        return text.strip().toLowerCase(Locale.ROOT);
    }

    public static <E extends Enum<?>> E parse(Class<E> type, String text) {
        String wanted = plain(text);
        for (E constant : type.getEnumConstants()) {
            if (of(constant).equals(wanted)) {
                return constant;
            }
        }
        throw new InputException("'" + text + "' is not one of " + String.join(", ", all(type)));
    }

    /** A number to two digits, for a sentence. Every column has a few, and {@code String.format} takes longer than its verdict. */
    public static String brief(double value) {
        double size = Math.abs(value);
        if (!(size > 1e-300 && size < 9.95)) {
            return String.format(Locale.ROOT, size == 0 || size > 1 ? "%.0f" : "%.1e", value);
        }
        int exponent = (int) Math.floor(Math.log10(size));
        long digits = Math.round(size * Math.pow(10, 1 - exponent));
        exponent += digits == 100 ? 1 : 0;
        digits = digits == 100 ? 10 : digits;
        String sign = value < 0 ? "-" : "";
        if (size >= 0.01 && exponent < 0) {
            return sign + (exponent == -1 ? "0." : "0.0") + digits;
        }
        return sign + digits / 10 + "." + digits % 10
                + (size >= 0.01 ? "" : (exponent > -10 ? "e-0" : "e-") + -exponent);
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

    /** Metres as a length with its unit, to two digits. */
    public static String length(double metres) {
        return metres < 0.99e-9
                ? brief(metres * 1e12) + " pm"
                : metres < 0.99e-6 ? brief(metres * 1e9) + " nm" : brief(metres * 1e6) + " um";
    }
}
