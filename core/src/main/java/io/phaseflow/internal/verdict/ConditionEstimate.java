package io.phaseflow.internal.verdict;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Tile;
import java.util.Arrays;

/**
 * What one pass with a random vector tells of a matrix.
 *
 * @param excess the mean square eigenvalue of G over that of a matrix of independent entries
 * @param distinctRows an estimate of the rows that are not multiples of another
 */
record ConditionEstimate(double excess, double distinctRows) {
    private static final int BINS = 1024;

    static ConditionEstimate of(MeasurementSystem system) {
        return system.fact("probe", ConditionEstimate.class, ConditionEstimate::take);
    }

    private static ConditionEstimate take(MeasurementSystem system) {
        // Entries of one size give every column, and a dominant direction spread over them, a typical share.
        double[] v = new Draws(0, "probe", 0).direction(system.dimension());
        for (int j = 0; j < v.length; j++) {
            v[j] = (Math.copySign(1, v[j])
                            + 0.1 * v[j] * Math.sqrt(v.length)
                            + (j < system.n() ? 2 / Math.sqrt(system.n()) : 0))
                    / Math.sqrt(v.length);
        }
        Vectors.resize(v, 1);
        long sampling = 1 + system.rows() / (2 * BINS);
        Sums sums = system.coarse(v, new Fingerprints(sampling));
        long empty = Arrays.stream(sums.statistics).filter(count -> count == 0).count();
        double mean = Vectors.dot(v, sums.vector);
        double independent = 1 + Conditioning.load(system);
        return new ConditionEstimate(
                Vectors.dot(sums.vector, sums.vector) / (mean * mean) / independent,
                sampling * BINS * Math.log((double) BINS / Math.max(1, empty)));
    }

    /** Linear counting of the values |a·v|/‖a‖, which repeat just when rows do. It leaves u as it is. */
    private record Fingerprints(long sampling) implements RowFunction {
        @Override
        public int statistics() {
            return BINS;
        }

        @Override
        public void apply(Tile tile, double[] counts) {
            double[] r = tile.moduli();
            double share = 0x1p40 / sampling;
            for (int i = 0; i < tile.count; i++) {
                long hash = Draws.mix(0, Double.doubleToRawLongBits(r[i] / tile.norm[i]) >>> 16);
                if (tile.weight[i] > 0 && hash >>> 24 < share) {
                    counts[(int) (hash & (BINS - 1))]++;
                }
            }
        }
    }
}
