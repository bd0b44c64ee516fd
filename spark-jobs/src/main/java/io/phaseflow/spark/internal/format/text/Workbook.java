package io.phaseflow.spark.internal.format.text;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Zip;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.IntConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** The sheets of an .xlsx file. Each is spelt out as text with tabs, so that the rules of tables are the same. */
public final class Workbook {
    public static final String MAIN = "xl/workbook.xml";
    private static final Pattern PLACE = Pattern.compile("([A-Z]{1,3})(\\d{1,7})");

    private final ArrayFile file;
    private final Bytes bytes;
    private final Map<String, Zip.Member> members;
    private final List<String> strings = new ArrayList<>();
    /** Whether each style shows a number as a date or a time. */
    private final List<Boolean> dates = new ArrayList<>();

    @FunctionalInterface
    private interface Visitor {
        void visit(XMLStreamReader element) throws XMLStreamException;
    }

    private Workbook(ArrayFile file, Bytes bytes, Map<String, Zip.Member> members) {
        this.file = file;
        this.bytes = bytes;
        this.members = members;
    }

    public static void read(ArrayFile file, Bytes bytes, Map<String, Zip.Member> members, TextOptions options)
            throws IOException {
        Workbook book = new Workbook(file, bytes, members);
        book.styles();
        book.each(
                "xl/sharedStrings.xml",
                "si",
                element -> book.strings.add(String.valueOf(inner(element).get("t"))));
        Map<String, String> targets = new HashMap<>();
        book.each(
                "xl/_rels/workbook.xml.rels",
                "Relationship",
                element -> targets.put(
                        attribute(element, "Id"),
                        "xl/" + attribute(element, "Target").replaceFirst("^/?xl/", "")));
        Map<String, String> sheets = new LinkedHashMap<>();
        book.each(
                MAIN,
                "sheet",
                element -> sheets.put(attribute(element, "name"), targets.getOrDefault(attribute(element, "id"), "")));
        sheets.forEach((name, member) -> file.tryAdding(name, false, () -> {
            Fields.require(members.containsKey(member), "the sheet is missing");
            Bytes text = book.text(member);
            if (text.size() == 0) {
                file.addOther(name, "a sheet with no numbers");
            } else {
                TextTable.read(file, text, options, name, new TextDialect('\t', false));
            }
        }));
    }

    private static String attribute(XMLStreamReader element, String name) {
        return Objects.requireNonNullElse(element.getAttributeValue(null, name), "");
    }

    /** Visits the elements of a member whose names match. No entity or document type is ever resolved. */
    private void each(String member, String names, Visitor visitor) throws IOException {
        if (!members.containsKey(member)) {
            return;
        }
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        Bytes xml = Zip.unpack(file, bytes, members.get(member));
        Set<String> wanted = Set.of(names.split(" ", -1));
        try {
            for (XMLStreamReader in = factory.createXMLStreamReader(xml.stream(0, xml.size())); in.hasNext(); ) {
                if (in.next() == XMLStreamReader.START_ELEMENT && wanted.contains(in.getLocalName())) {
                    visitor.visit(in);
                }
            }
        } catch (XMLStreamException e) {
            throw new IOException(member + " is not valid XML", e);
        }
    }

    /** The text inside an element, by the name of the child that has it. */
    private static Map<String, String> inner(XMLStreamReader in) throws XMLStreamException {
        Map<String, String> texts = new HashMap<>();
        String child = "";
        for (int depth = 1; depth > 0; ) {
            switch (in.next()) {
                case XMLStreamReader.START_ELEMENT -> {
                    depth++;
                    child = in.getLocalName();
                    texts.putIfAbsent(child, "");
                }
                case XMLStreamReader.END_ELEMENT -> {
                    depth--;
                    child = "";
                }
                case XMLStreamReader.CHARACTERS -> texts.merge(child, in.getText(), String::concat);
                default -> {}
            }
        }
        return texts;
    }

