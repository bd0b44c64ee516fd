package io.phaseflow.spark.internal.scan;

import java.util.Locale;
import java.util.Map;

/** The units of lengths and of photon energies, as files and flags spell them. */
public final class Quantities {
    private static final Map<String, Double> LENGTHS = Map.of(
            "pm",
            1e-12,
            "a|\u00e5|angstroms?",
            1e-10,
            "nm|nanomet(er|re)s?",
            1e-9,
            "[u\u00b5\u03bc]m|microns?|micromet(er|re)s?",
            1e-6,
            "mm|millimet(er|re)s?",
            1e-3,
            "cm",
            1e-2,
            "m|met(er|re)s?",
            1.0);
    static final double ELECTRON_VOLT = 1.602176634e-19;
    private static final Map<String, Double> ENERGIES =
            Map.of("j|joules?", 1.0, "ev", ELECTRON_VOLT, "kev", 1e3 * ELECTRON_VOLT);
    /** Planck's constant times the speed of light in J m, and the electron's rest energy in J. */
    static final double HC = 1.986445857e-25;

    private static final double REST = 510998.95 * ELECTRON_VOLT;

    private Quantities() {}

    private static double size(Map<String, Double> units, String name) {
        return units.entrySet().stream()
                .filter(unit -> name.strip().toLowerCase(Locale.ROOT).matches(unit.getKey()))
                .mapToDouble(Map.Entry::getValue)
                .findFirst()
                .orElse(Double.NaN);
    }

    /** NaN if it is no unit of length. */
    public static double metres(String unit) {
        return size(LENGTHS, unit);
    }

    static double joules(String unit) {
        return size(ENERGIES, unit);
    }

    /** In metres: hc/√(E·(E + 2mc²)). */
    public static double electronWavelength(double volts) {
        double energy = volts * ELECTRON_VOLT;
        return HC / Math.sqrt(energy * (energy + 2 * REST));
    }
}
