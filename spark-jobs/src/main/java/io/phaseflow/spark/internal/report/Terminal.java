package io.phaseflow.spark.internal.report;

import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;

/** Standard error on a terminal. It wipes the line of progress before anything else is written or flushed. */
public final class Terminal extends PrintWriter {
    private static final String WIPE = "\r\033[K";
    private boolean drawn;

    public Terminal(OutputStream stream) {
        super(stream, true, StandardCharsets.UTF_8);
    }

    synchronized void draw(String line) {
        drawn = false;
        print(WIPE + line);
        super.flush();
        drawn = true;
    }

    @Override
    public synchronized void write(String text, int from, int count) {
        wipe();
        super.write(text, from, count);
    }

    @Override
    public synchronized void flush() {
        wipe();
        super.flush();
    }

    private void wipe() {
        if (drawn) {
            drawn = false;
            print(WIPE);
        }
    }

    /** Standard output on the same terminal. */
    public PrintWriter beside(OutputStream stream) {
        return new PrintWriter(stream, true, StandardCharsets.UTF_8) {
            @Override
            public void write(String text, int from, int count) {
                Terminal.this.flush();
                super.write(text, from, count);
            }
        };
    }
}
