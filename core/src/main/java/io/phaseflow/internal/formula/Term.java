package io.phaseflow.internal.formula;

import io.phaseflow.internal.formula.Expression.Constant;
import io.phaseflow.internal.formula.Expression.Variable;

/**
 * The value of a part of a formula, as uᵏ·f(r, b) with a real f. The power k says how it turns with the phase of u. Only
 * parts of equal k can be added, and a coefficient must have k = 1, since b says nothing of the global phase. So a formula in the
 * complex u is checked once, and then computed in real numbers.
 */
record Term(int power, Expression factor) {
    static final Term U = new Term(1, new Constant(1));

    static Term real(Expression value) {
        return new Term(0, value);
    }

    private static Expression modulusTo(int exponent) {
        return Expression.of(Operation.POWER, Variable.R, new Constant(exponent));
    }

    /** f·rᵉ, with a division where e is negative. */
    private static Expression scaled(Expression f, int exponent) {
        return Expression.of(exponent < 0 ? Operation.DIVIDE : Operation.MULTIPLY, f, modulusTo(Math.abs(exponent)));
    }

    /** The same for a real u, whose square is r², so that k is 0 or 1. */
    Term forRealProducts() {
        int odd = Math.floorMod(power, 2);
        return new Term(odd, scaled(factor, power - odd));
    }

    Term times(Term other) {
        return new Term(power + other.power, Expression.of(Operation.MULTIPLY, factor, other.factor));
    }

    Term over(Term other) {
        return new Term(power - other.power, Expression.of(Operation.DIVIDE, factor, other.factor));
    }

    Term negated() {
        return new Term(power, Expression.of(Operation.NEGATE, factor));
    }

    Term abs() {
        return real(scaled(Expression.of(Operation.ABS, factor), power));
    }

    /** The term over its modulus; 0 for 0. */
    Term sign() {
        return new Term(power, scaled(Expression.of(Operation.SIGN, factor), -power));
    }

    /** The conjugate of u is r²/u. */
    Term conjugate() {
        return new Term(-power, scaled(factor, 2 * power));
    }
}
