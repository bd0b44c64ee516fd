package io.phaseflow.spark.internal.sweep;

/**
 * A rising curve of the rate of success p against x = m/n, which has the given rate at the given ratio:
 *
 * <pre>p = ceiling / (1 + exp(−η)),   η = u + skew·(√(4 + u²) − 2),   u = u₀ + slope·(x − ratio)</pre>
 *
 * <p>With no skew and a ceiling of 1 it is the logistic curve. Measured transitions leave 0 faster than they reach 1,
 * which is a negative skew, and some level off below 1. StrictMath gives the same bits on any machine, which the
 * replay of a search needs.
 */
final class Transition {
    private final double ratio;
    private final double slope;
    private final double skew;
    private final double ceiling;
    private final double u0;

    /** The skew is between −1 and 1, and the ceiling above the rate. */
    Transition(double rate, double ratio, double slope, double skew, double ceiling) {
        this.ratio = ratio;
        this.slope = slope;
        this.skew = skew;
        this.ceiling = ceiling;
        // The root of the quadratic equation that η(u₀) = logit(rate/ceiling) becomes.
        double shifted = StrictMath.log(rate / (ceiling - rate)) + 2 * skew;
        u0 = (shifted - skew * Math.sqrt(shifted * shifted + 4 * (1 - skew * skew))) / (1 - skew * skew);
    }

    static double logistic(double logit) {
        return 1 / (1 + StrictMath.exp(-logit));
    }

    double ratio() {
        return ratio;
    }

    double slope() {
        return slope;
    }

    double rate(double x) {
        double u = u0 + slope * (x - ratio);
        return ceiling * logistic(u + skew * (Math.sqrt(4 + u * u) - 2));
    }
}
