package io.phaseflow.internal.measurement;

import io.phaseflow.internal.pass.Sums;

/** The sums of a pass, and about how far its products are off; that is 0 just for those of the exact rows. */
public record Estimate(Sums sums, double error) {}
