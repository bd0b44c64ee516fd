package io.phaseflow.internal.solver;

import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.settings.Settings;

/** A prior for message passing, on a signal of length 1. */
public interface Denoiser {
    /** Replaces a noisy signal by its posterior mean. Takes and returns variances, summed over the entries. */
    double denoise(double[] seen, double noise);

    /** Where GAMP under this prior ends, from a start of length 1. */
    default double[] passMessages(MeasurementSystem system, double[] start, Settings settings) {
        return new MessagePassing(new Run(system, settings, iteration -> true), system, null, start)
                .believing(this)
                .run();
    }
}
