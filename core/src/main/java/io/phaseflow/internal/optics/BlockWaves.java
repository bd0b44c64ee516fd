package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;

/** The images of a parameter block as waves, or as their spectra, with the gradient by each. */
final class BlockWaves {
    final Wave[] values;
    final Wave[] gradients;
    private final Workspace work;
    private final int at;
    private final boolean spectra;

    BlockWaves(Workspace work, String block, boolean spectra) {
        this.work = work;
        this.spectra = spectra;
        at = work.unknowns.at(block);
        values = work.take(work.unknowns.size(block) / (2 * work.shape.size()));
        gradients = work.take(values.length);
        for (int k = 0; k < values.length; k++) {
            region(k).load(work.z, values[k]);
            if (spectra) {
                work.domains.toSpectrum(values[k], false);
            }
        }
    }

    private Region region(int index) {
        return Region.of(work.shape, at + 2 * work.shape.size() * index, work.domains.swapsSample);
    }

    void drainInto(double[] gradient) {
        for (int k = 0; k < values.length; k++) {
            if (spectra) {
                work.domains.toSample(gradients[k], true);
            }
            region(k).add(gradients[k], gradient);
        }
    }
}
