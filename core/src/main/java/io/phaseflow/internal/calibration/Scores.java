package io.phaseflow.internal.calibration;

import io.phaseflow.Term;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;

/**
 * How much of a fit's misfit each term that it lacks would take away, judged by the loss's derivative alone. A term is
 * some numbers, each of which moves a group of the readings along a known direction.
 */
final class Scores {
    /** What the numbers explain beyond what they would of noise, and the variance of that. */
    private double excess;

    private double variance;
    private int numbers;

    /** Positive if the numbers want to grow. */
    private double lean;

    private Scores() {}

    /** Adds the number that moves readings with these misfits by t, of which the signal cannot follow this share. */
    private void add(double[] misfits, double[] t, double free) {
        double pull = 0;
        double squares = 0;
        double fourth = 0;
        double size = Vectors.dot(t, t) * free;
        for (int i = 0; i < t.length; i++) {
            double share = misfits[i] * t[i];
            pull += share;
            squares += share * share * free;
            fourth += Math.pow(share * share * free, 2);
        }
        if (size > 0) {
            excess += (pull * pull - squares) / size;
            variance += 2 * (squares * squares - fourth) / (size * size);
            numbers++;
            lean += pull / Math.sqrt(squares + Double.MIN_NORMAL);
        }
    }

    /**
     * The share of the misfit; 0 if it is within chance.
     *
     * @param free how far a constant field lies outside the range of the map, where 1 is usual
     */
    static double of(Term term, ResidualTable table, double free) {
        Scores scores = new Scores();
        double total = 0;
        for (int column = 0; column < table.columns(); column++) {
            int c = column;
            double[] misfits = table.each(c, i -> table.misfit(c, i));
            total += Vectors.dot(misfits, misfits);
            if (term == Term.BACKGROUND) {
                scores.add(misfits, dimness(table.each(c, i -> table.a()[c][i])), 1);
            }
            if (term == Term.REFERENCE) {
                scores.add(misfits, table.each(c, i -> table.byReal()[c][i]), free);
                scores.add(misfits, table.each(c, i -> table.byImaginary()[c][i]), free);
            }
        }
        int group = term == Term.GAIN ? table.rowsEach() : table.rows();
        double[][] direction = term == Term.GAIN ? table.a() : table.byStroke();
        for (int from = 0; (term == Term.GAIN || term == Term.STROKE) && from < table.rows(); from += group) {
            double[] misfits = new double[group * table.columns()];
            double[] t = new double[misfits.length];
            for (int k = 0; k < t.length; k++) {
                int row = from + k % group;
                misfits[k] = table.misfit(k / group, row);
                t[k] = table.has(k / group, row) ? direction[k / group][row] : 0;
            }
            scores.add(misfits, t, 1);
        }
        // Noise alone shifts dim amplitudes as a background of its own variance would, and photon noise lowers them
        // more.
        double bias = term != Term.BACKGROUND
                ? 0
                : Math.min(0.2, (scores.lean < 0 && table.lowest() == 0 ? 10 : 1) * Math.pow(table.residual(0), 2));
        return scores.excess > bias * total
                        && scores.excess > (3.5 + 6 / Math.sqrt(scores.numbers)) * Math.sqrt(scores.variance)
                ? scores.excess / total
                : 0;
    }

    /** How a background moves the amplitudes, kept finite at 0, and less what a stronger signal would do. */
    private static double[] dimness(double[] a) {
        double square = Vectors.dot(a, a) + Double.MIN_NORMAL;
        double[] t = Arrays.stream(a)
                .map(v -> 1 / Math.sqrt(v * v + 0.1 * square / a.length))
                .toArray();
        return Vectors.add(t, -Vectors.dot(t, a) / square, a);
    }
}
