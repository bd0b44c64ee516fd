package io.phaseflow.spark.internal.format.text;

import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Views;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.StringJoiner;

/** Writes comma-separated text. Numbers keep every bit, and text stays text in a spreadsheet. */
public final class Csv {
    private Csv() {}

    /** One line. NaN is an empty cell. */
    public static String row(List<?> cells) {
        StringJoiner line = new StringJoiner(",", "", "\n");
        for (Object value : cells) {
            line.add(cell(value));
        }
        return line.toString();
    }

    private static String cell(Object value) {
        if (value instanceof Double number) {
            return number.isNaN() ? "" : number(number);
        }
        String text = value instanceof Enum<?> constant ? Names.of(constant) : value.toString();
        text = value instanceof String && !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0
                ? "'" + text
                : text;
        boolean quoted = text.contains(",") || text.contains("\"") || text.contains("\r") || text.contains("\n");
        return quoted ? '"' + text.replace("\"", "\"\"") + '"' : text;
    }

    public static String number(double value) {
        if (Double.isInfinite(value)) {
            return value > 0 ? "inf" : "-inf";
        }
        return value == Math.rint(value) && Math.abs(value) < 1e15
                ? Long.toString((long) value)
                : Double.toString(value).replace('E', 'e');
    }

    /** A line for each index of the first axis. Complex entries are {@code 1+2j}, which NumPy and MATLAB both read. */
    public static void write(NdArray array, OutputStream out) throws IOException {
        long width = array.size() / Math.max(1, Views.padded(array, 1).shape()[0]);
        Writer text = new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8));
        long[] written = {0};
        Shapes.forEachSlab(array, slab -> {
            double[] im = slab.im();
            for (int i = 0; i < slab.re().length; i++) {
                // Never a bare whole number, so that no reader takes a column for an index, or a comma for a decimal.
                text.write(decimal(slab.re()[i]));
                if (im != null) {
                    text.write((im[i] < 0 ? "-" : "+") + decimal(Math.abs(im[i])) + "j");
                }
                text.write(++written[0] % width == 0 ? '\n' : ',');
            }
        });
        text.flush();
    }

    private static String decimal(double value) {
        return Double.isInfinite(value) ? number(value) : Double.toString(value).replace('E', 'e');
    }
}
