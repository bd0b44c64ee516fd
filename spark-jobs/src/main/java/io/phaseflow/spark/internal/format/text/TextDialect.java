package io.phaseflow.spark.internal.format.text;

import io.phaseflow.InputException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How a text file separates cells and decimals. A space stands for any run of white space. */
record TextDialect(char separator, boolean decimalComma) {
    private static final Pattern GROUPED_BY_COMMA = Pattern.compile("[+-]?[1-9]\\d{0,2},\\d{3}");
    private static final Pattern GROUPED_BY_POINT = Pattern.compile("[+-]?[1-9]\\d{0,2}\\.\\d{3}");
    private static final Pattern SPACED_COMPLEX =
            Pattern.compile("(?<=[\\d.]) +([+-]) *(?=[\\d.]+([eE][+-]?\\d+)?[ij])| +([+-]) +(?=\\S+[ij])");

    /** A first cell such as #N/A, #VALUE! or ######## is a spreadsheet's, and begins a row. */
    static boolean isComment(String line) {
        String text = line.stripLeading();
        text = text.startsWith("\"") ? text.substring(1) : text;
        if (!text.startsWith("#")) {
            return text.startsWith("%") || text.startsWith("//") || text.matches("(?i)sep=.\"?");
        }
        String first = text.replaceFirst("(?s)[\\s,;|\"].*", "");
        return first.matches("#+")
                ? !text.matches("(?s)#{3,}\"?( *[,;|\t].*\\d.*| +[\\d\\s.,eE+-]+)")
                : Cell.parse(first, false) == null && !Cell.mistyped(first);
    }

    /** Splits at the separator, outside quotes. */
    List<String> cells(String line) {
        String text = separator != ' '
                ? line
                : (line.indexOf('i') < 0 && line.indexOf('j') < 0
                                ? line
                                : SPACED_COMPLEX.matcher(line).replaceAll("$1$3"))
                        .strip();
        List<String> cells = new ArrayList<>();
        boolean quoted = false;
        for (int i = 0, from = 0; i <= text.length(); i++) {
            char c = i < text.length() ? text.charAt(i) : separator;
            quoted = i < text.length() && quoted != (c == '"');
            boolean comment = c == '#' && !quoted && i > 0 && text.charAt(i - 1) == ' ' && text.startsWith(" ", i + 1);
            if (comment || (!quoted && (c == separator || (separator == ' ' && c == '\t')))) {
                if (separator != ' ' || i > from) {
                    cells.add(text.substring(from, i).replace("\"", "").strip());
                }
                from = i + 1;
                if (comment) {
                    break;
                }
            }
        }
        return cells;
    }

    private int numbers(List<String> lines) {
        return (int) lines.stream()
                .flatMap(line -> cells(line).stream())
                .filter(cell -> !cell.isEmpty() && Cell.parse(cell, decimalComma) != null)
                .count();
    }

    /** The dialect under which most of these lines are numbers; an error where two would give different numbers. */
    static TextDialect detect(List<String> lines, long firstLine, TextOptions.@Nullable Decimal decimal) {
        TextDialect best = new TextDialect(',', false);
        int most = -1;
        for (char separator : ";\t|, ".toCharArray()) {
            for (boolean comma : new boolean[] {false, true}) {
                TextDialect dialect = new TextDialect(separator, comma);
                boolean present = separator == ' '
                        || lines.stream().anyMatch(line -> dialect.cells(line).size() > 1);
                // Bare commas cannot be both separators and decimals.
                boolean possible = separator != ','
                        || !comma
                        || lines.stream().anyMatch(line -> line.matches("(?s).*\"[^\",]*\\d,\\d[^\",]*\".*"));
                int count = present && possible && (decimal == null || comma == (decimal == TextOptions.Decimal.COMMA))
                        ? dialect.numbers(lines)
                        : -1;
                if (count > most) {
                    most = count;
                    best = dialect;
                }
            }
        }
        return decimal != null ? best : best.confirmed(lines, firstLine);
    }

    private TextDialect confirmed(List<String> lines, long firstLine) {
        List<String> data = lines.stream()
                .filter(line -> numbers(List.of(line)) > 0)
                .map(String::strip)
                .toList();
        if (separator == ','
                && !decimalComma
                && data.stream().allMatch(line -> line.matches("[+-]?\\d+(,\\d+([eE][+-]?\\d+)?)?([eE][+-]?\\d+)?"))) {
            boolean twoNames = lines.stream()
                    .anyMatch(
                            line -> !data.contains(line.strip()) && cells(line).size() == 2);
            boolean ragged = data.stream().anyMatch(line -> !line.contains(","));
            boolean fraction = data.stream().anyMatch(line -> line.matches(".*,0\\d.*|-0,.*|.*,\\d{10,}.*"));
            boolean grouped =
                    data.stream().filter(line -> line.contains(",")).allMatch(GROUPED_BY_COMMA.asMatchPredicate());
            if (fraction && !grouped) {
                return new TextDialect(' ', true);
            }
            if ((ragged || !twoNames) && !data.isEmpty()) {
                throw ambiguous(
                        firstLine,
                        data.stream()
                                .filter(line -> line.contains(","))
                                .findFirst()
                                .orElse(data.get(0)),
                        "one number or two");
            }
        }
        // With semicolons a comma is the decimal sign by convention, so there it is the point that may group thousands.
        if (decimalComma != (separator == ';')) {
            List<String> marked = data.stream()
                    .flatMap(line -> cells(line).stream())
                    .filter(cell -> cell.contains(decimalComma ? "," : ".") && Cell.parse(cell, decimalComma) != null)
                    .toList();
            if (!marked.isEmpty()
                    && marked.stream()
                            .allMatch((decimalComma ? GROUPED_BY_COMMA : GROUPED_BY_POINT).asMatchPredicate())) {
                throw ambiguous(
                        firstLine,
                        marked.get(0),
                        "a fraction or a number of thousands (which must be saved without grouping)");
            }
        }
        return this;
    }

    private static InputException ambiguous(long line, String value, String readings) {
        return new InputException("from line " + line + ", '" + value + "' could be " + readings
                + "; pass --decimal comma or --decimal point");
    }
}
