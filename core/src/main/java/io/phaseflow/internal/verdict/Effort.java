package io.phaseflow.internal.verdict;

import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Units;

/**
 * Whether whitening a well-conditioned matrix saves more time than it takes. The constants are nanoseconds on one core
 * of the benchmark machine. They are not measured at run time, so that equal inputs give equal bits.
 */
final class Effort {
    /** For a number of the matrix in a pass: exact, narrow, and in a batch for each real vector. */
    private static final double EXACT = 0.14, NARROW = 0.06, BATCHED = 0.02;

    private static final double ROW = 10;

    /** For a multiplication and addition: in the Gram matrix, in its factorisation, and in a triangular solve. */
    private static final double GRAM = 0.04, FACTOR = 0.13, SOLVE = 0.17;

    /** A factorisation that takes less than this is made in any case, since it settles the rank. */
    private static final double NEGLIGIBLE = 3e6;

    /** A whitened descent takes about so many passes. */
    private static final double DESCENT = 25;

    private Effort() {}

    static boolean whiteningPays(MeasurementSystem system) {
        Layout layout = system.layout();
        double d = system.dimension();
        double numbers = (double) layout.rows() * layout.width();
        double each = system.sharesFacts() ? BATCHED * d / layout.n() : numbers >= Units.WORTH_PACKING ? NARROW : EXACT;
        double pass = 1e9 * system.costs().latency() + each * numbers + ROW * layout.rows();
        double load = Math.min(0.95, Conditioning.load(system));
        double saved = 50 * load / (1 - load) * pass - DESCENT * SOLVE * d * d;
        double once = GRAM * numbers * layout.width() / 2 + FACTOR * d * d * d / 6;
        return saved > (system.sharesFacts() ? 0 : once - NEGLIGIBLE);
    }
}
