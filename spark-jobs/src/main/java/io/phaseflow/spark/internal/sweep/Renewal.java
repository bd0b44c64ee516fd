package io.phaseflow.spark.internal.sweep;

import java.io.IOException;
import java.util.function.DoubleSupplier;

/** Renews the reports of a running sweep about once a minute, and less often if they take long to write. */
final class Renewal {
    /** Writes the reports. */
    @FunctionalInterface
    interface Writer {
        void write() throws IOException;
    }

    private static final double SECONDS = 60;

    /** The greatest share of the driver's time that renewals may take. */
    private static final double SHARE = 0.02;

    private final DoubleSupplier clock;
    private final Writer writer;
    private double due;
    private boolean stale;

    /** The clock tells seconds. */
    Renewal(DoubleSupplier clock, Writer writer) {
        this.clock = clock;
        this.writer = writer;
        due = clock.getAsDouble() + SECONDS;
    }

    /** To be called often, with whether there are new trials. */
    void tick(boolean news) throws IOException {
        stale |= news;
        double began = clock.getAsDouble();
        if (stale && began >= due) {
            writer.write();
            stale = false;
            due = began + Math.max(SECONDS, (clock.getAsDouble() - began) / SHARE);
        }
    }
}
