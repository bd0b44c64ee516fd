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
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table of numbers in a text file, between any preamble, header and footer, and beside any index column. */
public final class TextTable {
    private static final Pattern INDEX_NAME = Pattern.compile("(?i)|index|idx|id|row|no\\.?|nr\\.?|unnamed: 0");
    private static final Pattern TOTAL = Pattern.compile("(?i)(total|sum|mean|average)s?:?");
    private static final Pattern LENGTH_UNIT = Pattern.compile("[(\\[]?([pnuµμmc]?m|px|pixels?)[)\\]]?");

    private final ArrayFile file;
    private final TextOptions options;
    private final boolean blankRowsMissing;
    private final TableSample sample;
    private final Omissions omitted = new Omissions();
    private final Spool re;
    private @Nullable Spool im;
    private List<String> header = List.of();
    /** The cells of the last comment above the numbers, where NumPy puts a header. */
    private List<String> commented = List.of();

    private long headerLine;
    private int width = -1;
    private long rows;
    private long firstRowLine;
    private boolean[] filled = {};
    private boolean counting = true;
    private double firstIndex;
    private boolean doubtfulHeader;
    private long blankRows;
    private long pendingBlanks;
    private long leadingMissing;
    /** Why a line that began a footer was wrong, should more rows follow it. */
    private @Nullable InputException footer;

    private TextTable(ArrayFile file, Bytes bytes, TextOptions options, TableSample sample, boolean blankRowsMissing)
            throws IOException {
        this.file = file;
        this.options = options;
        this.sample = sample;
        this.blankRowsMissing = blankRowsMissing;
        re = new Spool(file.scratch());
        TextLines lines = new TextLines(bytes);
        for (String line = lines.next(); line != null; line = lines.next()) {
            line(line, lines.number());
        }
        if (rows == 0) {
            throw new InputException(
                    "no line of it is a row of numbers; it must be a table with commas, semicolons, tabs or spaces between them");
        }
    }

    public static void read(ArrayFile file, Bytes bytes, TextOptions options) throws IOException {
        read(file, bytes, options, ArrayFile.ONLY, null);
    }

    /** As the array of this name. */
    static void read(ArrayFile file, Bytes bytes, TextOptions options, String name, @Nullable TextDialect known)
            throws IOException {
        TableSample sample = new TableSample(bytes, options, known);
        TextTable table = new TextTable(file, bytes, options, sample, false);
        NdArray array = table.array();
        String prefix = name.isEmpty() ? "" : name + "/";
        file.add(name, () -> array);
        List<String> names =
                table.header.isEmpty() && table.commented.size() == table.width ? table.commented : table.header;
        for (int k = 0; k < Math.min(names.size(), table.width); k++) {
            int column = k;
            if (!names.get(k).isEmpty()) {
                file.addPart(prefix + names.get(k), () -> table.columns(column, column + 1));
            }
        }
        table.notes().forEach(note -> file.note((name.isEmpty() ? "" : name + ": ") + note));
        TextOptions headed = new TextOptions(options.decimal(), Answer.YES, options.indexColumn());
        if (table.doubtfulHeader) {
            file.addReading(
                    name,
                    "line " + table.firstRowLine + " is a header",
                    () -> new TextTable(file, bytes, headed, sample, false).array());
        }
        if (table.blankRows > 0) {
            file.addReading(
                    name,
                    "blank rows are missing measurements",
                    () -> new TextTable(file, bytes, options, sample, true).array());
        }
        if (table.endColumn() < table.width) {
            file.addReading(
                    name,
                    "the empty columns at the end are missing measurements",
                    () -> table.columns(table.firstColumn(), table.width));
        }
        if (table.firstColumn() == 0 && table.width > 1 && table.unused(0)) {
            file.addReading(name, "the empty first column is no data", () -> table.columns(1, table.endColumn()));
        }
    }

    private List<String> notes() {
        return Stream.of(
                        omitted.text(),
                        firstColumn() == 0
                                ? ""
                                : filled[0]
                                        ? "took the first column for an index; --index-column no keeps it"
                                        : "passed over the empty columns before the first heading",
                        firstColumn() == 0 && unused(0)
                                ? "the first column is empty, and counts as missing values; --index-column yes drops it"
                                : "",
                        endColumn() < width
                                ? "passed over the empty columns after column " + endColumn()
                                        + "; write NaN in them if they are missing values"
                                : "",
                        sample.textColumns.isEmpty()
                                ? ""
                                : "passed over the text in column "
                                        + sample.textColumns.stream()
                                                .mapToObj(k -> Integer.toString(k + 1))
                                                .collect(Collectors.joining(", ")),
                        width == 1 && header.size() == 1 && header.get(0).matches(".*\\d.*")
                                ? "took line " + headerLine + ", '" + header.get(0) + "', for a heading"
                                : "",
                        doubtfulHeader
                                ? "line " + firstRowLine
                                        + " may be a header of column numbers; it is data unless the sizes or --header yes say otherwise"
                                : "")
                .filter(note -> !note.isEmpty())
                .toList();
    }

    private List<String> withoutText(List<String> all) {
        return sample.textColumns.isEmpty() || all.size() < sample.width
                ? all
                : IntStream.range(0, all.size())
                        .filter(k -> !sample.textColumns.get(k))
                        .mapToObj(all::get)
                        .toList();
    }

