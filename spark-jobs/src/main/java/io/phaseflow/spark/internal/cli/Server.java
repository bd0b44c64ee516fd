package io.phaseflow.spark.internal.cli;

import io.phaseflow.spark.internal.cluster.SparkRequest;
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
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
                .forEach(line -> worker.execute(() -> answer(line, null, text -> {
                    out.writeBytes(text.getBytes(StandardCharsets.UTF_8));
                    out.flush();
                })));
        System.exit(0);
    }

    /** Runs the command of one line, on the caller's Spark if one is borrowed, and gives the lines of its output. */
    static void answer(String line, @Nullable SparkRequest borrowed, Consumer<String> out) {
        int code = 1;
        try {
            code = Commands.run(
                    Stream.of(line.split(" ", -1))
                            .map(word -> new String(Base64.getDecoder().decode(word), StandardCharsets.UTF_8))
                            .toArray(String[]::new),
                    borrowed,
                    marked("out", out),
                    marked("err", out));
        } finally {
            send(out, "end", Integer.toString(code));
        }
    }

    private static void send(Consumer<String> out, String kind, String line) {
        out.accept(MARK + kind + line + "\n");
    }

    private static PrintWriter marked(String kind, Consumer<String> out) {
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
