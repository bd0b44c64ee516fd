package io.phaseflow.internal.formula;

import io.phaseflow.internal.formula.Expression.Constant;
import io.phaseflow.internal.formula.Tokens.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Supplier;

/**
 * Reads a formula by recursive descent. From the loosest binding to the tightest, it has {@code ?:}, {@code ||}, {@code &&},
 * one comparison, {@code + -}, {@code * /}, a sign, and {@code ^}, which groups from the right.
 */
final class Parser {
    /** The most brackets, signs and exponents within one another. */
    static final int DEEPEST = 32;

    /** The greatest power of u. */
    private static final int HIGHEST = 64;

    /** The functions, with the numbers of their arguments. */
    static final Map<String, Integer> FUNCTIONS = Map.ofEntries(
            Map.entry("abs", 1),
            Map.entry("sgn", 1),
            Map.entry("sign", 1),
            Map.entry("conj", 1),
            Map.entry("sqrt", 1),
            Map.entry("exp", 1),
            Map.entry("log", 1),
            Map.entry("tanh", 1),
            Map.entry("min", 2),
            Map.entry("max", 2),
            Map.entry("pow", 2),
            Map.entry("if", 3));

    private final Tokens tokens;
    private final Map<String, Monomial> names;
    private final boolean complex;
    private int depth;

    /** {@code names} has the variables and parameters, and {@code complex} says whether u is. */
    Parser(Tokens tokens, Map<String, Monomial> names, boolean complex) {
        this.tokens = tokens;
        this.names = names;
        this.complex = complex;
    }

    Monomial whole() {
        Monomial term = choice();
        tokens.expect("");
        return term;
    }

    private Monomial nested(Supplier<Monomial> part) {
        if (++depth > DEEPEST) {
            throw tokens.mistake(tokens.peek(), "a formula may be nested " + DEEPEST + " deep");
        }
        Monomial term = part.get();
        depth--;
        return term;
    }

    private Monomial choice() {
        Monomial condition = joined("||", Operation.OR, () -> joined("&&", Operation.AND, this::comparison));
        if (!tokens.at("?")) {
            return condition;
        }
        Token mark = tokens.take();
        Monomial yes = nested(this::choice);
        tokens.expect(":");
        return chosen(mark, condition, yes, nested(this::choice));
    }

    private Monomial chosen(Token place, Monomial condition, Monomial yes, Monomial no) {
        return new Monomial(
                commonPower(place, yes, no),
                Expression.of(Operation.IF, real(place, condition), yes.factor(), no.factor()));
    }

    private Monomial joined(String sign, Operation operation, Supplier<Monomial> operand) {
        Monomial term = operand.get();
        while (tokens.at(sign)) {
            term = ofReals(tokens.take(), operation, term, operand.get());
        }
        return term;
    }

    private boolean atComparison() {
        return tokens.at("<", "<=", ">", ">=", "==", "!=");
    }

    private Monomial comparison() {
        Monomial left = sum();
        if (!atComparison()) {
            return left;
        }
        Token sign = tokens.take();
        Monomial right = sum();
        if (atComparison()) {
            throw tokens.mistake(tokens.peek(), "join two comparisons with &&, as in 1 < r && r < 2");
        }
        return switch (sign.text()) {
            case "<" -> ofReals(sign, Operation.LESS, left, right);
            case "<=" -> ofReals(sign, Operation.AT_MOST, left, right);
            case ">" -> ofReals(sign, Operation.LESS, right, left);
            case ">=" -> ofReals(sign, Operation.AT_MOST, right, left);
            case "==" -> ofReals(sign, Operation.EQUAL, left, right);
            default -> ofReals(sign, Operation.UNEQUAL, left, right);
        };
    }

    private Monomial sum() {
        Monomial sum = product();
        while (tokens.at("+", "-")) {
            Token sign = tokens.take();
            Monomial next = product();
            Operation operation = sign.text().equals("+") ? Operation.ADD : Operation.SUBTRACT;
            sum = new Monomial(commonPower(sign, sum, next), Expression.of(operation, sum.factor(), next.factor()));
        }
        return sum;
    }

    private Monomial product() {
        Monomial product = signed();
        while (tokens.at("*", "/")) {
            Token sign = tokens.take();
            product = reduced(sign, sign.text().equals("*") ? product.times(signed()) : product.over(signed()));
        }
        return product;
    }

    private Monomial signed() {
        if (tokens.at("+", "-")) {
            return tokens.take().text().equals("-") ? nested(this::signed).negated() : nested(this::signed);
        }
        Monomial base = operand();
        return tokens.at("^", "**") ? raised(tokens.take(), base, nested(this::signed)) : base;
    }

