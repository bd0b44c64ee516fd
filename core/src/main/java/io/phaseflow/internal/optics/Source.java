package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;

/**
 * The first stage: the images of a block, such as a probe or a pupil. The modes take them in turn.
 *
 * @param spectra whether it gives their DFTs, for a {@link ProbeShift}
 */
public record Source(String block, boolean spectra) implements Stage {
    @Override
    public Running open(Workspace work) {
        BlockWaves waves = new BlockWaves(work, block, spectra);
        return new Running() {
            @Override
            public Wave forward(int frame, int mode, Wave in) {
                return waves.values[mode % waves.values.length];
            }

            @Override
            public void back(int frame, int mode, Wave gradient, float weight) {
                work.add(waves.gradients[mode % waves.values.length], weight, gradient);
            }

            @Override
            public void drainInto(double[] gradient) {
                waves.drainInto(gradient);
            }
        };
    }
}
