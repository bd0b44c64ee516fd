package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Vectors;
import java.util.List;
import java.util.stream.IntStream;

/** One of the eight ways to reverse and exchange the axes of positions: bit 0 reverses the rows, 1 the columns, and 2 exchanges them. */
public record Arrangement(int bits) {
    private static final List<String> NAMES = List.of(
            "as given",
            "with its rows reversed",
            "with its columns reversed",
            "with both axes reversed",
            "with its axes exchanged",
            "with its axes exchanged, and then the rows reversed",
            "with its axes exchanged, and then the columns reversed",
            "with its axes exchanged and both reversed");

    /** With the given one first. {@code twins} leaves out those that are another with both axes reversed. */
    public static List<Arrangement> all(boolean twins) {
        return IntStream.range(0, NAMES.size())
                .filter(bits -> !twins || (bits & 2) == 0)
                .mapToObj(Arrangement::new)
                .toList();
    }

    public double[] of(double[] positions) {
        return Vectors.of(positions.length, k -> positions[k ^ (bits >> 2)] * (1 - 2 * (bits >> (k % 2) & 1)));
    }

    public String text() {
        return NAMES.get(bits);
    }
}
