package io.phaseflow.spark.internal.format.text;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Spool;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.text.TextOptions.Answer;
import io.phaseflow.spark.internal.storage.Bytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table of numbers in a text file, under any titles, comments and header, and beside any index column. */
public final class TextTable {
    private static final int SAMPLE_LINES = 200;
    private static final Pattern INDEX_NAME = Pattern.compile("(?i)|index|idx|id|row|no\\.?|nr\\.?|unnamed: 0");

    private final ArrayFile file;
    private final TextOptions options;
    private final boolean blankRowsMissing;
    private final TextDialect dialect;
    private final Spool re;
    private @Nullable Spool im;

    private final int commonWidth;
    private final int fullWidth;
    private final BitSet textColumns = new BitSet();
    private long headerLine;
    private final boolean fractions;
    private List<String> header = List.of();
    private int width = -1;
    private long rows;
    private long firstRowLine;
    private boolean[] filled = {};
    private boolean counting = true;
    private double firstIndex;
    private boolean doubtfulHeader;
    private long blankRows;

    private TextTable(ArrayFile file, Bytes bytes, TextOptions options, boolean blankRowsMissing) throws IOException {
        this.file = file;
        this.options = options;
        this.blankRowsMissing = blankRowsMissing;
        re = new Spool(file.scratch());
        List<String> sample = new ArrayList<>();
        TextLines lines = new TextLines(bytes);
        long firstLine = 0;
        long characters = 0;
        for (String line = lines.next();
                line != null && sample.size() < SAMPLE_LINES && (characters < 1 << 18 || sample.size() < 4);
                line = lines.next()) {
            if (!line.isBlank() && !TextDialect.isComment(line)) {
                firstLine = sample.isEmpty() ? lines.number() : firstLine;
                sample.add(line);
                characters += line.length();
            }
        }
        dialect = TextDialect.detect(sample, firstLine, options.decimal());
        List<List<String>> data = sample.stream()
                .map(dialect::cells)
                .filter(cells -> numbers(cells) > 0)
                .toList();
        List<List<String>> later = data.subList(data.size() / 2, data.size());
        commonWidth = later.stream().mapToInt(this::numbers).max().orElse(0);
        fullWidth = later.stream().mapToInt(List::size).min().orElse(0);
        IntStream.range(0, data.size() > 1 ? fullWidth : 0)
                .filter(k -> isText(data.stream()
                        .filter(cells -> cells.size() >= fullWidth)
                        .map(cells -> cells.get(k))
                        .toList()))
                .forEach(textColumns::set);
        fractions = data.stream()
                .skip(1)
                .flatMap(List::stream)
                .anyMatch(cell -> parse(cell) != null && cell.matches(".*\\d[.,eE].*"));
        parse(new TextLines(bytes));
    }

    public static void read(ArrayFile file, Bytes bytes, TextOptions options) throws IOException {
        TextTable table = new TextTable(file, bytes, options, false);
        NdArray array = table.array();
        file.add(ArrayFile.ONLY, () -> array);
        for (int k = 0; k < Math.min(table.header.size(), table.width); k++) {
            int column = k;
            if (!table.header.get(k).isEmpty()) {
                file.addPart(table.header.get(k), () -> table.columns(column, column + 1));
            }
        }
        if (table.firstColumn() > 0 && table.filled[0]) {
            file.note("took the first column for an index; --index-column no keeps it");
        }
        if (!table.textColumns.isEmpty()) {
            file.note("passed over the text in column "
                    + table.textColumns.stream()
                            .mapToObj(k -> Integer.toString(k + 1))
                            .collect(Collectors.joining(", ")));
        }
        if (table.width == 1 && table.header.size() == 1 && table.header.get(0).matches(".*\\d.*")) {
            file.note("took line " + table.headerLine + ", '" + table.header.get(0) + "', for a heading");
        }
        TextOptions headed = new TextOptions(options.decimal(), Answer.YES, options.indexColumn());
        if (table.doubtfulHeader) {
            file.note("line " + table.firstRowLine
                    + " may be a header of column numbers; it is data unless the sizes or --header yes say otherwise");
            file.addReading(
                    "line " + table.firstRowLine + " is a header",
                    () -> new TextTable(file, bytes, headed, false).array());
        }
        if (table.blankRows > 0) {
            file.addReading(
                    "blank rows are missing measurements", () -> new TextTable(file, bytes, options, true).array());
        }
    }

    private @Nullable Cell parse(String cell) {
        return Cell.parse(cell, dialect.decimalComma());
    }

    private int numbers(List<String> cells) {
        return (int) cells.stream()
                .filter(cell -> !cell.isEmpty() && parse(cell) != null)
                .count();
    }

    /** A spreadsheet's error, or a number but for one character: neither must pass for a title or a label. */
    private static boolean mistyped(String cell) {
        return cell.matches("#[A-Z/0]+[!?]")
                || (cell.matches("[+-]?[\\d.,]+([eE][+-]?\\d+)?.?[\\d.,]*([eE][+-]?\\d+)?")
                        && !cell.matches("\\d+([.,-])\\d+\\1\\d+"));
    }

    /** Whether a column holds labels, dates or remarks: no numbers, also none with a unit or a slip in it. */
    private boolean isText(List<String> column) {
        List<String> filled = column.stream().filter(cell -> !cell.isEmpty()).toList();
        return filled.size() > 1
                && filled.stream()
                        .allMatch(cell ->
                                parse(cell) == null && !mistyped(cell) && !cell.matches("[($]?[+-]?[\\d., ]+\\D*"));
    }

