package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.cli.Commands;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A command run in this JVM. Words that begin with {@code ~} are paths in the test's folder. */
public record Cli(int code, String out, String err) {
    public static Cli run(Path folder, String line) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int code = Commands.run(words(folder, line).toArray(String[]::new), new PrintWriter(out), new PrintWriter(err));
        return new Cli(code, out.toString(), err.toString());
    }

    public static List<String> words(Path folder, String line) {
        return Stream.of(line.split(" "))
                .map(word -> word.startsWith("~") ? folder + "/" + word.substring(1) : word)
                .toList();
    }

    public static Cli ok(Path folder, String line) {
        Cli result = run(folder, line);
        assertEquals(0, result.code, result.toString());
        return result;
    }

    /** Asserts exit code 2 and one line of error with this in it. */
    public static void refused(Path folder, String line, String cause) {
        Cli result = run(folder, line);
        assertEquals(2, result.code, result.toString());
        List<String> errors =
                result.err.lines().filter(text -> !text.startsWith("note:")).toList();
        assertEquals(1, errors.size(), result.err);
        assertTrue(errors.get(0).contains(cause), result.err);
    }

    public static Map<String, Object> result(Path folder) throws IOException {
        return Json.read(Location.of(folder.resolve("result.json").toString()));
    }

    public static double number(Path folder, String field) throws IOException {
        return ((Number) result(folder).get(field)).doubleValue();
    }

    /** An array, copied into memory. */
    public static NdArray read(Object name) throws IOException {
        ArrayRef ref = ArrayRef.parse(name.toString());
        try (ArrayFile file = Formats.open(ref, TextOptions.DETECT)) {
            NdArray array = file.get(ref.name());
            return Views.of(array.shape(), array.readAll());
        }
    }

    public static double[] values(Object name) throws IOException {
        return read(name).readAll().vector();
    }

    public static void write(Path file, NdArray array) throws IOException {
        Formats.Output.NPY.write(array, "x", Location.of(file.toString()));
    }

    /** The values of one column of a CSV file that quotes none of the cells up to it. */
    public static List<String> column(Path file, String name) throws IOException {
        List<String> lines = Files.readAllLines(file);
        int index = List.of(lines.get(0).split(",")).indexOf(name);
        return lines.stream().skip(1).map(line -> line.split(",", -1)[index]).toList();
    }
}
