package io.phaseflow.spark;

import io.phaseflow.spark.internal.cli.Commands;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;

/** The command line. Its exit codes are 0 for a usable answer, 3 for any other, 2 for bad input and 1 for a failure. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.setProperty("java.awt.headless", "true");

        int code = Commands.run(
                args,
                new PrintWriter(System.out, true, StandardCharsets.UTF_8),
                new PrintWriter(System.err, true, StandardCharsets.UTF_8));
        // YARN counts a driver that calls exit as failed, even with code 0.
        if (code != 0) {
            System.exit(code);
        }
    }
}
