package io.phaseflow.internal.verdict;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Photon counts in unknown units: what one photon adds to an intensity, and the misfit that counting leaves. */
public final class PhotonNoise {
    /** The dimmest so many distinct intensities show the step between counts. */
    private static final int LEVELS = 200;

    /** Intensities that differ by less than this share are one value, rounded to single precision in two ways. */
    private static final double ROUNDING = 1e-6;

    /** How far from a whole number of steps a level may lie. Two hundred arbitrary ones never all do. */
    private static final double OFF_STEP = 0.1;

    /** The closest two levels may be up to so many steps apart. */
    private static final int SPARSEST = 4;

    /** The misfit is tabulated against √λ up to this amplitude, in so many steps for each unit. */
    private static final int BRIGHT = 6, STEPS = 32;

    private static final double[] MISFITS = IntStream.rangeClosed(0, BRIGHT * STEPS + 1)
            .mapToDouble(k -> summed((double) k / STEPS))
            .toArray();

    private PhotonNoise() {}

    /** The detector's gain: the step of which these intensities are multiples. NaN if there is none. NaN is passed over. */
    public static double gain(double[] intensities) {
        double[] sorted =
                Arrays.stream(intensities).filter(y -> y >= 0).sorted().toArray();
        double[] levels = new double[LEVELS];
        int count = 0;
        double gap = Double.POSITIVE_INFINITY;
        for (int i = 0; i < sorted.length && count < LEVELS; i++) {
            if (count == 0 || sorted[i] > levels[count - 1] * (1 + ROUNDING)) {
                gap = count == 0 ? gap : Math.min(gap, sorted[i] - levels[count - 1]);
                levels[count++] = sorted[i];
            }
        }
        for (int steps = 1; steps <= SPARSEST && count > 2; steps++) {
            double step = refined(gap / steps, Arrays.copyOf(levels, count));
            if (!Double.isNaN(step)) {
                return step;
            }
        }
        return Double.NaN;
    }

    /** Each level in turn makes the step more exact. */
    private static double refined(double guess, double[] levels) {
        double step = guess;
        for (int k = 1; k < levels.length; k++) {
            double steps = (levels[k] - levels[0]) / step;
            // Among steps as fine as their own rounding, any numbers fit.
            if (Math.abs(steps - Math.rint(steps)) > OFF_STEP || step * OFF_STEP < ROUNDING * levels[k]) {
                return Double.NaN;
            }
            step = (levels[k] - levels[0]) / Math.rint(steps);
        }
        return step;
    }

    /** E(√N − a)² for a count N of mean a². It is 2a² in the dark, peaks near one photon, and tends to ¼. */
    public static double misfit(double amplitude) {
        if (amplitude >= BRIGHT) {
            return 0.25 + 7 / (64 * amplitude * amplitude);
        }
        int k = (int) (amplitude * STEPS);
        return k == 0
                ? 2 * amplitude * amplitude
                : MISFITS[k] + (amplitude * STEPS - k) * (MISFITS[k + 1] - MISFITS[k]);
    }

    /**
     * What a count adds to an estimate of Var √N, which is the least squared misfit that a fit can reach. The three values
     * make the estimate's mean right to 8% at every dose.
     */
    public static double variance(double count) {
        return count < 0.5 ? 0 : count < 1.5 ? 0.92 : count < 2.5 ? 0.2 : 0.26;
    }

    /** Likewise of {@link #misfit}, which the truth leaves. Its mean is right to 12%, and so its root to 6%. */
    public static double truthsMisfit(double count) {
        return count < 0.5 ? 0 : count < 1.5 ? 1.66 : count < 2.5 ? -1.27 : count < 3.5 ? 1.27 : 0.26;
    }

    /** Whether this is a whole number, as far as single precision shows. */
    public static boolean whole(double count) {
        return Math.abs(count - Math.rint(count)) <= 10 * ROUNDING * count;
    }

    private static double summed(double amplitude) {
        double sum = 0;
        double probability = Math.exp(-amplitude * amplitude);
        for (int count = 0; count < 4 * BRIGHT * BRIGHT; count++) {
            double miss = Math.sqrt(count) - amplitude;
            sum += probability * miss * miss;
            probability *= amplitude * amplitude / (count + 1);
        }
        return sum;
    }
}
