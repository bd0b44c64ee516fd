package io.phaseflow.internal.solver;

import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import java.util.List;

/** Chooses the narrowest copy of the map that pays, fits, and is accurate enough for its conditioning. */
public final class Narrowing {
    /** The copy's relative error, as the conditioning magnifies it, beyond which an anchor gains too little. */
    private static final double ROUGHEST = 0.04;

    /** Where the passes run. */
    public enum Place {
        THREADS,
        BATCH,
        CLUSTER
    }

    private Narrowing() {}

    /** The bits of the copies that a solve may use, in the order in which it tries them. */
    public static List<Integer> widths(Layout layout, Settings settings, Place place) {
        // Backtracking compares losses in their last digits.
        return settings.get(Key.NARROW) && !settings.get(Key.BACKTRACKING)
                ? Model.of(layout).widths(layout, settings, place)
                : List.of();
    }

    /** {@code amplification} is the mean eigenvalue of G⁻¹. */
    static void choose(MeasurementSystem system, Settings settings, double amplification) {
        Place place = system.sharesFacts() ? Place.BATCH : system.costs().latency() > 0 ? Place.CLUSTER : Place.THREADS;
        for (int bits : widths(system.layout(), settings, place)) {
            if (system.layout().copyBytes(bits) <= system.costs().spareBytes()
                    && system.narrow(bits, ROUGHEST / Math.sqrt(amplification))) {
                return;
            }
        }
    }
}
