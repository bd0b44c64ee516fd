package io.phaseflow.spark.internal.cli;

import java.io.BufferedReader;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

/**
 * Runs one command after another for the Python package, which so pays for the JVM once. Each line of input is a command, as its
 * words in Base64. Each line of output begins with a mark: {@code out}, {@code err}, or {@code end} before the exit code.
 */
public final class Server {
    public static final String FLAG = "--serve-python";
    private static final String MARK = "\1";

    private Server() {}

    /** The JVM ends when its input does, also within a command. */
    public static void serve(InputStream in, PrintStream out) {
        ExecutorService worker = Executors.newSingleThreadExecutor();
        new BufferedReader(new InputStreamReader(in, StandardCharsets.US_ASCII))
                .lines()
                .forEach(line -> worker.execute(() -> {
                    int code = 1;
                    try {
                        code = Commands.run(
                                Stream.of(line.split(" ", -1))
                                        .map(word ->
                                                new String(Base64.getDecoder().decode(word), StandardCharsets.UTF_8))
                                        .toArray(String[]::new),
                                marked("out", out),
                                marked("err", out));
                    } finally {
                        send(out, "end", Integer.toString(code));
                    }
                }));
        System.exit(0);
    }

    private static void send(PrintStream out, String kind, String line) {
        out.writeBytes((MARK + kind + line + "\n").getBytes(StandardCharsets.UTF_8));
        out.flush();
    }

    private static PrintWriter marked(String kind, PrintStream out) {
        return new PrintWriter(
                new StringWriter() {
                    @Override
                    public void flush() {
                        StringBuffer text = getBuffer();
                        for (int end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n")) {
                            send(out, kind, text.substring(0, end));
                            text.delete(0, end + 1);
                        }
                    }
                },
                true);
    }
}