    private Monomial raised(Token place, Monomial base, Monomial exponent) {
        if (base.power() == 0) {
            return ofReals(place, Operation.POWER, base, exponent);
        }
        if (!(real(place, exponent) instanceof Constant whole && whole.value() == Math.rint(whole.value()))) {
            throw tokens.mistake(place, "a power of u must be a whole number; write r for |u|");
        }
        // The cast saturates, so a huge exponent is refused like a large one.
        int power = (int) (base.power() * whole.value());
        return reduced(place, new Monomial(power, Expression.of(Operation.POWER, base.factor(), whole)));
    }

    private Monomial reduced(Token place, Monomial term) {
        if (term.power() > HIGHEST || term.power() < -HIGHEST) {
            throw tokens.mistake(place, "a power of u may be at most " + HIGHEST);
        }
        return complex ? term : term.forRealProducts();
    }

    private Monomial operand() {
        Token token = tokens.take();
        if (token.text().equals("(")) {
            Monomial inner = nested(this::choice);
            tokens.expect(")");
            return inner;
        }
        if (token.isNumber()) {
            double value = Double.parseDouble(token.text());
            if (Double.isInfinite(value)) {
                throw tokens.mistake(token, "this number is too large");
            }
            return Monomial.real(new Constant(value));
        }
        if (!token.isName()) {
            throw tokens.mistake(token, "a number, a name or a bracket must come here");
        }
        Monomial known = names.get(token.text());
        if (known != null) {
            return known;
        }
        if (tokens.at("(") || FUNCTIONS.containsKey(token.text())) {
            return call(token);
        }
        throw tokens.mistake(
                token,
                Formula.VARIABLES.contains(token.text())
                        ? "the weight of a start comes before any iterate, so it depends on b and not on u or r"
                        : "'" + token.text() + "' has no value; give it one as a parameter, or use one of "
                                + String.join(", ", new TreeSet<>(names.keySet())));
    }

    private Monomial call(Token name) {
        Integer count = FUNCTIONS.get(name.text());
        if (count == null) {
            throw tokens.mistake(
                    name,
                    "there is no function '" + name.text() + "'; there are "
                            + String.join(", ", new TreeSet<>(FUNCTIONS.keySet())));
        }
        if (!tokens.at("(")) {
            throw tokens.mistake(name, name.text() + " needs its argument in brackets");
        }
        List<Monomial> arguments = new ArrayList<>();
        do {
            tokens.take();
            arguments.add(nested(this::choice));
        } while (tokens.at(","));
        tokens.expect(")");
        if (arguments.size() != count) {
            throw tokens.mistake(name, name.text() + " takes " + count + (count == 1 ? " argument" : " arguments"));
        }
        Monomial x = arguments.get(0);
        return switch (name.text()) {
            case "abs" -> x.abs();
            case "sgn", "sign" -> x.sign();
            case "conj" -> complex ? x.conjugate() : x;
            case "sqrt" -> Monomial.real(Expression.of(Operation.SQRT, real(name, x)));
            case "exp" -> Monomial.real(Expression.of(Operation.EXP, real(name, x)));
            case "log" -> Monomial.real(Expression.of(Operation.LOG, real(name, x)));
            case "tanh" -> Monomial.real(Expression.of(Operation.TANH, real(name, x)));
            case "min" -> ofReals(name, Operation.MIN, x, arguments.get(1));
            case "max" -> ofReals(name, Operation.MAX, x, arguments.get(1));
            case "pow" -> raised(name, x, arguments.get(1));
            default -> chosen(name, x, arguments.get(1), arguments.get(2));
        };
    }

    private Monomial ofReals(Token place, Operation operation, Monomial x, Monomial y) {
        return Monomial.real(Expression.of(operation, real(place, x), real(place, y)));
    }

    private Expression real(Token place, Monomial term) {
        if (term.power() != 0) {
            throw tokens.mistake(
                    place,
                    "'" + place.text() + "' cannot take a value that has the " + phase() + " of u; write r for |u|");
        }
        return term.factor();
    }

    /** Zero has every phase, so it goes with any term. */
    private int commonPower(Token place, Monomial x, Monomial y) {
        if (x.power() != y.power() && !x.factor().is(0) && !y.factor().is(0)) {
            throw tokens.mistake(
                    place,
                    "the two sides of '" + place.text() + "' do not have the same " + phase()
                            + "; write b*sgn(u) for b with that of u, and r for |u|");
        }
        return x.factor().is(0) ? y.power() : x.power();
    }

    private String phase() {
        return complex ? "phase" : "sign";
    }
}
