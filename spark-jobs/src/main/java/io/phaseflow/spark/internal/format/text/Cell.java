package io.phaseflow.spark.internal.format.text;

import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A real or complex number as text files spell it. */
record Cell(double re, double im, boolean complex) {
    private static final Cell MISSING = new Cell(Double.NaN, 0, false);
    private static final Set<String> MISSING_WORDS = Set.of(
            "",
            "nan",
            "-nan",
            "+nan",
            "na",
            "n/a",
            "#n/a",
            "null",
            "none",
            "<na>",
            "n.a.",
            "missing",
            "#nv",
            "#n/d",
            "#n/b",
            "#i/t",
            "#\u043d/\u0434",
            "nan(ind)",
            "-nan(ind)",
            "1.#qnan",
            "-1.#ind");

    /** Null if the text is not a number. An empty cell is NaN. */
    static @Nullable Cell parse(String text, boolean decimalComma) {
        if (decimalComma && text.indexOf('.') >= 0) {
            return null;
        }
        String plain = decimalComma ? text.replace(',', '.') : text;
        Double real = real(plain);
        if (real != null) {
            return new Cell(real, 0, false);
        }
        plain = plain.toLowerCase(Locale.ROOT);
        if (MISSING_WORDS.contains(plain)) {
            return MISSING;
        }
        if (plain.equals("true") || plain.equals("false")) {
            return new Cell(plain.equals("true") ? 1 : 0, 0, false);
        }
        return complex(plain.startsWith("(") && plain.endsWith(")") ? plain.substring(1, plain.length() - 1) : plain);
    }

    /** A spreadsheet's error or overflow, or a number but for one character: neither must pass for a title or a label. */
    static boolean mistyped(String cell) {
        return cell.matches("#[\\p{Lu}/0\u00A1\u00BF]+[!?]|#{3,}")
                || (cell.matches("[+-]?[\\d.,\\xA0]+([eE][+-]?\\d+)?.?[\\d.,]*([eE][+-]?\\d+)?")
                        && !cell.matches("\\d+([.,-])\\d+\\1\\d+"));
    }

    private static @Nullable Cell complex(String text) {
        // A bare i or j is a column's name far more often than the unit.
        if (text.length() < 2 || !(text.endsWith("i") || text.endsWith("j"))) {
            return null;
        }
        int sign = text.length() - 2;
        while (sign > 0 && !((text.charAt(sign) == '+' || text.charAt(sign) == '-') && text.charAt(sign - 1) != 'e')) {
            sign--;
        }
        String left = text.substring(0, sign).strip();
        String right = text.substring(sign, text.length() - 1).replaceFirst("^([+-]) +", "$1");
        // numpy.savetxt and dlmwrite may write 1+-2j.
        Double re = left.isEmpty()
                ? Double.valueOf(0)
                : real(left.endsWith("+") ? left.substring(0, left.length() - 1) : left);
        Double im = real(right.equals("+") || right.equals("-") ? right + "1" : right);
        return re == null || im == null ? null : new Cell(re, im, true);
    }

    /** Stricter than {@link Double#parseDouble}, which takes 1f, 1d and hexadecimal; but it knows Fortran's 1d3. */
    static @Nullable Double real(String text) {
        int digits = 0;
        int exponent = -1;
        boolean point = false;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= '0' && c <= '9') {
                digits++;
            } else if (c == '.' && !point && exponent < 0) {
                point = true;
            } else if ("eEdD".indexOf(c) >= 0 && exponent < 0 && digits > 0) {
                exponent = i;
                digits = 0;
            } else if ((c != '+' && c != '-') || i != exponent + 1) {
                return word(text);
            }
        }
        return digits == 0
                ? null
                : Double.valueOf(exponent < 0 ? text : text.replace('d', 'e').replace('D', 'e'));
    }

    private static @Nullable Double word(String text) {
        return switch (text.length() > 9 ? "" : text.toLowerCase(Locale.ROOT)) {
            case "inf", "+inf", "infinity", "+infinity" -> Double.POSITIVE_INFINITY;
            case "-inf", "-infinity" -> Double.NEGATIVE_INFINITY;
            case "nan", "+nan", "-nan" -> Double.NaN;
            default -> null;
        };
    }
}
