package io.phaseflow.spark.internal.format.detector;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The fields of a header in text, whose names are taken without regard to case. */
record Header(Map<String, String> fields) {
    /** From the pattern's first two groups. */
    static Header of(String text, Pattern field) {
        return new Header(field.matcher(text)
                .results()
                .collect(Collectors.toMap(
                        found -> found.group(1).toLowerCase(Locale.ROOT),
                        found -> found.group(2).strip(),
                        (first, later) -> first)));
    }

    /** At most so many bytes of a file, one for each character. */
    static String text(Bytes bytes, long from, int most) throws IOException {
        return new String(
                bytes.buffer(from, (int) Math.min(most, bytes.size() - from), ByteOrder.BIG_ENDIAN)
                        .array(),
                StandardCharsets.ISO_8859_1);
    }

    /** In lower case; empty if it is missing. */
    String word(String name) {
        return fields.getOrDefault(name, "").toLowerCase(Locale.ROOT);
    }

    boolean has(String name) {
        return fields.containsKey(name);
    }

    long number(String name) {
        Fields.require(word(name).matches("\\d{1,15}"), "its header has no valid " + name);
        return Long.parseLong(word(name));
    }

    /** One frame as it is, and several as a stack. */
    static void addFrames(ArrayFile file, List<NdArray> frames) {
        Settings.require(
                frames.stream()
                        .allMatch(frame ->
                                Arrays.equals(frame.shape(), frames.get(0).shape())),
                "its frames differ in size; the frames of a stack must be alike");
        NdArray array = frames.size() == 1 ? frames.get(0) : Views.pages(new long[] {frames.size()}, frames);
        file.addPicture(ArrayFile.ONLY, () -> array);
    }
}
