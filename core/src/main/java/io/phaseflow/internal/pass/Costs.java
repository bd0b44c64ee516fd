package io.phaseflow.internal.pass;

/**
 * What an engine's passes cost beyond their arithmetic, and what it can spare.
 *
 * @param latency seconds for a pass that does nothing
 * @param spareBytes memory for a narrow copy
 */
public record Costs(double latency, double spareBytes) {
    public static final Costs NONE = new Costs(0, Double.POSITIVE_INFINITY);
}
