package io.phaseflow.internal.solver;

import io.phaseflow.Status;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.verdict.Verdict;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/** What a solve found. */
public record Solution(
        double[] x,
        int n,
        boolean conjugateAmbiguous,
        Verdict verdict,
        Residuals residuals,
        Trace trace,
        Flaws flaws,
        Fitted fitted)
        implements Serializable {
    /** {@code holdout} is NaN if no row was held out, and {@code energy} is ‖b‖². */
    public record Residuals(double fitted, double holdout, double energy) implements Serializable {}

    /** How the run went. {@code narrowBits} is the width of the narrow copy that was used, or 0. */
    public record Trace(int passes, int iterations, List<Step> history, int narrowBits) implements Serializable {}

    /** The answer zero, for measurements that say nothing. */
    public static Solution blank(int n, boolean complex, String explanation) {
        return new Solution(
                new double[complex ? 2 * n : n],
                n,
                false,
                Verdict.unreliable(explanation),
                new Residuals(0, Double.NaN, 0),
                new Trace(0, 0, List.of(), 0),
                Flaws.NONE,
                Fitted.NOTHING);
    }

    public Solution with(Verdict other) {
        return new Solution(x, n, conjugateAmbiguous, other, residuals, trace, flaws, fitted);
    }

    public Solution with(Flaws other) {
        return new Solution(x, n, conjugateAmbiguous, verdict, residuals, trace, other, fitted);
    }

    public Solution with(Trace other) {
        return new Solution(x, n, conjugateAmbiguous, verdict, residuals, other, flaws, fitted);
    }

    public Solution with(double[] signal, int size, Fitted other) {
        return new Solution(signal, size, conjugateAmbiguous, verdict, residuals, trace, flaws, other);
    }

    /** The same with a history that goes on from an earlier one. */
    public Solution after(Trace earlier) {
        List<Step> history = new ArrayList<>(earlier.history);
        List<Step> steps = trace.history;
        int before = earlier.passes
                + trace.passes
                - (steps.isEmpty() ? 0 : steps.get(steps.size() - 1).passes());
        steps.forEach(
                step -> history.add(new Step(history.size(), step.stage(), before + step.passes(), step.residual())));
        return with(new Trace(
                earlier.passes + trace.passes,
                Math.max(0, history.size() - 1),
                history,
                Math.max(earlier.narrowBits, trace.narrowBits)));
    }

    /** The same with so many more passes. */
    public Solution charged(int more) {
        return with(new Trace(trace.passes + more, trace.iterations, trace.history, trace.narrowBits));
    }

    public Status status() {
        return verdict.status();
    }

    public String explanation() {
        return verdict.explanation();
    }

    public double residual() {
        return residuals.fitted;
    }

    public int passes() {
        return trace.passes;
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
