package io.phaseflow.internal.formula;

import io.phaseflow.InputException;
import io.phaseflow.RowRule;
import io.phaseflow.Start;
import io.phaseflow.internal.formula.Expression.Constant;
import io.phaseflow.internal.formula.Expression.Scratch;
import io.phaseflow.internal.formula.Expression.Variable;
import io.phaseflow.internal.formula.Tokens.Token;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** A user's formula for a row's coefficient or weight. It is parsed into a tree of arithmetic, and never run as code. */
public final class Formula implements RowRule, Start.Weight {
    /** The names that are no parameters. */
    static final Set<String> VARIABLES = Set.of("u", "r", "b", "y", "m", "n", "pi");

    private static final long serialVersionUID = 1;
    private static final ThreadLocal<Scratch> SCRATCH = ThreadLocal.withInitial(Scratch::new);

    private final Expression expression;

    /** What a formula may know of its problem. {@code complex} says whether u = Az is. */
    public record Sizes(long m, int n, boolean complex) {}

    private Formula(Expression expression) {
        this.expression = expression;
    }

    /** The rule whose coefficient c is this formula in u, r, b and y. {@code role} names it in messages. */
    public static Formula coefficient(String role, String text, Map<String, Double> parameters, Sizes sizes) {
        Map<String, Monomial> names = names(parameters, sizes);
        names.put("u", Monomial.U);
        names.put("r", Monomial.real(Variable.R));
        Monomial c = new Parser(new Tokens(role, text), names, sizes.complex).whole();
        if (c.power() != 1) {
            throw new InputException(role + " must turn with the " + (sizes.complex ? "phase" : "sign")
                    + " of u, as u*(r - b)/r does; multiply it by u or sgn(u)");
        }
        return new Formula(c.factor());
    }

    /** The weights of a start, from a formula in b and y. */
    public static Formula weight(String role, String text, Map<String, Double> parameters, Sizes sizes) {
        return new Formula(new Parser(new Tokens(role, text), names(parameters, sizes), sizes.complex)
                .whole()
                .factor());
    }

    private static Map<String, Monomial> names(Map<String, Double> parameters, Sizes sizes) {
        Map<String, Double> numbers = new HashMap<>(parameters);
        numbers.putAll(Map.of("m", (double) sizes.m, "n", (double) sizes.n, "pi", Math.PI));
        Map<String, Monomial> names = new HashMap<>();
        numbers.forEach((name, value) -> names.put(name, Monomial.real(new Constant(value))));
        names.put("b", Monomial.real(Variable.B));
        names.put("y", Monomial.real(Expression.of(Operation.SQUARE, Variable.B)));
        return names;
    }

    /** The names in a formula that are neither variables nor functions. */
    public static Set<String> parameters(String role, String text) {
        Set<String> found = new TreeSet<>();
        List<Token> tokens = new Tokens(role, text).all;
        for (Token token : tokens) {
            if (token.isName() && !VARIABLES.contains(token.text()) && !Parser.FUNCTIONS.containsKey(token.text())) {
                found.add(token.text());
            }
        }
        return found;
    }

    /** The formula without its spaces. */
    public static String compact(String role, String text) {
        return new Tokens(role, text).all.stream().map(Token::text).collect(Collectors.joining());
    }

    @Override
    public double factor(double r, double b) {
        return expression.at(r, b);
    }

    /** The factors of so many rows. The array is one of the two given, or one that this thread's next call overwrites. */
    public double[] factors(double[] r, double[] b, int count) {
        return expression.evaluate(r, b, count, SCRATCH.get(), 0);
    }

    @Override
    public double at(double b) {
        return expression.at(0, b);
    }
}