    private void styles() throws IOException {
        Map<String, String> formats = new HashMap<>();
        each("xl/styles.xml", "numFmt cellXfs xf", element -> {
            String id = attribute(element, "numFmtId");
            switch (element.getLocalName()) {
                case "numFmt" -> formats.putIfAbsent(id, attribute(element, "formatCode"));
                // The styles before these are not those of cells.
                case "cellXfs" -> dates.clear();
                default ->
                    dates.add(
                            formats.containsKey(id)
                                    ? formats.getOrDefault(id, "")
                                            .replaceAll("\"[^\"]*\"|\\[[^\\]]*\\]|[\\\\_*].", "")
                                            .matches("(?i).*[ymdhs].*")
                                    : id.matches("1[4-9]|2[0-2]|4[5-7]"));
            }
        });
    }

    /** Empty if no cell is a number. Columns that are empty before the first cell are left out. */
    private Bytes text(String member) throws IOException {
        int[] span = {Integer.MAX_VALUE, -1};
        boolean[] numbers = {false};
        cells(member, (place, text) -> {
            span[0] = Math.min(span[0], place[1]);
            span[1] = Math.max(span[1], place[1]);
            numbers[0] |= Cell.parse(text, false) != null;
        });
        LocalBytes out = file.scratch();
        if (!numbers[0]) {
            return out;
        }
        if (span[0] > 0) {
            file.note("a table begins in column " + (span[0] + 1) + "; passed over the empty ones before it");
        }
        String[] line = new String[span[1] - span[0] + 1];
        Arrays.fill(line, "");
        int[] row = {0};
        IntConsumer advance = to -> {
            Fields.require(to >= row[0], "the rows of a sheet are out of order");
            byte[] text = (String.join("\t", line) + "\n".repeat(to - row[0])).getBytes(StandardCharsets.UTF_8);
            out.append(text, 0, text.length);
            Arrays.fill(line, "");
            row[0] = to;
        };
        cells(member, (place, text) -> {
            if (place[0] != row[0]) {
                advance.accept(place[0]);
            }
            line[place[1] - span[0]] = text;
        });
        advance.accept(row[0] + 1);
        return out;
    }

    /** Each cell that is not empty, with its row and column from 0. */
    private void cells(String member, BiConsumer<int[], String> action) throws IOException {
        int[] place = {-1, -1};
        each(member, "row c", element -> {
            String given = attribute(element, "r");
            if (element.getLocalName().equals("row")) {
                place[0] = given.matches("\\d{1,7}") ? Integer.parseInt(given) - 1 : place[0] + 1;
                place[1] = -1;
                return;
            }
            Matcher named = PLACE.matcher(given);
            place[1] = named.matches()
                    ? named.group(1).chars().reduce(0, (sum, letter) -> 26 * sum + letter - 'A' + 1) - 1
                    : place[1] + 1;
            String text = cell(attribute(element, "t"), attribute(element, "s"), inner(element), given)
                    .replaceAll("[\\s\"]+", " ")
                    .strip();
            if (!text.isEmpty()) {
                action.accept(place, text);
            }
        });
    }

    private String cell(String type, String style, Map<String, String> inner, String place) {
        String value = inner.getOrDefault("v", "");
        if (value.isEmpty() && inner.containsKey("f") && !type.equals("str")) {
            throw new InputException("the formula in " + place
                    + " has no stored value; open the workbook in a spreadsheet program, and save it");
        }
        int index = type.equals("s") ? index(value) : index(style);
        Fields.require(!type.equals("s") || index < strings.size(), "the text of " + place + " is missing");
        return switch (type) {
            case "s" -> strings.get(index);
            case "inlineStr" -> inner.getOrDefault("t", "");
            case "", "n" -> !value.isEmpty() && index < dates.size() && dates.get(index) ? "a date" : value;
            default -> value;
        };
    }

    private static int index(String text) {
        return text.matches("\\d{1,9}") ? Integer.parseInt(text) : Integer.MAX_VALUE;
    }
}
