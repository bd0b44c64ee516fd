package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Multiplies modes by exp(c₀ + i·Σ cₖ·phaseₖ), each with its own coefficients from a block.
 *
 * @param phases for each pixel, such as Zernike polynomials
 * @param first the modes before this one pass unchanged
 */
public record Wavefront(String block, double[][] phases, int first) implements Stage {
    /** The factor of the coefficients that begin at this place. */
    public Image factor(Shape shape, double[] z, int at) {
        double[] phase = Vectors.combine(
                Arrays.copyOfRange(z, at + 1, at + 1 + phases.length), List.of(phases), new double[shape.size()]);
        return Image.polar(shape, j -> Math.exp(z[at]), j -> phase[j]);
    }

    @Override
    public Running open(Workspace work) {
        int each = 1 + phases.length;
        int at = work.modes() > first ? work.unknowns.at(block) : 0;
        Wave[] factors = IntStream.range(0, work.modes() - first)
                .mapToObj(k -> work.load(factor(work.shape, work.z, at + k * each), false))
                .toArray(Wave[]::new);
        Wave[] lights = work.take(factors.length);
        Wave[] sums = work.take(factors.length);
        return new Running() {
            @Override
            public Wave forward(int frame, int mode, Wave in) {
                if (mode < first) {
                    return in;
                }
                lights[mode - first].product(factors[mode - first], false, in);
                return lights[mode - first];
            }

            @Override
            public void back(int frame, int mode, Wave gradient, float weight) {
                if (mode >= first) {
                    sums[mode - first].gather(weight, lights[mode - first], gradient);
                    gradient.product(factors[mode - first], true, gradient);
                }
            }

            @Override
            public void drainInto(double[] gradient) {
                for (int k = 0; k < sums.length; k++) {
                    double[] sum = new double[2 * work.shape.size()];
                    Region.of(work.shape, 0, work.domains.swapsSample).add(sums[k], sum);
                    gradient[at + k * each] +=
                            Arrays.stream(sum, 0, work.shape.size()).sum();
                    for (int term = 0; term < phases.length; term++) {
                        gradient[at + k * each + 1 + term] +=
                                Kernels.BEST.dot(sum, work.shape.size(), phases[term], 0, work.shape.size());
                    }
                }
            }
        };
    }
}
