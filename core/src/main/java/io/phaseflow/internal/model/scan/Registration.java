package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;

/** Compares pictures up to what a scan cannot tell: a complex factor, a shift by whole pixels and a phase ramp. */
public final class Registration {
    private static final int FARTHEST = 16;

    private Registration() {}

    /** The mean change of the phase for a pixel down and across, where the weights are. */
    static double[] slope(double[] z, double[] weights, int width) {
        int size = weights.length;
        double[] slope = new double[2];
        for (int axis = 0; axis < 2; axis++) {
            double re = 0;
            double im = 0;
            for (int j = 0, next = axis == 0 ? width : 1; next < size; j++, next++) {
                double weight = axis == 1 && next % width == 0 ? 0 : weights[j] * weights[next];
                re += weight * (z[next] * z[j] + z[size + next] * z[size + j]);
                im += weight * (z[size + next] * z[j] - z[next] * z[size + j]);
            }
            slope[axis] = Math.atan2(im, re);
        }
        return slope;
    }

    /** The relative error of a solution in its lit area. */
    public static double error(Solution solution, double[] truth, int[] truthShape) {
        double[] lit = Objects.requireNonNull(solution.fitted().parts().get(Experiment.LIT));
        double[] stored = Objects.requireNonNull(solution.fitted().parts().get(Experiment.SHAPE));
        int[] shape = {(int) stored[0], (int) stored[1]};
        double[] x = solution.x();
        int stride = 1 + (int) Arrays.stream(lit).sum() / 3000;
        int[] places = IntStream.range(0, lit.length - 1)
                .filter(j -> lit[j] > 0 && Draws.uniformAt(0, j) * stride < 1)
                .toArray();
        int[] best = {0, 0, shape[0], shape[1]};
        double most = -1;
        // Products of neighbours lose the ramp.
        for (int k = 0; k < (2 * FARTHEST + 1) * (2 * FARTHEST + 1); k++) {
            int down = k / (2 * FARTHEST + 1) - FARTHEST;
            int across = k % (2 * FARTHEST + 1) - FARTHEST;
            double[] sums = new double[3];
            for (int j : places) {
                int row = j / shape[1] + down;
                int column = j % shape[1] + across;
                if (row >= 0 && row < truthShape[0] && column >= 0 && column + 1 < truthShape[1]) {
                    double[] a = step(x, j);
                    double[] b = step(truth, row * truthShape[1] + column);
                    sums[0] += a[0] * b[0] + a[1] * b[1];
                    sums[1] += a[0] * b[1] - a[1] * b[0];
                    sums[2] += b[0] * b[0] + b[1] * b[1];
                }
            }
            double match = Math.hypot(sums[0], sums[1]) / Math.sqrt(sums[2] + Double.MIN_NORMAL);
            if (match > most) {
                most = match;
                best[0] = down;
                best[1] = across;
            }
        }
        double[] known = Waves.cut(truth, truthShape, best);
        double[] slope = slope(Waves.turned(x, j -> -Waves.phase(known, j)), lit, shape[1]);
        double[] flat = Waves.turned(x, j -> -slope[0] * Math.floorDiv(j, shape[1]) - slope[1] * (j % shape[1]));
        for (int j = 0; j < flat.length; j++) {
            flat[j] *= lit[j % lit.length];
            known[j] *= lit[j % lit.length];
        }
        return Phase.error(Vectors.resize(flat, Vectors.norm(known)), known, lit.length);
    }

    private static double[] step(double[] z, int j) {
        int size = z.length / 2;
        return new double[] {
            z[j + 1] * z[j] + z[size + j + 1] * z[size + j], z[size + j + 1] * z[j] - z[j + 1] * z[size + j]
        };
    }
}
