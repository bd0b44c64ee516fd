package io.phaseflow.spark.internal.format.text;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The lines of a text file in any common encoding, with their numbers. */
public final class TextLines {
    /** A no-break space is kept where it may group thousands, so that one number is never taken for two. */
    static final char GROUPING = '\u00A0';

    private static final Pattern SPACING =
            Pattern.compile("(?<!\\d)\\xA0|\\xA0(?!\\d{3}(?!\\d))|(?<=\\.\\d{1,30})\\xA0(?=\\d{3}\\.)");
    private static final int LONGEST_LINE = 1 << 26;

    private final Reader reader;
    private final char[] buffer = new char[1 << 15];
    private int position;
    private int limit;
    private boolean afterReturn;
    private long number;
    private boolean ended = true;

    public TextLines(Bytes bytes) throws IOException {
        reader = new InputStreamReader(bytes.stream(0, bytes.size()), charset(bytes));
    }

    /** By its byte-order mark or its zero bytes; else UTF-8 if it is that. Code pages agree on all that a number needs. */
    private static Charset charset(Bytes bytes) throws IOException {
        byte[] head = bytes.buffer(0, (int) Math.min(bytes.size(), 1 << 16), ByteOrder.BIG_ENDIAN)
                .array();
        String lead = new String(head, 0, Math.min(head.length, 4), StandardCharsets.ISO_8859_1);
        if (lead.matches("(?s)(\377\376|[^\0]\0)\0\0|\0\0(\376\377|\0[^\0])")) {
            return Charset.forName(lead.charAt(0) == 0 ? "UTF-32BE" : "UTF-32LE");
        }
        if (lead.matches("(?s)(\377\376|[^\0]\0).*")) {
            return StandardCharsets.UTF_16LE;
        }
        if (lead.matches("(?s)(\376\377|\0[^\0]).*")) {
            return StandardCharsets.UTF_16BE;
        }
        boolean utf8 = !StandardCharsets.UTF_8
                .newDecoder()
                .decode(ByteBuffer.wrap(head), CharBuffer.allocate(head.length), false)
                .isError();
        return utf8 ? StandardCharsets.UTF_8 : Charset.forName("windows-1252");
    }

    /** The number of the line returned last, from 1. */
    public long number() {
        return number;
    }

    /** False once a last line has been returned that has no end, as when a file is cut. */
    public boolean ended() {
        return ended;
    }

    /** The next line, ended by LF, CRLF or CR; null after the last. */
    public @Nullable String next() throws IOException {
        StringBuilder line = new StringBuilder();
        while (true) {
            if (position == limit) {
                limit = Math.max(0, reader.read(buffer));
                position = 0;
                if (limit == 0) {
                    ended &= line.toString().isBlank();
                    return line.isEmpty() ? null : finished(line);
                }
                if (line.length() > Math.min(LONGEST_LINE, Memory.heap() / 64)) {
                    throw new InputException("line " + (number + 1) + " is too long to read, at over " + line.length()
                            + " characters; write one row to a line, or use .npy");
                }
            }
            char c = buffer[position++];
            boolean second = afterReturn && c == '\n';
            afterReturn = c == '\r';
            if (c == 0) {
                throw new InputException(
                        "line " + (number + 1)
                                + " is not text, and the file is of no binary format that is read here; save it as .npy, .mat, HDF5 or CSV");
            }
            if (c == '\r' || (c == '\n' && !second)) {
                return finished(line);
            }
            switch (c) {
                case '\n', '\uFEFF', '\u200B', '\u001A' -> {}
                case '\u00A0', '\u202F', '\u2009' -> line.append(GROUPING);
                case '\u3000' -> line.append(' ');
                case '\u2212', '\u2013' -> line.append('-');
                // Full-width digits and signs lie at a fixed distance from their ASCII forms.
                default -> line.append(c >= '\uFF01' && c <= '\uFF5E' ? (char) (c - 0xFEE0) : c);
            }
        }
    }

    private String finished(StringBuilder line) {
        number++;
        String text = line.toString();
        return text.indexOf(GROUPING) < 0 ? text : SPACING.matcher(text).replaceAll(" ");
    }
}
