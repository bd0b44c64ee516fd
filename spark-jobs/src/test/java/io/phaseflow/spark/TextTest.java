package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.Page;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
    private static final double[] TABLE = {1.5, -2, 300, 0.04, 5, 6.25};

    @TempDir
    Path folder;

    private Path file(String text) throws IOException {
        return Files.writeString(folder.resolve("t.csv"), text);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "1.5,-2\n3e2,.04\n5,6.25",
                "1,5;-2\r\n300;0,04\r\n5;6,25\r\n",
                "1,5\t-2\r3,0E+02\t0,04\r5\t6,25",
                "  1.5   -2\n 3.0D2 0.04 # a remark\n5 +6.25\n\n",
                "\"1,5\",\"-2\"\n300,\"0,04\"\n5,\"6,25\"\n",
                "Run 7, bench B, morning\n\n# mV\nleft,right\n1.5,−2\n,\n300,0.04\n5,6.25\n",
                ",0,1\n0,1.5,-2\n1,300,0.04\n2,5,6.25\n",
                "0,1\n1.5,-2\n300,0.04\n5,6.25\n",
                "sep=;\nname;a;b\nr1;1.5;-2\nr2;300;0.04\nr3;5;6.25\n",
                "1.5,-2,\n300,0.04,\n5,6.25,\n",
                "day,a,remark,b\n2024-01-05,１．５,ok,-2\n2024-01-06,300,,0.04\n2024-01-07,5,dim,6.25\n",
                "Title\n\"\"\nb\n\n1.5\n-2\n300\n0.04\n5\n6.25\n",
                "Exposure,10\nGain,2.5\n\n1.5,-2\n300,0.04\n5,6.25\nEnd of data\nChecksum,7\n",
                "\"a\" \"b\"\n\"4\" 1.5 -2\n\"7\" 300 0.04\n\"9\" 5 6.25\n",
                "a\tb\n1\t1.5\t-2\n2\t300\t0.04\n3\t5\t6.25\n",
                ",450,532\n0,1.5,-2\n1,300,0.04\n2,5,6.25\n",
                "########\n# a,b\n1.5,-2\n#7,8\n300,0.04\n5,6.25\n",
                "name,a,b\nr1,1.5,-2\nr2,300,0.04\nr3,5,6.25\nTotal,306.5,4.29\n",
                ",a,b\n,1.5,-2\n,300,0.04\n,5,6.25\n",
                "1 1.5 -2\n2 300 0.04\n3 5 6.25\n"
            })
    void readsEachSpellingOfOneTable(String text) throws IOException {
        assertArrayEquals(TABLE, Cli.values(file(text)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"um,um", "(um),(um)", "[um],[um]"})
    void aRowOfUnitsJoinsTheHeader(String units) throws IOException {
        Path table = file("x,y\n" + units + "\n1.5,-2\n300,0.04\n5,6.25\n");
        assertArrayEquals(new double[] {-2, 0.04, 6.25}, Cli.values(Path.of(table + ":y (um)")));
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8,true",
        "UTF-16LE,true",
        "UTF-16BE,true",
        "UTF-16LE,false",
        "UTF-32LE,true",
        "windows-1252,false",
        "IBM437,false"
    })
    void readsEachEncoding(String charset, boolean mark) throws IOException {
        Path file = Files.writeString(
                folder.resolve("t.csv"),
                (mark ? "\uFEFF" : "") + "d (µm);größe\n1,5;-2\n300;0,04\n5;6,25\n",
                Charset.forName(charset));
        assertArrayEquals(TABLE, Cli.values(file));
    }

    @Test
    void readsComplexMissingAndNamedCells() throws IOException {
        assertArrayEquals(new double[] {1, 1e-3, 0, 4, 2, -2e3, -3, 0}, Cli.values(file("1+2i,(1e-3-2e+3j)\n-3i,4\n")));
        assertArrayEquals(new double[] {1, 3, 2, -4}, Cli.values(file("1 + 2i   3 - 4i\n")));
        assertArrayEquals(new double[] {1.5, Double.NaN, Double.NaN, 2}, Cli.values(file("b\n1.5\n\"\"\n#N/A\n2\n")));
        assertArrayEquals(new double[] {7.5, 8}, Cli.values(file("time,counts\n0.1,7.5\n0.2,8\n") + ":counts"));
        assertArrayEquals(new double[] {1.5, 0.04}, Cli.values(file("1,5\n0,04\n")));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "1.5,2/3.5/4,5,6|line 2 has 1 cells",
                "1.5,2/3,x4/5,6|line 2, column 2",
                "1.5x,2/3.5,4/5,6|line 1, column 1",
                "1.5x/2/3|line 1, column 1",
                "about 1.5,2/3.5,4/5,6|line 1, column 1",
                "'#VALUE!/2.5/3'|line 1, column 1",
                "1.5,2 mm/2.5,3 mm/4,5 mm|line 1, column 2",
                "1,5/2,25|--decimal",
                "1.234;2/3.500;4|--decimal",
                "1.5/2.5/total/3|line 3",
                "1.5,2/########,4/5,6|did not fit",
                "1.5/########/5|did not fit",
                "'1,5;2/#WERT!;3/2,5;1'|line 2, column 1",
                "1\u00A0234,5/2\u00A0345,25|thousands",
                "1\u00A0234/2\u00A0345/3\u00A0456|thousands",
                "450,532/0.1,0.2/0.3,0.4/0.5,0.6|--header",
                "1.5,-,2/2.5,-,3/4,-,5|column 2",
                "%%MatrixMarket matrix array real general/2 1/1.25e-03/2.5|may be cut",
                "a,b/c,d|no line"
            })
    void refusesWhatIsRaggedMistypedOrAmbiguous(String text, String cause) throws IOException {
        file(text.replace('/', '\n'));
        Cli.refused(folder, "inspect ~t.csv", cause);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                ",1.5/,2.5|''|NaN 1.5 NaN 2.5",
                "b/\"\"/1.5/2|''|NaN 1.5 2",
                ",1.5/2.5,3/7,4|''|NaN 1.5 2.5 3 7 4",
                "'#NV;3,5/2,5;1'|''|NaN 3.5 2.5 1",
                "1 +2i 3 -4i|''|1 3 2 -4",
                "'# a,b/1.5,2/3,4'|:b|2 4",
                "\"a\" \"b\"/\"1\" 7 8/\"2\" 9 10|:a|7 9"
            })
    void keepsEveryValueInItsPlace(String text, String name, String values) throws IOException {
        assertArrayEquals(
                Arrays.stream(values.split(" "))
                        .mapToDouble(Double::parseDouble)
                        .toArray(),
                Cli.values(file(text.replace('/', '\n')) + name));
    }

    @Test
    void whatIsDroppedGetsANote() throws IOException {
        file("Exposure,10\n# mV\n1.5,2,\n\n3,4,\nEND\n");
        String notes = Cli.ok(folder, "inspect ~t.csv").err();
        assertTrue(notes.contains("lines 1-2, 4, 6") && notes.contains("empty columns after column 2"), notes);
    }

    @Test
    void flagsSettleAmbiguity() throws IOException {
        file("1,5\n2,25\n");
        assertTrue(Cli.ok(folder, "inspect ~t.csv --decimal comma").out().contains("  2  float64  range 1.5 to 2.25"));
        assertTrue(Cli.ok(folder, "inspect ~t.csv --decimal point").out().contains("2x2"));
        assertTrue(Cli.ok(folder, "inspect ~t.csv --decimal point --header yes --index-column yes")
                .out()
                .contains("range 25 to 25"));
    }

    @Test
    void theSizesSettleAHeaderOfZeroAndBlankRows() throws IOException {
        Cli.ok(folder, "simulate --model real --n 4 --m 30 --out ~s");
        List<String> b = Arrays.stream(Cli.values(folder.resolve("s/b.npy")))
                .mapToObj(Double::toString)
                .collect(Collectors.toList());
        String solve = "solve --matrix ~s/A.npy --amplitudes ~t.csv --out ~o --overwrite";
        file("0\n" + String.join("\n", b));
        assertTrue(Cli.ok(folder, solve).err().contains("line 1 is a header"));
        b.set(7, "");
        file(String.join("\n", b));
        assertTrue(Cli.ok(folder, solve).err().contains("skipped: 1"));
        assertEquals("exact", Cli.result(folder.resolve("o")).get("status"));
    }

    @Test
    void matrixMarketMirrorsASymmetricHalf() throws IOException {
        assertArrayEquals(
                new double[] {1, 2, 2, 0, 0, -3, 3, 0},
                Cli.values(file("%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 2 3\n")));
        assertArrayEquals(
                new double[] {0, -1, -2, 1, 0, -3, 2, 3, 0},
                Cli.values(file("%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n")));
    }

    @Test
    void usersTextStaysText() {
        assertEquals("'=1+1,\"a,\"\"b\"\"\",-2,\n", Csv.row(List.of("=1+1", "a,\"b\"", -2.0, Double.NaN)));
        assertFalse(new Page("<script>")
                .paragraph("<script>")
                .figure(new Chart("<script>", "x", "y")
                        .line("<script>", List.of(), true)
                        .svg())
                .html()
                .contains("<script>"));
    }
}
