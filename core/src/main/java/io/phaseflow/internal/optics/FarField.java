package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;

/** Fraunhofer propagation, or a lens: the DFT, or its adjoint if {@code inverse}. */
public record FarField(boolean inverse) implements Stage {
    @Override
    public boolean transforms() {
        return true;
    }

    @Override
    public Running open(Workspace work) {
        return new Running() {
            @Override
            public Wave forward(int frame, int mode, Wave in) {
                work.domains.toSpectrum(work.field(mode, in), inverse);
                return work.field(mode);
            }

            @Override
            public void back(int frame, int mode, Wave gradient, float weight) {
                work.domains.toSample(gradient, !inverse);
            }
        };
    }
}
