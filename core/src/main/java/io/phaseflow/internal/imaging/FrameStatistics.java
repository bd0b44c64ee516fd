package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.verdict.PhotonNoise;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * What one pass tells of the frames.
 *
 * @param mean the mean intensity of each pixel, and {@code energies} the sum of each frame
 * @param spread the residual of taking every frame for the mean amplitudes
 * @param floor the residual that photon noise alone leaves; NaN unless the frames are counts
 * @param photon the intensity of one photon; if they are not counts, a small share of the mean intensity
 */
public record FrameStatistics(
        double[] mean, double[] energies, double spread, double floor, double photon, long missing) {
    /** The frames on which the detector's gain is sought. */
    private static final int GAIN_FRAMES = 4;

    /** Without counts, a mean measurement is taken for so many photons. That only keeps the Poisson loss finite. */
    private static final double TYPICAL_COUNT = 100;

    private record Sum(int size, int frames, double gain) implements Pass {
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
            FrameRows rows = (FrameRows) block.operator;
            for (int k = 0; k < rows.frames.length; k++) {
                float[] b = rows.frames[k];
                sums.vector[3 * size + rows.first + k] = rows.norms[k] > 0 ? rows.norms[k] * rows.norms[k] : 0;
                for (int j = 0; j < size; j++) {
                    if (b[j] >= 0) {
                        double y = (double) b[j] * b[j];
                        sums.vector[j]++;
                        sums.vector[size + j] += b[j];
                        sums.vector[2 * size + j] += y;
                        sums.statistics[0] += PhotonNoise.variance(y / gain);
                        sums.statistics[1] += PhotonNoise.whole(y / gain) ? 0 : 1;
                    }
                }
            }
        }
    }

    static FrameStatistics of(Engine frames, FrameLayout layout, Camera camera) {
        int size = layout.size();
        int count = layout.count();
        double gain = PhotonNoise.gain(IntStream.range(0, GAIN_FRAMES)
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(layout.read(camera, (int) ((long) k * count / GAIN_FRAMES))))
                .toArray());
        Sums sums = frames.run(new Sum(size, count, gain));
        boolean counts = sums.statistics[1] == 0;
        double[] s = sums.vector;
        double[] energies = Arrays.copyOfRange(s, 3 * size, s.length);
        double energy = Vectors.total(energies);
        Settings.require(
                energy > 1e-18 * count,
                "the frames are all zero or missing, or too dim to compute with; check the light and the dark frame, or rescale them");
        double explained = Vectors.total(Vectors.of(size, j -> s[size + j] * s[size + j] / Math.max(1, s[j])));
        return new FrameStatistics(
                Vectors.of(size, j -> s[2 * size + j] / Math.max(1, s[j])),
                energies,
                Math.sqrt(Math.max(0, 1 - explained / energy)),
                counts ? Math.sqrt(gain * sums.statistics[0] / energy) : Double.NaN,
                counts ? gain : energy / count / size / TYPICAL_COUNT,
                (long) count * size - (long) Arrays.stream(s, 0, size).sum());
    }

    /** The square of what is left of a residual beyond the photon noise. */
    public double beyondNoise(double residual) {
        return Double.isNaN(floor) ? residual * residual : Math.max(0, residual * residual - floor * floor);
    }

    public double energy() {
        return Vectors.total(energies);
    }
}
