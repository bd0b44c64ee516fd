package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;

/**
 * Lets the first mode of a probe change during the scan: it gains each image of a block, times a Legendre polynomial of the time.
 *
 * @param times of each frame, from −1 to 1
 * @param spectra whether it takes and gives the probe's DFT
 */
public record Drift(double[] times, boolean spectra) implements Stage {
    public static final String BLOCK = "drift";

    /** Of degree 1 and up, with mean square 1. */
    private float weight(int frame, int index) {
        double before = 1;
        double value = times[frame];
        for (int n = 1; n <= index; n++) {
            double next = ((2 * n + 1) * times[frame] * value - n * before) / (n + 1);
            before = value;
            value = next;
        }
        return (float) (value * Math.sqrt(2 * index + 3));
    }

    @Override
    public Running open(Workspace work) {
        BlockWaves changes = new BlockWaves(work, BLOCK, spectra);
        Wave probe = work.take();
        return new Running() {
            @Override
            public Wave forward(int frame, int mode, Wave in) {
                if (mode > 0) {
                    return in;
                }
                probe.copy(in);
                for (int k = 0; k < changes.values.length; k++) {
                    work.add(probe, weight(frame, k), changes.values[k]);
                }
                return probe;
            }

            @Override
            public void back(int frame, int mode, Wave gradient, float weight) {
                for (int k = 0; mode == 0 && k < changes.values.length; k++) {
                    work.add(changes.gradients[k], weight * weight(frame, k), gradient);
                }
            }

            @Override
            public void drainInto(double[] gradient) {
                changes.drainInto(gradient);
            }
        };
    }
}
