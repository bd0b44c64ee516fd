package io.phaseflow.spark.internal.format.text;

import io.phaseflow.spark.internal.storage.Bytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the first lines of a table show: its dialect, its width, and which columns are text. */
final class TableSample {
    private static final int LINES = 200;

    final TextDialect dialect;
    /** How many numbers a row has, and how many cells. */
    final int numbers;

    final int width;
    final BitSet textColumns = new BitSet();
    final boolean fractions;

    /** The lines that have a number, from the first row on. */
    private final List<String> body;

    private final List<List<String>> data;

    TableSample(Bytes bytes, TextOptions options, @Nullable TextDialect known) throws IOException {
        List<String> sample = new ArrayList<>();
        TextLines lines = new TextLines(bytes);
        long firstLine = 0;
        long characters = 0;
        for (String line = lines.next();
                line != null && sample.size() < LINES && (characters < 1 << 18 || sample.size() < 4);
                line = lines.next()) {
            if (!line.isBlank() && !TextDialect.isComment(line)) {
                firstLine = sample.isEmpty() ? lines.number() : firstLine;
                sample.add(line);
                characters += line.length();
            }
        }
        dialect = known != null ? known : TextDialect.detect(sample, firstLine, options.decimal());
        List<String> all =
                sample.stream().filter(line -> numbers(dialect.cells(line)) > 0).toList();
        // Where rows begin with numbers, lines such as "Exposure,10" are a preamble or a footer.
        List<String> plain = all.stream()
                .filter(line -> !isWords(dialect.cells(line).get(0)))
                .toList();
        body = plain.size() > 1 || (plain.size() == 1 && !plain.get(0).equals(all.get(0))) ? plain : all;
        data = body.stream().map(dialect::cells).toList();
        List<List<String>> later = data.subList(data.size() / 2, data.size());
        numbers = later.stream().mapToInt(this::numbers).max().orElse(0);
        width = later.stream().mapToInt(List::size).min().orElse(0);
        IntStream.range(0, data.size() > 1 ? width : 0)
                .filter(k -> isText(column(k, 0)))
                .forEach(textColumns::set);
        fractions = data.stream()
                .skip(1)
                .flatMap(List::stream)
                .anyMatch(cell -> parse(cell) != null && cell.matches(".*\\d[.,eE].*"));
    }

    @Nullable
    Cell parse(String cell) {
        return Cell.parse(cell, dialect.decimalComma());
    }

    int numbers(List<String> cells) {
        return (int) cells.stream()
                .filter(cell -> !cell.isEmpty() && parse(cell) != null)
                .count();
    }

    /** Whether a cell is plainly no number, nor a slip in one. */
    boolean isWords(String cell) {
        return parse(cell) == null
                && !Cell.mistyped(cell)
                && cell.matches("(?s)\\D*|.*\\p{L}{3}.*")
                && !cell.matches("[?.-]{1,2}|[+-]?\\d.*|\\S+ [+-]?\\d+[.,]\\d+");
    }

    private List<String> column(int k, int skipped) {
        return data.stream()
                .skip(skipped)
                .filter(cells -> cells.size() >= width)
                .map(cells -> cells.get(k))
                .toList();
    }

    /** Whether a column holds labels, dates or remarks: no numbers, also none with a unit or a slip in it, and no mere marks of absence. */
    private boolean isText(List<String> column) {
        List<String> filled = column.stream().filter(cell -> !cell.isEmpty()).toList();
        return filled.size() > 1
                && filled.stream()
                        .allMatch(cell -> parse(cell) == null
                                && !Cell.mistyped(cell)
                                && !cell.matches("[($]?[+-]?[\\d.,\\xA0 ]+\\D*|[?-]+"));
    }

    /** Whether the first column, after so many rows, is text or whole numbers that rise by 1. */
    boolean labelled(int skipped) {
        List<String> first = width == 0 ? List.of() : column(0, skipped);
        return isText(first)
                || (first.size() > 1
                        && first.stream().allMatch(cell -> cell.matches("\\d{1,15}"))
                        && IntStream.range(1, first.size())
                                .allMatch(k -> Long.parseLong(first.get(k)) == Long.parseLong(first.get(k - 1)) + 1));
    }

    /** R gives the names of rows no heading, and quotes them. */
    boolean rowNames() {
        return width > 1
                && numbers >= width - textColumns.cardinality()
                && (labelled(0)
                        || body.stream()
                                .allMatch(line ->
                                        line.startsWith("\"") && !line.strip().endsWith("\"")));
    }

    /** Whether the first row is rising whole numbers, such as wavelengths, over nothing but fractions. */
    boolean numericHeading() {
        if (data.size() < 4 || width < 2) {
            return false;
        }
        double[] first = data.get(0).stream().mapToDouble(this::value).toArray();
        return IntStream.range(0, first.length)
                        .allMatch(k -> first[k] == Math.rint(first[k]) && (k == 0 || first[k] > first[k - 1]))
                && data.stream()
                                .skip(1)
                                .flatMap(List::stream)
                                .mapToDouble(this::value)
                                .map(value -> value == Math.rint(value) ? 1 : 0)
                                .average()
                                .orElse(1)
                        < 0.05;
    }

    private double value(String text) {
        Cell cell = parse(text);
        return cell == null || cell.complex() ? Double.NaN : cell.re();
    }
}
