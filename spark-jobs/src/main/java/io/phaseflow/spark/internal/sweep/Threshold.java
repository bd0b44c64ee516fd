package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.sweep.TransitionFit.Point;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * The m/n at which a rising rate of success crosses a given rate, with a 95% interval. Nothing is extrapolated: a
 * number that would lie outside the measured ratios is NaN.
 *
 * <p>Isotonic regression tells whether the rate is crossed, and about where. A {@link Transition} is then fitted, with
 * most weight on the points near the crossing. The interval is that of its profile likelihood, which stays valid where
 * the outcomes are completely separated.
 *
 * @param curve null if the measured rates do not cross
 */
record Threshold(
        double rate,
        double ratio,
        double low,
        double high,
        int trials,
        Status status,
        @Nullable Transition curve) {
    /** The column {@code status} of thresholds.csv. */
    enum Status {
        FOUND("found"),
        BELOW_RANGE("not crossed: exceeded already at the least ratio"),
        ABOVE_RANGE("not crossed: not reached at the greatest ratio"),
        UNDECIDED("not crossed for sure: too few trials"),
        SEARCHING("still searching"),
        TRIAL_LIMIT("wider than asked: stopped at --max-trials"),
        STEP_LIMIT("wider than asked: the rate jumps from one m to the next");

        /** What it means, for people. */
        final String words;

        Status(String words) {
            this.words = words;
        }
    }

    /**
     * How far the true logit may be from the best curve of the family, at a distance of u logits from the crossing:
     * one of these times u². The first is from simulations of skewed curves; the others serve if it leaves a misfit.
     */
    private static final List<Double> DISCREPANCIES = List.of(0.08, 0.2, 0.5);

    /** The standard deviations of the deviance that count as a misfit. */
    private static final double MISFIT = 2;

    /** The error of interpolating between points that are u and v logits from the crossing is taken as this times uv. */
    private static final double INTERPOLATION = 0.06;

    /** An end of the interval is found to this many standard deviations. */
    private static final double ACCURACY = 0.005;

    private static final int MOST_PROBES = 20;

    /** From the cells of one curve by their m/n. */
    static Threshold of(SortedMap<Double, Tally> cells, double rate) {
        return of(
                points(cells),
                rate,
                cells.values().stream().mapToInt(Tally::trials).sum());
    }

    static List<Point> points(SortedMap<Double, Tally> cells) {
        double effect = Tally.designEffect(cells.values());
        List<Point> points = new ArrayList<>();
        cells.forEach((x, cell) -> points.add(new Point(x, cell.trials() / effect, cell.successes() / effect)));
        return points;
    }

    static Threshold of(List<Point> points, double rate, int trials) {
        int above = firstAbove(points, rate);
        if (above == 0 || above == points.size()) {
            double low = bound(points, rate, -1, Tally.Z95);
            double high = bound(points, rate, 1, Tally.Z95);
            Status status = low == points.get(points.size() - 1).x()
                    ? Status.ABOVE_RANGE
                    : high == points.get(0).x() ? Status.BELOW_RANGE : Status.UNDECIDED;
            return new Threshold(rate, Double.NaN, low, high, trials, status, null);
        }
        double guess = (points.get(above - 1).x() + points.get(above).x()) / 2;
        TransitionFit fit = new TransitionFit(points, rate, guess);
        for (double discrepancy : DISCREPANCIES) {
            fit = new TransitionFit(weighted(points, fit.curve(), discrepancy), rate, guess);
            if (fit.misfit() < MISFIT) {
                break;
            }
        }
        double least = points.get(0).x();
        double greatest = points.get(points.size() - 1).x();
        double ratio = Math.max(least, Math.min(greatest, fit.curve().ratio()));
        double z = quantile(points, fit.curve());
        double low = end(fit, ratio, least, z);
        double high = end(fit, ratio, greatest, z);
        for (int k = 1; k < points.size(); k++) {
            double before = points.get(k - 1).x();
            double after = points.get(k).x();
            if (before < ratio && ratio < after) {
                double error = INTERPOLATION * fit.curve().slope() * (ratio - before) * (after - ratio);
                low = Math.min(low, Math.max(before, low - error));
                high = Math.max(high, Math.min(after, high + error));
            }
        }
        return new Threshold(rate, ratio, low, high, trials, Status.FOUND, fit.curve());
    }

    /**
     * The normal quantile, raised where few trials fall inside the transition. It has the form of Bartlett's
     * correction, z²·(1 + b/information), with numbers from simulated grids of five trials a cell.
     */
    private static double quantile(List<Point> points, Transition curve) {
        double information = 0;
        for (Point point : points) {
            double p = curve.rate(point.x());
            information += point.trials() * p * (1 - p);
        }
        return Tally.Z95 * Math.sqrt(1 + 1.5 / (2 + information));
    }

    /** If the interval is open at both ends, the ratio comes from the fit alone and not from the trials, so it is left out. */
    Threshold ifBounded() {
        return Double.isNaN(low) && Double.isNaN(high)
                ? new Threshold(rate, Double.NaN, low, high, trials, Status.UNDECIDED, null)
                : this;
    }

    Threshold with(Status other) {
        return new Threshold(rate, ratio, low, high, trials, other, curve);
    }

    /** With the middle of the interval as the estimate, and so much to each side of it, as far as the range goes. */
    Threshold centred(double margin, double least, double greatest) {
        double middle = (low + high) / 2;
        return new Threshold(
                rate,
                middle,
                Math.max(least, middle - margin),
                Math.min(greatest, middle + margin),
                trials,
                status,
                curve);
    }

    /** Half the width of the interval; NaN if it is open. */
    double margin() {
        return (high - low) / 2;
    }

    /** Where the isotonic regression first exceeds the rate, which is where Σ(successes − rate·trials) is least. */
    static int firstAbove(List<Point> points, double rate) {
        int above = 0;
        double sum = 0;
        double least = 0;
        for (int k = 0; k < points.size(); k++) {
            sum += points.get(k).successes() - rate * points.get(k).trials();
            if (sum < least) {
                least = sum;
                above = k + 1;
            }
        }
        return above;
    }

    /**
     * A bound that assumes only that success rises with m; NaN if there is none. On side −1 it is the greatest ratio
     * from which a run of points, pooled, is z standard deviations below the rate. Side 1 is the mirror image.
     */
    static double bound(List<Point> points, double rate, int side, double z) {
        int nearest = firstAbove(points, rate) - (side < 0 ? 1 : 0);
        for (int k = nearest; k >= 0 && k < points.size(); k += side) {
            double trials = 0;
            double successes = 0;
            for (int j = k; j != nearest - side; j -= side) {
                trials += points.get(j).trials();
                successes += points.get(j).successes();
                if (side * (successes - rate * trials) > 0 && new Point(0, trials, successes).deviance(rate) > z * z) {
                    return points.get(k).x();
                }
            }
        }
        return Double.NaN;
    }

    /**
     * Makes the fit local. A point's logit has the variance 1/(trials·p·(1 − p)), and the square of the discrepancy is
     * added to that, so that no number of trials far from the crossing can outweigh those near it.
     */
    private static List<Point> weighted(List<Point> points, Transition pilot, double discrepancy) {
        List<Point> weighted = new ArrayList<>();
        for (Point point : points) {
            double u = pilot.slope() * (point.x() - pilot.ratio());
            double error = discrepancy * u * u;
            double information = point.successes() * (1 - point.successes() / point.trials());
            weighted.add(point.times(1 / (1 + information * error * error)));
        }
        return weighted;
    }

    /**
     * Where the root of the profile deviance reaches z, on the way from the estimate to an edge of the range; NaN if
     * it does not. That root is nearly proportional to the distance, which gives the next probe; else it is bisection.
     */
    private static double end(TransitionFit fit, double ratio, double edge, double z) {
        double inside = 0;
        double outside = Double.POSITIVE_INFINITY;
        double share = Math.min(1, 0.2 / (fit.curve().slope() * Math.abs(edge - ratio)));
        for (int probe = 0; probe < MOST_PROBES && inside < 1; probe++) {
            double root = Math.sqrt(fit.profile(ratio + share * (edge - ratio)));
            if (Math.abs(root - z) < ACCURACY) {
                return ratio + share * (edge - ratio);
            }
            inside = root < z ? share : inside;
            outside = root < z ? outside : share;
            share = Math.min(1, share * Math.min(4, z / root));
            if (outside <= 1 && (probe % 3 == 2 || share <= inside || share >= outside)) {
                share = (inside + outside) / 2;
            }
        }
        return outside <= 1 ? ratio + outside * (edge - ratio) : Double.NaN;
    }
}
