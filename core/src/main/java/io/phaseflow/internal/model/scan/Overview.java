package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * What one pass tells of the frames.
 *
 * @param mean the mean intensity of each pixel, and {@code energies} the sum of each frame
 * @param spread the residual of taking every frame for the mean amplitudes
 * @param floor the residual that photon noise alone leaves; NaN unless the readings are counts
 */
record Overview(double[] mean, double[] energies, double spread, double floor, long missing) {
    private record Sum(int size, int frames) implements Pass {
        @Override
        public int vectorSize() {
            return 3 * size + frames;
        }

        @Override
        public int statisticsSize() {
            return 2;
        }

        @Override
        public void run(Block block, Sums sums) {
            ScanRows rows = (ScanRows) block.operator;
            for (int k = 0; k < rows.frames.length; k++) {
                float[] b = rows.frames[k];
                sums.vector[3 * size + rows.first + k] = rows.norms[k] > 0 ? rows.norms[k] * rows.norms[k] : 0;
                int lit = 0;
                int broken = 0;
                for (int j = 0; j < size; j++) {
                    if (b[j] >= 0) {
                        double y = (double) b[j] * b[j];
                        sums.vector[j]++;
                        sums.vector[size + j] += b[j];
                        sums.vector[2 * size + j] += y;
                        lit += y > 0 ? 1 : 0;
                        broken += Math.abs(y - Math.rint(y)) > 1e-6 * y ? 1 : 0;
                    }
                }
                sums.statistics[0] += lit;
                sums.statistics[1] += broken;
            }
        }
    }

    static Overview of(Engine frames, int size) {
        int count = (int) frames.layout().rows();
        Sums sums = frames.run(new Sum(size, count));
        double[] s = sums.vector;
        double[] energies = Arrays.copyOfRange(s, 3 * size, s.length);
        double energy = Arrays.stream(energies).sum();
        Settings.require(
                energy > 1e-18 * count,
                "the frames are all zero or missing, or too dim to compute with; check the light and the dark frame, or rescale them");
        double explained = IntStream.range(0, size)
                .mapToDouble(j -> s[size + j] * s[size + j] / Math.max(1, s[j]))
                .sum();
        // The root of a count has a variance of a quarter.
        return new Overview(
                IntStream.range(0, size)
                        .mapToDouble(j -> s[2 * size + j] / Math.max(1, s[j]))
                        .toArray(),
                energies,
                Math.sqrt(Math.max(0, 1 - explained / energy)),
                sums.statistics[1] == 0 ? Math.sqrt(sums.statistics[0] / 4 / energy) : Double.NaN,
                (long) count * size - (long) Arrays.stream(s, 0, size).sum());
    }

    double energy() {
        return Arrays.stream(energies).sum();
    }
}
