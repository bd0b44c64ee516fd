package io.phaseflow.internal.solver;

import io.phaseflow.Status;
import io.phaseflow.internal.linear.Phase;
import java.io.Serializable;
import java.util.List;

/**
 * What a solve found. {@code holdout} is NaN if no row was held out, {@code energy} is ‖b‖², and {@code narrowBits} is
 * the width of the narrow copy that was used, or 0.
 */
public record Solution(
        double[] x,
        int n,
        Status status,
        String explanation,
        double residual,
        double holdout,
        double energy,
        int passes,
        int iterations,
        List<Step> history,
        Flaws flaws,
        boolean conjugateAmbiguous,
        int narrowBits)
        implements Serializable {
    /** The answer zero, for measurements that say nothing. */
    public static Solution blank(int n, boolean complex, String explanation) {
        return new Solution(
                new double[complex ? 2 * n : n],
                n,
                Status.UNRELIABLE,
                explanation,
                0,
                Double.NaN,
                0,
                0,
                0,
                List.of(),
                Flaws.NONE,
                false,
                0);
    }

    public Solution withVerdict(Status newStatus, String newExplanation) {
        return new Solution(
                x,
                n,
                newStatus,
                newExplanation,
                residual,
                holdout,
                energy,
                passes,
                iterations,
                history,
                flaws,
                conjugateAmbiguous,
                narrowBits);
    }

    public Solution withNarrowBits(int bits) {
        return new Solution(
                x,
                n,
                status,
                explanation,
                residual,
                holdout,
                energy,
                passes,
                iterations,
                history,
                flaws,
                conjugateAmbiguous,
                bits);
    }

    /** The error against the true signal, up to the named ambiguities. */
    public double error(double[] truth) {
        return Phase.error(x, truth, n, conjugateAmbiguous);
    }

    public List<String> ambiguities() {
        String global = x.length > n ? "global phase" : "global sign";
        return conjugateAmbiguous ? List.of(global, "complex conjugate (the matrix is real)") : List.of(global);
    }
}
