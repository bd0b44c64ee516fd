package io.phaseflow.spark.internal.storage;

import io.phaseflow.InputException;
import java.util.Locale;

/** Refuses at once what cannot fit in this JVM's heap. */
public final class Memory {
    public static final String REMEDY = "raise PHASEFLOW_HEAP (under spark-submit, --driver-memory)";

    private Memory() {}

    public static double heap() {
        return (double) Runtime.getRuntime().maxMemory();
    }

    /** What is left for things that merely save time, once so much is in use. */
    public static double spare(double bytes) {
        return 0.85 * heap() - bytes;
    }

    public static void require(double bytes, String what) {
        require(bytes, heap(), what, REMEDY);
    }

    public static void require(double bytes, double available, String what, String remedy) {
        if (bytes > 0.9 * available) {
            throw new InputException(what + " needs about " + text(bytes / 0.9) + " of memory, and there is "
                    + text(available) + "; " + remedy);
        }
    }

    public static String text(double bytes) {
        return bytes >= 1 << 30
                ? String.format(Locale.ROOT, "%.1f GB", bytes / (1 << 30))
                : (long) Math.ceil(bytes / (1 << 20)) + " MB";
    }
}
