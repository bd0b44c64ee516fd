package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.storage.Fields;
import java.util.List;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The order of the pages that OME's TiffData elements state. */
final class OmePlanes {
    private static final Pattern PIXELS = Pattern.compile("<(?:\\w+:)?Pixels [^>]*DimensionOrder=\"XY(\\w{3})\"[^>]*>"),
            DATA = Pattern.compile("<(?:\\w+:)?TiffData\\b[^>]*>");

    private OmePlanes() {}

    private static long number(String element, String name, long otherwise) {
        Matcher found = Pattern.compile("\\s" + name + "=\"(\\d{1,9})").matcher(element);
        return found.find() ? Long.parseLong(found.group(1)) : otherwise;
    }

    /** The frames of one image, with the first axis of its dimension order running fastest. */
    static List<NdArray> ordered(String description, List<NdArray> frames) {
        Matcher pixels = PIXELS.matcher(description);
        List<String> elements =
                DATA.matcher(description).results().map(MatchResult::group).toList();
        if (!pixels.find() || elements.isEmpty()) {
            return frames;
        }
        NdArray[] ordered = new NdArray[frames.size()];
        for (String element : elements) {
            long plane = 0;
            for (int k = 2; k >= 0; k--) {
                char axis = pixels.group(1).charAt(k);
                long samples = axis == 'C' ? Math.max(1, number(description, "SamplesPerPixel", 1)) : 1;
                plane = plane * (number(pixels.group(), "Size" + axis, 1) / samples)
                        + number(element, "First" + axis, 0);
            }
            long page = number(element, "IFD", 0);
            long count = number(element, "PlaneCount", element.contains(" IFD=") ? 1 : frames.size());
            Fields.require(
                    plane >= 0 && Math.max(page, plane) + count <= frames.size(),
                    "its OME description names planes that it does not have");
            for (int k = 0; k < count; k++) {
                ordered[(int) plane + k] = frames.get((int) page + k);
            }
        }
        Fields.require(Stream.of(ordered).allMatch(Objects::nonNull), "its OME description leaves some planes out");
        return List.of(ordered);
    }

    /** How many images the description has. */
    static long images(String description) {
        return PIXELS.matcher(description).results().count();
    }
}
