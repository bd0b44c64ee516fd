package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.spark.internal.array.Shapes;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The axes before a page's own, as the description of ImageJ, OME or tifffile states them.
 *
 * @param lead those longer than 1; none if nothing is stated
 * @param array the shape of the array that tifffile was given, if it wrote the file
 */
record StackShape(long[] lead, long[] array) {
    static StackShape of(String description, long pageSize) {
        long[] array = {};
        LongStream lead = LongStream.empty();
        Matcher shaped = Pattern.compile("^(?:\\{.*?\"shape\": ?\\[|shape=\\()(\\d{1,9}(?:, ?\\d{1,9}){0,31})[\\])]")
                .matcher(description);
        Matcher ome = Pattern.compile("<(?:\\w+:)?Pixels [^>]*DimensionOrder=\"XY(\\w{3})\"[^>]*>")
                .matcher(description);
        if (description.startsWith("ImageJ=")) {
            long[] axes = Stream.of("frames", "slices", "channels")
                    .mapToLong(axis -> number(description, "\n" + axis + "="))
                    .toArray();
            long images = number(description, "\nimages=");
            lead = Shapes.size(axes) == images ? Arrays.stream(axes) : LongStream.of(images);
        } else if (shaped.find()) {
            array = Pattern.compile(", ?")
                    .splitAsStream(shaped.group(1))
                    .mapToLong(Long::parseLong)
                    .toArray();
            int rank = array.length;
            while (rank > 0 && Shapes.size(Arrays.copyOfRange(array, rank, array.length)) < pageSize) {
                rank--;
            }
            lead = Arrays.stream(
                    array, 0, Shapes.size(Arrays.copyOfRange(array, rank, array.length)) == pageSize ? rank : 0);
        } else if (ome.find()) {
            String pixels = ome.group();
            String order = new StringBuilder(ome.group(1)).reverse().toString();
            lead = ome.find()
                    ? lead
                    : order.chars()
                            .mapToLong(axis -> number(pixels, " Size" + (char) axis + "=\"")
                                    / (axis == 'C' ? Math.max(1, number(description, "SamplesPerPixel=\"")) : 1));
        }
        return new StackShape(lead.filter(length -> length > 1).toArray(), array);
    }

    private static long number(String text, String before) {
        Matcher found = Pattern.compile(before + "(\\d{1,9})").matcher(text);
        return found.find() ? Long.parseLong(found.group(1)) : 1;
    }
}
