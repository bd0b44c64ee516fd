package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.verdict.PhotonNoise;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * What one pass tells of the frames in use.
 *
 * @param mean the mean intensity of each pixel, and {@code energies} the sum of each frame, in use or not
 * @param spread the residual of taking every frame for the mean amplitudes, and {@code contrast} for a blank one
 * @param floor the residual that photon noise leaves to the truth, and {@code least} to a fit; NaN unless the frames are counts
 * @param photon the intensity of one photon; if they are not counts, a small share of the mean intensity
 */
public record FrameStatistics(
        double[] mean,
        double[] energies,
        double spread,
        double contrast,
        double floor,
        double least,
        double photon,
        long missing) {
    /** The frames on which the detector's gain is sought. */
    private static final int GAIN_FRAMES = 4;
    /** Without counts, a mean measurement is taken for so many photons. That only keeps the Poisson loss finite. */
    private static final double TYPICAL_COUNT = 100;

    private record Sum(int size, int frames, double gain, BitSet leftOut) implements Pass {
        @Override
        public int vectorSize() {
            return 3 * size + frames;
        }

        @Override
        public int statisticsSize() {
            return 4;
        }

        @Override
        public void run(Block block, Sums sums) {
            FrameRows rows = (FrameRows) block.operator;
            for (int k = 0; k < rows.frames.length; k++) {
                sums.vector[3 * size + rows.first + k] = rows.norms[k] > 0 ? rows.norms[k] * rows.norms[k] : 0;
                if (!leftOut.get(rows.first + k)) {
                    add(rows.frames[k], sums.vector, sums.statistics);
                }
            }
        }

        private void add(float[] b, double[] pixels, double[] totals) {
            double sum = 0;
            int count = 0;
            for (int j = 0; j < size; j++) {
                if (b[j] >= 0) {
                    double y = (double) b[j] * b[j];
                    pixels[j]++;
                    pixels[size + j] += b[j];
                    pixels[2 * size + j] += y;
                    totals[0] += PhotonNoise.variance(y / gain);
                    totals[1] += PhotonNoise.truthsMisfit(y / gain);
                    totals[2] += PhotonNoise.whole(y / gain) ? 0 : 1;
                    sum += b[j];
                    count++;
                }
            }
            totals[3] += sum * sum / Math.max(1, count);
        }
    }

    static FrameStatistics of(Engine frames, FrameLayout layout, Camera camera, BitSet leftOut) {
        int size = layout.size();
        int count = layout.count();
        double gain = PhotonNoise.gain(IntStream.range(0, GAIN_FRAMES)
                .map(k -> (int) ((long) k * count / GAIN_FRAMES))
                .filter(k -> !leftOut.get(k))
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(layout.read(camera, k)))
                .toArray());
        Sums sums = frames.run(new Sum(size, count, gain, leftOut));
        double photon = sums.statistics[2] == 0 ? gain : Double.NaN;
        double[] s = sums.vector;
        double energy = Arrays.stream(s, 2 * size, 3 * size).sum();
        Settings.require(
                energy > 1e-18 * count,
                "the frames are all zero or missing, or too dim to compute with; check the light and the dark frame, or rescale them");
        double explained = Vectors.total(Vectors.of(size, j -> s[size + j] * s[size + j] / Math.max(1, s[j])));
        return new FrameStatistics(
                Vectors.of(size, j -> s[2 * size + j] / Math.max(1, s[j])),
                Arrays.copyOfRange(s, 3 * size, s.length),
                Math.sqrt(Math.max(0, 1 - explained / energy)),
                Math.sqrt(Math.max(0, 1 - sums.statistics[3] / energy)),
                Math.sqrt(photon * Math.max(sums.statistics[0], sums.statistics[1]) / energy),
                Math.sqrt(photon * sums.statistics[0] / energy),
                Double.isNaN(photon) ? energy / count / size / TYPICAL_COUNT : photon,
                (long) (count - leftOut.cardinality()) * (size - layout.margin())
                        - (long) Arrays.stream(s, 0, size).sum());
    }

    /** The part of the spread that is not known to be noise. Noise blurs that difference, so it is never taken for under a third. */
    public double signal() {
        return Double.isNaN(least) ? spread : Math.sqrt(Math.max(spread * spread / 9, spread * spread - least * least));
    }

    public double energy() {
        return Vectors.total(energies);
    }
}
