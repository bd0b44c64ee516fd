package io.phaseflow.spark.internal.format.text;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** The lines of a text file that are not rows of its table, for a note. */
final class Omissions {
    private static final int LISTED = 6;

    private final List<long[]> runs = new ArrayList<>();
    private long count;

    void add(long line) {
        count++;
        if (!runs.isEmpty() && runs.get(runs.size() - 1)[1] == line - 1) {
            runs.get(runs.size() - 1)[1] = line;
        } else if (runs.size() <= LISTED) {
            runs.add(new long[] {line, line});
        }
    }

    /** Empty if there are none. */
    String text() {
        return count == 0
                ? ""
                : "passed over line" + (count > 1 ? "s " : " ")
                        + runs.stream()
                                .limit(LISTED)
                                .map(run -> run[0] + (run[1] > run[0] ? "-" + run[1] : ""))
                                .collect(Collectors.joining(", "))
                        + (runs.size() > LISTED ? " and more, " + count + " in all" : "")
                        + " (headings, comments, blank rows or a footer)";
    }
}
