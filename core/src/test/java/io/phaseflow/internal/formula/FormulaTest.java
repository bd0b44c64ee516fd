package io.phaseflow.internal.formula;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.InputException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.complex.Complex;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The language against plain complex arithmetic, on formulas that are drawn at random. */
class FormulaTest {
    private static final int CHOICE = 0, SUM = 1, PRODUCT = 2, SIGNED = 3, ATOM = 4;

    /** A text with no more brackets than it needs, how tightly it binds, and its value at u and b. */
    private record Drawn(String text, int binding, BiFunction<Complex, Double, Complex> value) {
        String at(int least) {
            return binding >= least ? text : "(" + text + ")";
        }

        Drawn in(String function, UnaryOperator<Complex> f) {
            return new Drawn(function + "(" + text + ")", ATOM, (u, b) -> f.apply(value.apply(u, b)));
        }

        Drawn with(String sign, int level, Drawn right, BinaryOperator<Complex> f) {
            return new Drawn(
                    at(level) + sign + right.at(level + 1),
                    level,
                    (u, b) -> f.apply(value.apply(u, b), right.value.apply(u, b)));
        }
    }

    private static Formula parse(String text, boolean complex) {
        return Formula.coefficient("c", text, Map.of("beta", 1.5), new Formula.Sizes(7, 3, complex));
    }

    private static Drawn leaf(Random random, int power) {
        if (power != 0) {
            String text = power == 1 ? "u" : "u^" + power;
            return new Drawn(text, power == 1 ? ATOM : SIGNED, (u, b) -> u.pow(power));
        }
        return List.of(
                        new Drawn("r", ATOM, (u, b) -> new Complex(u.abs())),
                        new Drawn("b", ATOM, (u, b) -> new Complex(b)),
                        new Drawn("y", ATOM, (u, b) -> new Complex(b * b)),
                        new Drawn("beta", ATOM, (u, b) -> new Complex(1.5)),
                        new Drawn("m / n", PRODUCT, (u, b) -> new Complex(7.0 / 3)),
                        new Drawn("1", ATOM, (u, b) -> Complex.ONE),
                        new Drawn(".25e1", ATOM, (u, b) -> new Complex(2.5)))
                .get(random.nextInt(7));
    }

    /** A formula that turns with this power of the phase of u. */
    private static Drawn draw(Random random, int power, int depth) {
        if (depth == 0) {
            return leaf(random, power);
        }
        int other = random.nextInt(3) - 1;
        Drawn same = draw(random, power, depth - 1);
        return switch (random.nextInt(power == 0 ? 13 : 8)) {
            case 0 -> same.with(" + ", SUM, draw(random, power, depth - 1), Complex::add);
            case 1 -> same.with("-", SUM, draw(random, power, depth - 1), Complex::subtract);
            case 2 ->
                draw(random, power - other, depth - 1)
                        .with("*", PRODUCT, draw(random, other, depth - 1), Complex::multiply);
            case 3 -> draw(random, power + other, depth - 1).with(" / ", PRODUCT, leaf(random, other), Complex::divide);
            case 4 ->
                new Drawn(
                        "-" + same.at(SIGNED),
                        SIGNED,
                        (u, b) -> same.value.apply(u, b).negate());
            case 5 -> draw(random, -power, depth - 1).in("conj", Complex::conjugate);
            case 6 -> leaf(random, power).in("sgn", z -> z.divide(z.abs()));
            case 7 -> choice(random, same, draw(random, power, depth - 1));
            case 8 -> draw(random, other, depth - 1).in("abs", z -> new Complex(z.abs()));
            case 9 -> same.in("tanh", z -> new Complex(Math.tanh(z.getReal())));
            case 10 -> leaf(random, 0).in("log", Complex::log);
            case 11 -> leaf(random, 0).in("sqrt", Complex::sqrt).in("exp", Complex::exp);
            default ->
                new Drawn(same.at(ATOM) + "**2", SIGNED, (u, b) -> {
                    Complex base = same.value.apply(u, b);
                    return base.multiply(base);
                });
        };
    }

