package io.phaseflow.internal.solver;

import io.phaseflow.internal.measurement.Survey;
import io.phaseflow.internal.measurement.Survey.Sum;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/** How many rows were skipped or read otherwise than as given. */
public record Flaws(long missing, long negative, long zeroRows, long saturated) implements Serializable {
    public static final Flaws NONE = new Flaws(0, 0, 0, 0);

    public static Flaws of(Survey survey) {
        return new Flaws(
                survey.count(Sum.MISSING),
                survey.count(Sum.NEGATIVE),
                survey.count(Sum.ZERO_ROWS),
                survey.count(Sum.SATURATED));
    }

    public Flaws withNegative(long count) {
        return new Flaws(missing, count, zeroRows, saturated);
    }

    public Flaws plus(Flaws other) {
        return new Flaws(
                missing + other.missing,
                negative + other.negative,
                Math.max(zeroRows, other.zeroRows),
                saturated + other.saturated);
    }

    public List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        if (missing > 0) {
            warnings.add("missing (NaN) measurements skipped: " + missing);
        }
        if (negative > 0) {
            warnings.add("negative measurements counted as zero: " + negative);
        }
        if (zeroRows > 0) {
            warnings.add("all-zero rows of A skipped: " + zeroRows);
        }
        if (saturated > 0) {
            warnings.add("saturated measurements taken as lower bounds: " + saturated);
        }
        return List.copyOf(warnings);
    }
}
