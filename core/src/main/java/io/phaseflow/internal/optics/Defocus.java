package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;

/**
 * Multiplies a pupil by its aperture, and by the known phase of each frame's plane.
 *
 * @param phase what each pixel gains from one plane to the next
 * @param planes how many each frame lies from the focus
 */
public record Defocus(double[] aperture, double[] phase, double[] planes) implements Stage {
    @Override
    public Running open(Workspace work) {
        Wave mask = work.take();
        return new Running() {
            @Override
            public Wave forward(int frame, int mode, Wave in) {
                for (int j = 0; mode == 0 && j < phase.length; j++) {
                    int pixel = work.pixel(j);
                    if (aperture[pixel] > 0) {
                        mask.re()[mask.from() + j] = (float) Math.cos(planes[frame] * phase[pixel]);
                        mask.im()[mask.from() + j] = (float) Math.sin(planes[frame] * phase[pixel]);
                    }
                }
                work.field(mode).product(mask, false, in);
                return work.field(mode);
            }

            @Override
            public void back(int frame, int mode, Wave gradient, float weight) {
                gradient.product(mask, true, gradient);
            }
        };
    }
}
