package io.phaseflow.internal.solver;

import io.phaseflow.Method;
import io.phaseflow.Precision;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.measurement.Layout;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Units;
import java.util.List;

/** Chooses the narrowest copy of the map that pays, fits, and is accurate enough for its conditioning. */
public final class Narrowing {
    /** The copy's relative error, as the conditioning magnifies it, beyond which an anchor gains too little. */
    private static final double ROUGHEST = 0.04;

    /** With more equations for each unknown a step gains about all that 8 bits allow, and a solve takes few passes. */
    private static final double PLENTY = 16;

    /** Smaller patterns take next to no time in any precision. */
    private static final int SMALLEST_PATTERN = 1 << 12;

    /** Where the passes run. */
    public enum Place {
        THREADS,
        BATCH,
        CLUSTER
    }

    private Narrowing() {}

    /** The bits of the copies that a solve may use, in the order in which it tries them. */
    public static List<Integer> widths(Layout layout, Settings settings, Place place) {
        boolean batched = place == Place.BATCH;
        boolean auto = settings.method() == Method.AUTO;
        boolean single = settings.precision() == Precision.SINGLE;
        // Backtracking compares losses in their last digits.
        if (!settings.narrow() || settings.backtracking()) {
            return List.of();
        }
        if (layout.kind() != Layout.Kind.DENSE) {
            return auto && layout.kind() == Layout.Kind.DIFFRACTION && layout.n() >= SMALLEST_PATTERN
                    ? List.of(32)
                    : List.of();
        }
        if (!auto
                || batched
                || layout.n() < Products.SHORTEST_NARROW
                || (double) layout.rows() * layout.width() < Units.WORTH_PACKING) {
            return single || (auto && batched) ? List.of(32) : List.of();
        }
        int wider = single ? 32 : 16;
        if (layout.rows() <= PLENTY * layout.width()) {
            return List.of(8, wider);
        }
        // So few passes do not repay the packing, unless the exact rows may lie on disk.
        return single || place == Place.CLUSTER ? List.of(wider) : List.of();
    }

    /** {@code amplification} is the mean eigenvalue of G⁻¹. */
    static void choose(MeasurementSystem system, Settings settings, double amplification) {
        Place place = system.sharesFacts() ? Place.BATCH : system.costs().latency() > 0 ? Place.CLUSTER : Place.THREADS;
        for (int bits : widths(system.layout(), settings, place)) {
            if (Units.copyBytes(system.layout(), bits) <= system.costs().spareBytes()
                    && system.narrow(bits, ROUGHEST / Math.sqrt(amplification))) {
                return;
            }
        }
    }
}
