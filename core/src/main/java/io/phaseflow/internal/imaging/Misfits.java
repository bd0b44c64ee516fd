package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Sums;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The structure of what a fit leaves. Noise differs from one pixel to the next, but frames are sampled finely enough for
 * an error of the model to be alike in neighbours.
 *
 * @param frames the squared misfit of each frame at its best gain, and {@code fitted} its fitted energy
 * @param pixels the sum over the frames of b − a, for each pixel
 * @param square of the residual
 * @param correlation of the misfits of neighbouring pixels
 * @param signal as {@link Chain#signal}
 */
public record Misfits(
        double[] frames,
        double[] fitted,
        double[] pixels,
        double square,
        double correlation,
        double signal,
        FrameStatistics data) {
    /** The least correlation that an error of the model has, in patterns that are hardly oversampled, is about one over this. */
    private static final double ROUGHEST = 4;
    /** A residual under this share of photon noise shows that the frames are not photons alone, as when they have an offset. */
    private static final double TOO_QUIET = 0.6;
    /** Chance gives one frame in a thousand so many times the median misfit, if that has only two degrees of freedom. */
    private static final double OUTLYING = 10;
    /** No block could take the 2% that makes it worthwhile from a residual with less than this share of model error. */
    private static final double NEGLIGIBLE = 0.02;

    /** The truth leaves this much more than a fit of the amplitudes, if many pixels have about one photon. */
    private static final double FEW = 1.05;

    private record Sum(double[] z, int size, int count, double photon) implements Pass {
        @Override
        public int vectorSize() {
            return size + 2 * count;
        }

        @Override
        public int statisticsSize() {
            return 4;
        }

        @Override
        public void run(Block block, Sums sums) {
            FrameRows rows = (FrameRows) block.operator;
            int[] used = rows.used();
            if (rows.model == null || used.length == 0) {
                return;
            }
            ForwardModel.At at = rows.model.new At(z, used);
            for (int frame : used) {
                add(
                        frame,
                        at.detector.amplitudes(frame, at.forward(frame)),
                        rows.frames[frame - rows.first],
                        rows.model.frame().width(),
                        sums);
            }
        }

        private void add(int frame, float[] a, float[] b, int width, Sums sums) {
            double aa = Double.MIN_NORMAL;
            double bb = Double.MIN_NORMAL;
            double ee = 0;
            double neighbours = 0;
            double own = 0;
            for (int j = 0; j < size; j++) {
                aa += b[j] < 0 ? 0 : (double) a[j] * a[j];
                bb += b[j] < 0 ? 0 : (double) b[j] * b[j];
                float miss = b[j] < 0 ? 0 : b[j] - a[j];
                ee += (double) miss * miss;
                sums.vector[j] += miss;
                // The Poisson loss leaves no bias in the intensities, and the others none in the amplitudes.
                a[j] = photon == 0 ? miss : (float) (miss * (a[j] + b[j]) / Math.sqrt(4.0 * a[j] * a[j] + photon));
                own += (double) a[j] * a[j];
                neighbours += j < width ? 0 : (double) a[j] * (a[j - 1] + a[j - width]) / 2;
            }
            sums.vector[size + frame] = Math.max(0, ee * (aa + bb - ee / 2) / 2 - Math.pow(aa - bb, 2) / 4) / bb;
            sums.vector[size + count + frame] = aa;
            sums.statistics[0] += ee;
            sums.statistics[1] += bb;
            sums.statistics[2] += neighbours;
            sums.statistics[3] += own;
        }
    }

    static Misfits of(
            Engine behindModel, double[] z, FrameLayout layout, Chain chain, FrameStatistics data, boolean poisson) {
        int size = layout.size();
        int count = layout.count();
        Sums sums = behindModel.run(new Sum(z, size, count, poisson ? data.photon() : 0));
        double[] totals = sums.statistics;
        return new Misfits(
                Arrays.copyOfRange(sums.vector, size, size + count),
                Arrays.copyOfRange(sums.vector, size + count, size + 2 * count),
                Arrays.copyOf(sums.vector, size),
                totals[0] / totals[1],
                totals[2] / (totals[3] + Double.MIN_NORMAL),
                chain.signal(data),
                data);
    }

    /** The residual that photon noise leaves to the truth; NaN if it is not known. */
    public double floor() {
        return square < Math.pow(TOO_QUIET * data.least(), 2) && square > 0 ? Double.NaN : data.floor();
    }

    /**
     * The part of the squared residual that is not noise. Roots of few counts are biased alike in neighbours, and a fit takes up about
     * half of that.
     */
    public double modelError() {
        boolean counts = !Double.isNaN(floor());
        double least = counts ? data.least() * data.least() : 0;
        double bias = counts ? (data.floor() * data.floor() - least) / 2 : 0;
        double alike = Math.max(0, correlation) * square;
        return Math.max(0, Math.max(alike - 2 * bias, Math.min(square - least - bias, ROUGHEST * alike)));
    }

    public double noise() {
        return square - modelError();
    }

    /** The model's error as a share of the signal, both beyond noise. */
    public double unexplained() {
        return modelError() / Math.max(signal * signal - noise(), modelError() + Double.MIN_NORMAL);
    }

    /** Whether the frames are photon counts, so few that their roots are biased, and the model explains them. */
    boolean fewPhotons() {
        return floor() > FEW * data.least() && modelError() < (FEW - 1) * 2 * square;
    }

    public boolean onlyNoise() {
        return modelError() < NEGLIGIBLE * square;
    }

    /** Those of these frames that fit far worse than others that are about as bright. None if they are many, which is no outlier. */
    BitSet outliers(BitSet among) {
        int[] ranked = among.stream()
                .boxed()
                .sorted(Comparator.comparingDouble(k -> fitted[k]))
                .mapToInt(Integer::intValue)
                .toArray();
        int peers = Math.min(ranked.length, Math.max(9, Math.min(101, ranked.length / 5)));
        BitSet found = FrameSets.of(IntStream.range(0, ranked.length)
                .filter(rank -> {
                    int from = Math.max(0, Math.min(ranked.length - peers, rank - peers / 2));
                    double usual = Vectors.quantile(Vectors.of(peers, k -> frames[ranked[from + k]]), 0.5);
                    return frames[ranked[rank]]
                            > Math.max(OUTLYING * usual, Math.pow(Reconstruction.QUIET, 2) * fitted[ranked[rank]]);
                })
                .map(rank -> ranked[rank]));
        return 5 * found.cardinality() > ranked.length ? new BitSet() : found;
    }
}
