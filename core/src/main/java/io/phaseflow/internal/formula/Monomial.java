package io.phaseflow.internal.formula;

import io.phaseflow.internal.formula.Expression.Constant;
import io.phaseflow.internal.formula.Expression.Variable;

/**
 * The value of a part of a formula, as uᵏ·f(r, b) with a real f. The power k says how it turns with the phase of u. Only
 * parts of equal k can be added, and a coefficient must have k = 1, since b says nothing of the global phase. So a formula in the
 * complex u is checked once, and then computed in real numbers.
 */
record Monomial(int power, Expression factor) {
    static final Monomial U = new Monomial(1, new Constant(1));

    static Monomial real(Expression value) {
        return new Monomial(0, value);
    }

    private static Expression modulusTo(int exponent) {
        return Expression.of(Operation.POWER, Variable.R, new Constant(exponent));
    }

    /** f·rᵉ, with a division where e is negative. */
    private static Expression scaled(Expression f, int exponent) {
        return Expression.of(exponent < 0 ? Operation.DIVIDE : Operation.MULTIPLY, f, modulusTo(Math.abs(exponent)));
    }

    /** The same for a real u, whose square is r², so that k is 0 or 1. */
    Monomial forRealProducts() {
        int odd = Math.floorMod(power, 2);
        return new Monomial(odd, scaled(factor, power - odd));
    }

    Monomial times(Monomial other) {
        return new Monomial(power + other.power, Expression.of(Operation.MULTIPLY, factor, other.factor));
    }

    Monomial over(Monomial other) {
        return new Monomial(power - other.power, Expression.of(Operation.DIVIDE, factor, other.factor));
    }

    Monomial negated() {
        return new Monomial(power, Expression.of(Operation.NEGATE, factor));
    }

    Monomial abs() {
        return real(scaled(Expression.of(Operation.ABS, factor), power));
    }

    /** The term over its modulus; 0 for 0. */
    Monomial sign() {
        return new Monomial(power, scaled(Expression.of(Operation.SIGN, factor), -power));
    }

    /** The conjugate of u is r²/u. */
    Monomial conjugate() {
        return new Monomial(-power, scaled(factor, 2 * power));
    }
}
