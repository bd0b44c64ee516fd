package io.phaseflow.internal.formula;

import io.phaseflow.InputException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The numbers, names and signs of a formula, which a parser takes one after the other. */
final class Tokens {
    /** The most characters of a formula. It bounds the work for each row, and the depth of a chain such as a + b + c. */
    static final int LONGEST = 500;

    private static final Pattern TOKEN = Pattern.compile(
            "(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?|[A-Za-z_]\\w*|\\*\\*|[<>=!]=|&&|\\|\\||[-+*/^<>(),?:]");

    /** A token and the index of its first character. The one that follows the formula is empty. */
    record Token(String text, int place) {
        boolean isName() {
            return text.matches("[A-Za-z_].*");
        }

        boolean isNumber() {
            return text.matches("[\\d.].*");
        }
    }

    final List<Token> all = new ArrayList<>();

    private final String role;
    private final String text;
    private int next;

    /** {@code role} names the formula in messages. */
    Tokens(String role, String text) {
        this.role = role;
        this.text = text;
        if (text.length() > LONGEST) {
            throw new InputException(role + " has " + text.length() + " characters, and a formula may have " + LONGEST);
        }
        Matcher matcher = TOKEN.matcher(text);
        for (int at = 0; at < text.length(); ) {
            if (Character.isWhitespace(text.charAt(at))) {
                at++;
            } else if (matcher.region(at, text.length()).lookingAt()) {
                all.add(new Token(matcher.group(), at));
                at = matcher.end();
            } else {
                throw mistake(new Token("", at), stray(text.codePointAt(at)));
            }
        }
        all.add(new Token("", text.length()));
    }

    private static String stray(int character) {
        return switch (character) {
            case '|' -> "bars mean nothing here; write r for |u|, abs(x) for |x|, and || for or";
            case '&' -> "write && for and";
            case '=' -> "write == to compare";
            default -> "this character has no meaning in a formula";
        };
    }

    Token peek() {
        return all.get(next);
    }

    Token take() {
        Token token = peek();
        next += token.text.isEmpty() ? 0 : 1;
        return token;
    }

    /** Whether the next token is one of these. */
    boolean at(String... texts) {
        return List.of(texts).contains(peek().text);
    }

    /** Takes the next token, which must be this one. */
    void expect(String wanted) {
        if (at("and", "or", "if", "else")) {
            throw mistake(peek(), "write && for and, || for or, and c ? x : y for x if c else y");
        }
        if (!at(wanted)) {
            boolean operand = peek().isName() || peek().isNumber() || at("(");
            throw mistake(
                    peek(),
                    operand
                            ? "an operator is missing; write * for a product"
                            : wanted.isEmpty()
                                    ? "'" + peek().text + "' is out of place"
                                    : "'" + wanted + "' is missing");
        }
        take();
    }

    /** An error that shows the formula on one line, with a mark before the token. */
    InputException mistake(Token token, String cause) {
        String marked = text.substring(0, token.place) + " >>>" + text.substring(token.place);
        return new InputException(role + ", at character " + (token.place + 1) + " of '"
                + marked.replaceAll("[\\s\\p{Cntrl}]+", " ").strip() + "': " + cause);
    }
}
