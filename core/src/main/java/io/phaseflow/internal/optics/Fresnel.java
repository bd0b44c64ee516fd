package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import java.util.HashMap;
import java.util.Map;

/**
 * Fresnel propagation, whose transfer function is exp(−iπλz·f²).
 *
 * @param numbers λz over the square of the pixel, down and across: once, or for each frame
 */
public record Fresnel(double[] numbers) implements Stage {
    public Image transfer(Shape shape, int frame) {
        int at = 2 * frame % numbers.length;
        return Image.polar(
                shape,
                j -> 1,
                j -> -Math.PI
                        * (numbers[at] * Math.pow(shape.frequency(j, 0), 2)
                                + numbers[at + 1] * Math.pow(shape.frequency(j, 1), 2)));
    }

    @Override
    public Running open(Workspace work) {
        Map<Integer, Wave> transfers = new HashMap<>();
        return new Running() {
            private Wave propagate(int frame, Wave field, boolean back) {
                Wave transfer = transfers.computeIfAbsent(
                        frame % (numbers.length / 2),
                        k -> work.load(transfer(work.shape, k).times(1.0 / work.shape.size()), true));
                work.domains.toSpectrum(field, false);
                field.product(transfer, back, field);
                work.domains.toSample(field, true);
                return field;
            }

            @Override
            public Wave forward(int frame, int mode, Wave in) {
                return propagate(frame, work.field(mode, in), false);
            }

            @Override
            public void back(int frame, int mode, Wave gradient, float weight) {
                propagate(frame, gradient, true);
            }
        };
    }
}
