package io.phaseflow.spark.internal.report;

import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;

/** A self-contained HTML page. */
public final class Page {
    private static final String STYLE =
            "body{font:15px/1.45 Helvetica,Arial,sans-serif;margin:1em auto;max-width:1200px;padding:0 1em;color:#222;background:#fff;overflow-wrap:break-word}"
                    + "h1{font-size:16px;color:#666}figure{display:inline-block;margin:.5em 1em .5em 0;vertical-align:top;width:530px;max-width:100%}svg{max-width:100%;height:auto}"
                    + "img{width:100%;max-height:530px;object-fit:contain;object-position:left;image-rendering:pixelated}figcaption{font-size:13px;color:#555}"
                    + "table{display:block;overflow-x:auto;border-collapse:collapse;font-size:13px;margin:1em 0}td,th{border-bottom:1px solid #ddd;padding:2px 10px;text-align:left}"
                    + ".bar{height:12px;border:1px solid #888}.ends{display:flex;justify-content:space-between;font-size:13px}"
                    + ".verdict{padding:.7em 1em;border-left:8px solid #b3261e;background:#fdecea}.verdict b{display:block;font-size:20px}.filled{aspect-ratio:4/3;object-fit:fill}.usable{border-color:#1b7a43;background:#e8f5ec}";

    private final StringBuilder html = new StringBuilder();

    public Page(String title) {
        html.append(
                "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"><title>"
                        + escape(title) + "</title><style>" + STYLE + "</style></head><body>\n<h1>" + escape(title)
                        + "</h1>\n");
    }

    static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;")
                .replaceAll("\\p{Cntrl}", " ");
    }

    public Page verdict(Outcome outcome) {
        html.append("<p class=\"verdict" + (outcome.status().usable() ? " usable" : "") + "\"><b>"
                + escape(outcome.headline()) + "</b>" + escape(outcome.explanation()) + "</p>\n");
        return this;
    }

    public Page paragraph(String text) {
        html.append("<p>" + escape(text) + "</p>\n");
        return this;
    }

    public Page figure(String svg) {
        html.append("<figure>" + svg + "</figure>\n");
        return this;
    }

    public Page picture(byte[] png, String caption) {
        return image(png, caption, "", "");
    }

    public Page picture(byte[] png, String caption, ColourBar bar) {
        return image(png, caption, "", bar.html());
    }

    /** A picture whose entries need not be square, so that it is stretched to fill its place. */
    public Page matrix(byte[] png, String caption) {
        return image(png, caption, " class=\"filled\"", "");
    }

    private Page image(byte[] png, String caption, String style, String bar) {
        html.append("<figure><img" + style + " alt=\"" + escape(caption) + "\" src=\"data:image/png;base64,"
                + Base64.getEncoder().encodeToString(png) + "\">" + bar + "<figcaption>" + escape(caption)
                + "</figcaption></figure>\n");
        return this;
    }

    public Page table(List<String> header, List<? extends List<?>> rows) {
        html.append("<table>" + row(header, "th"));
        rows.forEach(cells -> html.append(row(cells, "td")));
        html.append("</table>\n");
        return this;
    }

    private static String row(List<?> cells, String tag) {
        return cells.stream()
                .map(cell -> "<" + tag + ">" + escape(cell.toString()) + "</" + tag + ">")
                .collect(Collectors.joining("", "<tr>", "</tr>\n"));
    }

    public String html() {
        return html + "</body></html>\n";
    }
}