    private void line(String line, long number) throws IOException {
        if (TextDialect.isComment(line) && !(width == 1 && line.strip().matches("#{3,}"))) {
            commented = rows == 0 ? sample.dialect.cells(line.replaceFirst("^[\\s#%/]+", "")) : commented;
            omitted.add(number);
            return;
        }
        List<String> all = sample.dialect.cells(line);
        List<String> cells = withoutText(all);
        // pandas writes a missing value that is alone in its row as two quotes.
        boolean quotes = line.strip().equals("\"\"") && sample.width == 1;
        if (cells.stream().allMatch(String::isEmpty) && !quotes) {
            pendingBlanks += rows > 0 || !header.isEmpty() ? 1 : 0;
            omitted.add(number);
        } else if (rows == 0 && quotes) {
            leadingMissing++;
        } else if (rows == 0
                && (isHeading(cells) || (options.header() == Answer.YES && header.size() != cells.size()))) {
            header = all.size() == sample.width - 1 && sample.rowNames()
                    ? withoutText(Stream.concat(Stream.of(""), all.stream()).toList())
                    : withNamesAbove(cells);
            headerLine = number;
            leadingMissing = 0;
            pendingBlanks = 0;
            omitted.add(number);
        } else if (rows > 0
                && !quotes
                && (sample.isWords(cells.get(0))
                        || TOTAL.matcher(all.get(0)).matches()
                        || line.strip().matches("#{3,}"))) {
            footer = footer != null ? footer : notANumber(number, 0, all.get(0));
            if (line.strip().matches("#{3,}")) {
                throw footer;
            }
            omitted.add(number);
        } else {
            if (footer != null) {
                throw footer;
            }
            for (; leadingMissing > 0; leadingMissing--) {
                add(List.of(""), number);
            }
            blankRows += pendingBlanks;
            for (; pendingBlanks > 0; pendingBlanks--) {
                if (blankRowsMissing) {
                    add(Collections.nCopies(width < 0 ? cells.size() : width, ""), number);
                }
            }
            add(quotes ? List.of("") : cells, number);
        }
    }

    /** A row of units below the header joins it, as in "x (um)". */
    private List<String> withNamesAbove(List<String> cells) {
        if (header.size() != cells.size()
                || cells.stream().filter(LENGTH_UNIT.asMatchPredicate()).count() < 2) {
            return cells;
        }
        return IntStream.range(0, cells.size())
                .mapToObj(k -> header.get(k) + cells.get(k).replaceFirst("^[(\\[]?(.+?)[)\\]]?$", " ($1)"))
                .toList();
    }

    private boolean isHeading(List<String> cells) {
        List<String> rest = cells.subList(1, cells.size());
        if (cells.stream().anyMatch(cell -> sample.parse(cell) == null)) {
            int numbers = sample.numbers(cells);
            boolean title = sample.isWords(cells.get(0))
                    || (sample.parse(cells.get(0)) == null
                            && cells.stream().filter(cell -> !cell.isEmpty()).count() != sample.numbers);
            return (numbers == 0 || title || numbered(rest))
                    && !((cells.size() == 1 || numbers > 0) && Cell.mistyped(cells.get(0)));
        }
        if (options.header() == Answer.NO || header.size() == cells.size()) {
            return false;
        }
        // pandas numbers the columns that have no names, and leaves the corner above its index empty.
        boolean sure = cells.size() > 1
                && (cells.get(0).isEmpty()
                        ? sample.labelled(1) || (numbered(rest) && rest.size() > 1)
                        : numbered(cells) && sample.fractions);
        doubtfulHeader = !sure && options.header() == null && header.isEmpty() && numbered(cells);
        if (!sure && options.header() == null && sample.numericHeading()) {
            throw new InputException(
                    "its first row, rising whole numbers above fractions, may be a header or data; pass --header yes or --header no");
        }
        return sure;
    }

    private static boolean numbered(List<String> cells) {
        return !cells.isEmpty()
                && IntStream.range(0, cells.size()).allMatch(k -> cells.get(k).equals(Integer.toString(k)));
    }

    private InputException notANumber(long line, int column, String text) {
        return new InputException("line " + line + ", column " + (column + 1) + ": '"
                + (text.length() > 40 ? text.substring(0, 40) + "..." : text)
                + (text.matches("#{3,}")
                        ? "' is a number that did not fit its column; widen that, and save it again"
                        : "' is not a number with a decimal " + (sample.dialect.decimalComma() ? "comma" : "point")
                                + "; correct it, or remove units and thousands separators"));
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
            Cell cell = sample.parse(text);
            if (cell == null) {
                throw notANumber(line, k, text);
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

    /** Without a header to show otherwise, an empty first column is a dead pixel, whose loss would shift all the others. */
    private int firstColumn() {
        int first = 0;
        while (first < width - 1 && unused(first) && header.size() >= endColumn()) {
            first++;
        }
        boolean pair = header.size() > 1 && header.get(1).matches("(?i)col(umn)?");
        boolean named =
                header.size() == width && INDEX_NAME.matcher(header.get(0)).matches() && !pair;
        boolean counts = counting
                && !(pair && header.size() == 2)
                && firstIndex <= 1
                && rows >= 3
                && (sample.fractions || header.size() == width || rows >= 20);
        boolean index = options.indexColumn() == null ? named || counts : options.indexColumn() == Answer.YES;
        return first == 0 && index && width > 1 && !sample.textColumns.get(0) ? 1 : first;
    }

    private int endColumn() {
        int end = width;
        while (end > 1 && unused(end - 1)) {
            end--;
        }
        return end;
    }

    private NdArray array() {
        return columns(firstColumn(), Math.max(firstColumn() + 1, endColumn()));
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
