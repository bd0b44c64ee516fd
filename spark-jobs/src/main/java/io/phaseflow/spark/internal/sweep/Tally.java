package io.phaseflow.spark.internal.sweep;

import java.util.Collection;
import java.util.List;

/**
 * The successes of a cell, with what is needed to judge their spread between matrices. Trials on one matrix may be
 * correlated, and then tell less than as many independent ones.
 *
 * @param spread Σ(sⱼ − p·kⱼ)², where matrix j has sⱼ successes in kⱼ trials, and p is the rate of the cell
 * @param squaredSizes Σkⱼ²
 */
record Tally(int trials, int successes, int matrices, double spread, double squaredSizes) {
    /** The normal distribution's quantile for a two-sided 95% interval. */
    static final double Z95 = 1.959963984540054;

    /** From the trials and the successes on each matrix, none of which is without trials. */
    static Tally of(int[] trials, int[] successes) {
        int all = 0;
        int solved = 0;
        for (int j = 0; j < trials.length; j++) {
            all += trials[j];
            solved += successes[j];
        }
        double spread = 0;
        double squaredSizes = 0;
        for (int j = 0; j < trials.length; j++) {
            double residual = successes[j] - (double) solved / all * trials[j];
            spread += residual * residual;
            squaredSizes += (double) trials[j] * trials[j];
        }
        return new Tally(all, solved, trials.length, spread, squaredSizes);
    }

    double rate() {
        return (double) successes / trials;
    }

    /**
     * How many of these cells' trials are worth one independent trial: from 1, to the K that share a matrix.
     *
     * <p>It is the design effect (V + K)/(B + 1) of cluster sampling, where V is the variance of the successes as seen
     * between matrices, and B the binomial one. The added terms are one unit of variance that lies wholly between
     * matrices. They decide where nearly all trials agree, since such trials cannot show that they are independent.
     * As in Korn and Graubard (1998), a factor (t/z)² allows for V being estimated from few matrices.
     */
    static double designEffect(Collection<Tally> cells) {
        double trials = 0;
        double squaredSizes = 0;
        double between = 0;
        double binomial = 0;
        int freedom = 0;
        for (Tally cell : cells) {
            trials += cell.trials;
            squaredSizes += cell.squaredSizes;
            if (cell.matrices > 1 && cell.successes > 0 && cell.successes < cell.trials) {
                between += cell.spread * cell.matrices / (cell.matrices - 1);
                binomial += cell.successes * (1 - cell.rate());
                freedom += cell.matrices - 1;
            }
        }
        double size = squaredSizes / trials;
        if (size == 1 || freedom == 0) {
            return size;
        }
        double widening = student(freedom) / Z95;
        return Math.min(size, Math.max(1, (between + size) / (binomial + 1) * widening * widening));
    }

    /**
     * Student's quantile for a two-sided 95% interval, by the Cornish–Fisher series (Abramowitz and Stegun, 26.7.5). It
     * is within 1% from two degrees of freedom on; for one it is tan(0.475π).
     */
    static double student(int freedom) {
        double s = Z95 * Z95;
        double g1 = (s + 1) / 4;
        double g2 = ((5 * s + 16) * s + 3) / 96;
        double g3 = (((3 * s + 19) * s + 17) * s - 15) / 384;
        double g4 = ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160;
        return freedom == 1
                ? StrictMath.tan(0.475 * Math.PI)
                : Z95 * (1 + (g1 + (g2 + (g3 + g4 / freedom) / freedom) / freedom) / freedom);
    }

    /**
     * An end of the 95% Wilson interval at the effective number of trials: −1 for the lower, 1 for the upper.
     *
     * <p>Few effective trials would make it too short, so it has a continuity correction of half of what an effective
     * trial counts beyond a single one. And matrices on which all trials fail may be too rare to have been drawn, which
     * no spread can show. So the lower end is at most the rate p with z²·p such matrices added, and the upper end is the
     * mirror image. Neither changes the interval where each trial has its own matrix.
     */
    double wilson(int side) {
        if (successes == (side < 0 ? 0 : trials)) {
            return side < 0 ? 0 : 1;
        }
        double effect = designEffect(List.of(this));
        double size = trials / effect;
        double solved = Math.max(0, Math.min(trials, successes + side * (effect - 1) / 2)) / effect;
        double square = Z95 * Z95;
        double end = (solved + square / 2 + side * Z95 * Math.sqrt(solved * (size - solved) / size + square / 4))
                / (size + square);
        double p = side < 0 ? rate() : 1 - rate();
        double diluted = p * matrices / (matrices + square * p);
        return side < 0 ? Math.max(0, Math.min(end, diluted)) : Math.min(1, Math.max(end, 1 - diluted));
    }
}
