package io.phaseflow.spark.internal.sweep;

import java.util.List;

/**
 * Fits a {@link Transition} to measured rates, by the least binomial deviance plus weak Gaussian penalties.
 *
 * <p>The unknowns are the ratio, and three numbers that may take any value: the logarithm of the slope, the inverse
 * hyperbolic tangent of the skew, and the logit of where the ceiling lies between the sought rate and 1.
 */
final class TransitionFit {
    /** The effective numbers of trials and successes at one m/n. */
    record Point(double x, double trials, double successes) {
        /** Twice the logarithm of the likelihood ratio of the observed rate to p. */
        double deviance(double p) {
            return 2 * (term(successes, p) + term(trials - successes, 1 - p));
        }

        private double term(double count, double p) {
            return count > 0 ? count * StrictMath.log(count / (trials * Math.max(p, LEAST_RATE))) : 0;
        }

        Point times(double weight) {
            return new Point(x, weight * trials, weight * successes);
        }
    }

    private static final int RATIO = 0;
    private static final int SLOPE = 1;
    private static final int SKEW = 2;
    private static final int CEILING = 3;

    /**
     * The standard deviations of the penalties. Those of the ratio and the slope only keep the fit finite where the
     * outcomes are completely separated.
     */
    private static final double[] DEVIATIONS = {1e3, 10, 0.6, 2.5};

    /** Between the logistic curve's 0 and the −0.5 of RAF and TAF at n = 100. */
    private static final double USUAL_SKEW = -0.3;

    /** The ceiling is expected 98% of the way up to 1. */
    private static final double USUAL_CEILING = 4;

    /** Added to the information, as by Levenberg, so that a step stays short where the objective is flat. */
    private static final double DAMPING = 0.1;

    private static final double LEAST_RATE = 1e-12;
    private static final double DIFFERENCE = 1e-6;
    private static final int MOST_STEPS = 50;
    private static final int MOST_HALVINGS = 12;

    /** A change of the deviance that no decision would notice. */
    private static final double CONVERGED = 1e-3;

    private final List<Point> points;
    private final double rate;

    /** The unknowns at which the penalties vanish: a curve that takes the whole range to rise. */
    private final double[] usual;

    private final double[] best;

    /** The points are in the order of x, and cross the rate near the guess. */
    TransitionFit(List<Point> points, double rate, double guess) {
        this.points = points;
        this.rate = rate;
        double range = points.get(points.size() - 1).x - points.get(0).x;
        usual = new double[] {guess, StrictMath.log(8 / range), USUAL_SKEW, USUAL_CEILING};
        double[] gentle = descend(usual, RATIO);
        // The objective is not convex: a sharp rise to a low ceiling may be another minimum.
        double[] sharp = descend(new double[] {guess, usual[SLOPE] + 2, 0, 0}, RATIO);
        best = objective(sharp) < objective(gentle) ? sharp : gentle;
    }

    Transition curve() {
        return curve(best);
    }

    /**
     * By how many standard deviations the deviance exceeds what chance allows, as χ² with the degrees of freedom left.
     * A point that expects less than one of its rarer outcome counts as that much of a degree.
     */
    double misfit() {
        Transition curve = curve();
        double deviance = 0;
        double freedom = -2;
        for (Point point : points) {
            double p = curve.rate(point.x);
            deviance += point.deviance(p);
            freedom += Math.min(1, 2 * point.trials * p * (1 - p));
        }
        freedom = Math.max(1, freedom);
        return (deviance - freedom) / Math.sqrt(2 * freedom);
    }

    /** The profile deviance: by how much the objective rises if the rate must be crossed at this ratio. */
    double profile(double ratio) {
        double least = Double.POSITIVE_INFINITY;
        for (double[] start : List.of(best.clone(), usual.clone())) {
            start[RATIO] = ratio;
            least = Math.min(least, objective(descend(start, SLOPE)));
        }
        return Math.max(0, least - objective(best));
    }

    private Transition curve(double[] unknowns) {
        return new Transition(
                rate,
                unknowns[RATIO],
                StrictMath.exp(unknowns[SLOPE]),
                2 * Transition.logistic(2 * unknowns[SKEW]) - 1,
                rate + (1 - rate) * Transition.logistic(unknowns[CEILING]));
    }

    private double objective(double[] unknowns) {
        double sum = 0;
        for (int j = 0; j < unknowns.length; j++) {
            double z = (unknowns[j] - usual[j]) / DEVIATIONS[j];
            sum += z * z;
        }
        Transition curve = curve(unknowns);
        for (Point point : points) {
            sum += point.deviance(curve.rate(point.x));
        }
        return sum;
    }

    /** Fisher's scoring over the unknowns from {@code first} on, with each step halved until it descends. */
    private double[] descend(double[] start, int first) {
        double[] at = start;
        double objective = objective(at);
        double gain = Double.POSITIVE_INFINITY;
        for (int k = 0; k < MOST_STEPS && gain > CONVERGED; k++) {
            double[] step = step(at, first);
            gain = 0;
            for (int halvings = 0; halvings < MOST_HALVINGS && gain == 0; halvings++) {
                double[] next = at.clone();
                for (int j = first; j < next.length; j++) {
                    next[j] += Math.scalb(step[j], -halvings);
                }
                double reached = objective(next);
                if (reached < objective) {
                    gain = objective - reached;
                    objective = reached;
                    at = next;
                }
            }
        }
        return at;
    }

    /** The information's inverse times the score, with derivatives by differences. */
    private double[] step(double[] at, int first) {
        int count = at.length;
        double[][] information = new double[count][count];
        double[] score = new double[count];
        Transition[] moved = new Transition[count];
        for (int j = 0; j < count; j++) {
            double precision = 1 / (DEVIATIONS[j] * DEVIATIONS[j]);
            information[j][j] = precision + (j == RATIO ? 0 : DAMPING);
            score[j] = (usual[j] - at[j]) * precision;
            double[] near = at.clone();
            near[j] += DIFFERENCE;
            moved[j] = curve(near);
        }
        Transition curve = curve(at);
        double[] derivative = new double[count];
        for (Point point : points) {
            double p = curve.rate(point.x);
            double variance = Math.max(p * (1 - p), LEAST_RATE);
            for (int j = first; j < count; j++) {
                derivative[j] = (moved[j].rate(point.x) - p) / DIFFERENCE;
            }
            for (int j = first; j < count; j++) {
                score[j] += (point.successes - point.trials * p) * derivative[j] / variance;
                for (int k = first; k < count; k++) {
                    information[j][k] += point.trials * derivative[j] * derivative[k] / variance;
                }
            }
        }
        return solved(information, score);
    }

    /**
     * Gauss–Jordan elimination in place, for a positive definite matrix. The solvers' own factorisation is of no use
     * here, because its bits depend on the machine's vector width.
     */
    private static double[] solved(double[][] matrix, double[] right) {
        for (int j = 0; j < right.length; j++) {
            for (int i = 0; i < right.length; i++) {
                double factor = i == j ? 0 : matrix[i][j] / matrix[j][j];
                for (int k = j; k < right.length; k++) {
                    matrix[i][k] -= factor * matrix[j][k];
                }
                right[i] -= factor * right[j];
            }
        }
        for (int j = 0; j < right.length; j++) {
            right[j] /= matrix[j][j];
        }
        return right;
    }
}
