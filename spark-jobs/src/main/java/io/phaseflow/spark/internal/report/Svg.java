package io.phaseflow.spark.internal.report;

import io.phaseflow.spark.internal.format.text.Csv;

/** An SVG drawing. It is plain text, so plots need neither a display nor fonts on the machine that makes them. */
final class Svg {
    private final StringBuilder text = new StringBuilder();

    Svg(int width, int height) {
        text.append("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"" + width + "\" height=\"" + height
                + "\" viewBox=\"0 0 " + width + " " + height
                + "\" font-family=\"Helvetica,Arial,sans-serif\" font-size=\"13\">\n");
        box(0, 0, width, height, "fill=\"#fff\"");
    }

    static String number(double value) {
        return Csv.number(Math.rint(value * 10) / 10);
    }

    void box(double x, double y, double width, double height, String style) {
        text.append("<rect x=\"" + number(x) + "\" y=\"" + number(y) + "\" width=\"" + number(width) + "\" height=\""
                + number(height) + "\" " + style + "/>\n");
    }

    void path(String steps, String style) {
        text.append("<path d=\"" + steps + "\" " + style + "/>\n");
    }

    void line(double x1, double y1, double x2, double y2, String style) {
        path("M" + number(x1) + " " + number(y1) + "L" + number(x2) + " " + number(y2), style);
    }

    /** {@code anchor} is start, middle or end. */
    void label(double x, double y, String anchor, String words, String style) {
        text.append("<text x=\"" + number(x) + "\" y=\"" + number(y) + "\" text-anchor=\"" + anchor + "\" " + style
                + ">" + Page.escape(words) + "</text>\n");
    }

    /** A title, and under it a note unless that is empty. */
    void heading(double x, String title, String note) {
        label(x, 21, "start", title, "font-size=\"14\" font-weight=\"bold\"");
        if (!note.isEmpty()) {
            label(x, 38, "start", note, "font-size=\"12\" fill=\"#444\"");
        }
    }

    static int headingWidth(String title, String note) {
        return Math.max(8 * title.length(), 6 * note.length());
    }

    static int headingHeight(String note) {
        return note.isEmpty() ? 36 : 54;
    }

    String finish() {
        return text + "</svg>\n";
    }
}