    private List<String> cells(String line) {
        List<String> all = dialect.cells(line);
        return textColumns.isEmpty() || all.size() < fullWidth
                ? all
                : IntStream.range(0, all.size())
                        .filter(k -> !textColumns.get(k))
                        .mapToObj(all::get)
                        .toList();
    }

    private void parse(TextLines lines) throws IOException {
        long pendingBlanks = 0;
        boolean skipFirst = options.header() == Answer.YES;
        for (String line = lines.next(); line != null; line = lines.next()) {
            if (TextDialect.isComment(line)) {
                continue;
            }
            List<String> cells = cells(line);
            // pandas writes a missing value that is alone in its row as two quotes; so do others a blank row.
            boolean quotes = line.strip().equals("\"\"");
            if (cells.stream().allMatch(String::isEmpty) && !(quotes && width == 1)) {
                pendingBlanks += rows > 0 || quotes ? 1 : 0;
            } else if (rows == 0 && (isHeading(cells) || (skipFirst && header.size() != cells.size()))) {
                header = cells;
                headerLine = lines.number();
                pendingBlanks = 0;
            } else {
                blankRows += pendingBlanks;
                for (; pendingBlanks > 0; pendingBlanks--) {
                    if (blankRowsMissing) {
                        add(Collections.nCopies(width < 0 ? cells.size() : width, ""), lines.number());
                    }
                }
                add(cells, lines.number());
            }
        }
        if (rows == 0) {
            throw new InputException(
                    "no line of it is a row of numbers; it must be a table with commas, semicolons, tabs or spaces between them");
        }
    }

    private boolean isHeading(List<String> cells) {
        if (cells.stream().anyMatch(cell -> parse(cell) == null)) {
            int numbers = numbers(cells);
            boolean title = parse(cells.get(0)) == null
                    && cells.stream().filter(cell -> !cell.isEmpty()).count() != commonWidth;
            return (numbers == 0 || title || numbered(cells.subList(1, cells.size())))
                    && !((cells.size() == 1 || numbers > 0) && mistyped(cells.get(0)));
        }
        // pandas numbers the columns that have no names.
        if (options.header() == Answer.NO || !header.isEmpty()) {
            return false;
        }
        boolean sure = cells.size() > 1
                && (cells.get(0).isEmpty() ? numbered(cells.subList(1, cells.size())) : numbered(cells) && fractions);
        doubtfulHeader = !sure && options.header() == null && numbered(cells);
        return sure;
    }

    private static boolean numbered(List<String> cells) {
        return !cells.isEmpty()
                && IntStream.range(0, cells.size()).allMatch(k -> cells.get(k).equals(Integer.toString(k)));
    }

    private void add(List<String> cells, long line) throws IOException {
        if (width < 0) {
            width = cells.size();
            filled = new boolean[width];
            firstRowLine = line;
        }
        boolean spareEnd = cells.size() > width
                ? cells.stream().skip(width).allMatch(String::isEmpty)
                : cells.size() == width - 1 && !filled[width - 1];
        if (cells.size() != width && !spareEnd) {
            throw new InputException("line " + line + " has " + cells.size() + " cells but line " + firstRowLine
                    + " has " + width + "; make the rows equally long, with NaN for a missing value");
        }
        for (int k = 0; k < width; k++) {
            String text = k < cells.size() ? cells.get(k) : "";
            Cell cell = parse(text);
            if (cell == null) {
                throw new InputException("line " + line + ", column " + (k + 1) + ": '"
                        + (text.length() > 40 ? text.substring(0, 40) + "..." : text)
                        + "' is not a number with a decimal " + (dialect.decimalComma() ? "comma" : "point")
                        + "; correct it, or remove units and thousands separators");
            }
            filled[k] |= !text.isEmpty();
            if (k == 0) {
                firstIndex = rows == 0 ? cell.re() : firstIndex;
                counting &= cell.re() == firstIndex + rows && text.chars().allMatch(Character::isDigit);
            }
            store(cell);
        }
        rows++;
    }

    private void store(Cell cell) throws IOException {
        if (cell.complex() && im == null) {
            im = new Spool(file.scratch());
            while (im.count() < re.count()) {
                im.add(0);
            }
        }
        re.add(cell.re());
        if (im != null) {
            im.add(cell.im());
        }
    }

    private boolean unused(int column) {
        return !filled[column] && (column >= header.size() || header.get(column).isEmpty());
    }

    private int firstColumn() {
        int first = 0;
        while (first < width - 1 && unused(first)) {
            first++;
        }
        boolean named = header.size() == width
                && INDEX_NAME.matcher(header.get(0)).matches()
                && !(width > 1 && header.get(1).matches("(?i)col(umn)?"));
        boolean counts = counting
                && !(header.size() == 2 && header.get(1).matches("(?i)col(umn)?"))
                && firstIndex <= 1
                && rows >= 3
                && (fractions || header.size() == width || rows >= 20);
        boolean index = options.indexColumn() == null ? named || counts : options.indexColumn() == Answer.YES;
        return first == 0 && index && width > 1 && !textColumns.get(0) ? 1 : first;
    }

    private NdArray array() {
        int first = firstColumn();
        int end = width;
        while (end > first + 1 && unused(end - 1)) {
            end--;
        }
        return columns(first, end);
    }

    private NdArray columns(int from, int to) {
        NdArray all = Views.range(
                Views.join(re.array(rows, width), im == null ? null : im.array(rows, width), Scalar.FLOAT64),
                1,
                from,
                to - from);
        return to - from == 1 ? Views.permuted(all, new int[] {0}) : all;
    }
}
