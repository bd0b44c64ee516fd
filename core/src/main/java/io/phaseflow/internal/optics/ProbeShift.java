package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;

/** Takes the probe's spectrum, and gives the probe at the fraction of its position. That suits one that is dark at its edges. */
public record ProbeShift(Placement placement) implements Stage {
    @Override
    public Running open(Workspace work) {
        Shifter shifter = new Shifter(work, placement, 1, false);
        Wave[] spectra = new Wave[work.modes()];
        Wave[] moved = work.take(work.modes());
        return new Running() {
            @Override
            public Wave forward(int frame, int mode, Wave in) {
                if (mode == 0) {
                    shifter.aim(frame);
                }
                spectra[mode] = in;
                return shifter.move(in, moved[mode]);
            }

            @Override
            public void back(int frame, int mode, Wave gradient, float weight) {
                shifter.back(frame, gradient, spectra[mode], weight);
            }

            @Override
            public void drainInto(double[] gradient) {
                shifter.drainInto(gradient);
            }
        };
    }
}