    private static Drawn choice(Random random, Drawn yes, Drawn no) {
        String condition = "r >= b/1.7 && b < 1.5 || r > 1.8";
        boolean call = random.nextBoolean();
        return new Drawn(
                call
                        ? "if(" + condition + ", " + yes.text + ", " + no.text + ")"
                        : condition + " ? " + yes.text + " : " + no.text,
                call ? ATOM : CHOICE,
                (u, b) -> ((u.abs() >= b / 1.7 && b < 1.5) || u.abs() > 1.8 ? yes : no).value.apply(u, b));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRandomFormulaHasTheValueOfComplexArithmeticInEachRowOfATile(boolean complex) {
        Random random = new Random(1);
        for (int trial = 0; trial < 3000; trial++) {
            Drawn drawn = draw(random, 1, random.nextInt(4));
            Formula formula = parse(drawn.text, complex);
            double[] r = random.doubles(5, 0.3, 2).toArray();
            double[] b = random.doubles(5, 0.3, 2).toArray();
            double[] tile = formula.factors(r, b, r.length).clone();
            for (int i = 0; i < r.length; i++) {
                double angle = complex ? 7 * random.nextDouble() : Math.PI * random.nextInt(2);
                Complex u = new Complex(r[i] * Math.cos(angle), r[i] * Math.sin(angle));
                Complex c = drawn.value.apply(u, b[i]);
                assertEquals(formula.factor(r[i], b[i]), tile[i], drawn.text);
                assertEquals(0, c.subtract(u.multiply(tile[i])).abs(), 1e-9 * (1 + c.abs()), drawn.text);
            }
        }
    }

    @Test
    void aDamagedFormulaIsReadOrRefusedInOneLine() {
        Random random = new Random(2);
        String signs = "urby0.e()^*/+-,?:<>=!&|$\"\\\n\0é ";
        int refused = 0;
        for (int trial = 0; trial < 20_000; trial++) {
            StringBuilder text = new StringBuilder(draw(random, 1, 2).text);
            int at = random.nextInt(text.length());
            text.replace(at, at + random.nextInt(3), "" + signs.charAt(random.nextInt(signs.length())));
            try {
                parse(text.toString(), true).factors(new double[] {1}, new double[] {2}, 1);
            } catch (InputException e) {
                assertEquals(1, e.getMessage().lines().count(), e.getMessage());
                refused++;
            }
        }
        assertTrue(refused > 10_000 && refused < 20_000, refused + " were refused");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            u*-2^2; -4
            u*2^3^2; 512
            u*2^-1; 0.5
            u*(8 - 4 - 2); 2
            u*8/4/2; 1
            u*(1 || 0 && 0); 1
            u*(0 ? 1 : 0 ? 2 : 3); 3
            u*(1 + 1 == 2)*(r != b)*(r <= r); 1
            u*min(r, b)*max(r, 1)*pow(r, 2)*pi/pi; 54
            r > b ? sign(u) : 0; 0.3333333333333333
            """)
    void operatorsBindAsInMathematics(String text, double factor) {
        assertEquals(factor, parse(text, true).factor(3, 2), 1e-13);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            u - b; 3; b*sgn(u)
            u*(r - b; 9; ')' is missing
            u*(r - b)); 10; out of place
            2u; 2; write * for a product
            u*|u|; 3; write r for |u|
            u*betta; 3; 'betta' has no value
            u*sin(r); 3; no function 'sin'
            u*min(r); 3; takes 2 arguments
            u*(1 < r < 2); 10; &&
            u*(r > 1 and b > 1); 10; && for and
            u*(u > 0); 6; write r for |u|
            u^0.5; 2; whole number
            u^99; 2; at most 64
            u*1e999; 3; too large
            u*; 3; must come here
            (u^2 - y)*u; 6; the same phase
            """)
    void aMistakeIsShownAtItsPlace(String text, int place, String cause) {
        String message =
                assertThrows(InputException.class, () -> parse(text, true)).getMessage();
        assertTrue(message.contains("at character " + place + " ") && message.contains(cause), message);
        assertTrue(message.contains(">>>" + text.substring(place - 1)), message);
    }

    @Test
    void onlyRealProductsHaveARealSquareAndEveryCoefficientTurnsWithU() {
        assertEquals(5, parse("(u^2 - y)*u", false).factor(3, 2));
        assertThrows(InputException.class, () -> parse("r - b", false));
        assertThrows(InputException.class, () -> Formula.weight("w", "r*b", Map.of(), new Formula.Sizes(1, 1, false)));
    }

    @Test
    void lengthAndDepthAreLimited() {
        assertEquals(250, parse("u" + "+u".repeat(249) + " ", true).factor(1, 1));
        assertTrue(assertThrows(InputException.class, () -> parse("u" + "+u".repeat(250), true))
                .getMessage()
                .contains("may have 500"));
        for (String[] nest : new String[][] {{"(", ")"}, {"-", ""}, {"abs(", ")"}, {"1^", ""}, {"0?1:", ""}}) {
            parse("u*(" + nest[0].repeat(31) + "1" + nest[1].repeat(31) + ")", true);
            String deeper = "u*(" + nest[0].repeat(32) + "1" + nest[1].repeat(32) + ")";
            assertTrue(assertThrows(InputException.class, () -> parse(deeper, true))
                    .getMessage()
                    .contains("32 deep"));
        }
    }
}
