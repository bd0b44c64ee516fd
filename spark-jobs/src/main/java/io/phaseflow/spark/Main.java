package io.phaseflow.spark;

import io.phaseflow.spark.internal.cli.Commands;
import io.phaseflow.spark.internal.cli.Server;
import io.phaseflow.spark.internal.cluster.Deployment;
import io.phaseflow.spark.internal.cluster.YarnReport;
import io.phaseflow.spark.internal.report.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.lang.reflect.Constructor;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** The command line. Its exit codes are 0 for a usable answer, 3 for any other, 2 for bad input and 1 for a failure. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.setProperty("java.awt.headless", "true");
        bypassFilter();
        endWithCaller();
        if (List.of(args).equals(List.of(Server.FLAG))) {
            Server.serve(System.in, System.out);
        }
        if (Deployment.inYarn()) {
            ByteArrayOutputStream printed = new ByteArrayOutputStream();
            int code = Commands.run(args, copied(System.out, printed), copied(System.err, printed));
            YarnReport.finish(code, printed.toString(StandardCharsets.UTF_8));
            return;
        }
        // Only the launcher can tell whether standard error is a terminal.
        Terminal terminal = "yes".equals(System.getenv("PHASEFLOW_TERMINAL")) ? new Terminal(System.err) : null;
        int code = terminal != null
                ? Commands.run(args, terminal.beside(System.out), terminal)
                : Commands.run(
                        args,
                        new PrintWriter(System.out, true, StandardCharsets.UTF_8),
                        new PrintWriter(System.err, true, StandardCharsets.UTF_8));
        if (code != 0) {
            System.exit(code);
        }
    }

    /** The Python package names its process, so that a job does not run on after a notebook's kernel has been killed. */
    private static void endWithCaller() {
        String caller = System.getenv("PHASEFLOW_CALLER");
        if (caller != null && caller.matches("\\d{1,18}")) {
            Thread watcher = new Thread(
                    () -> {
                        ProcessHandle.of(Long.parseLong(caller)).ifPresent(process -> {
                            process.onExit().join();
                            System.exit(1);
                        });
                    },
                    "phaseflow-caller");
            watcher.setDaemon(true);
            watcher.start();
        }
    }

    private static PrintWriter copied(OutputStream stream, OutputStream copy) {
        return new PrintWriter(
                new OutputStream() {
                    @Override
                    public void write(int value) throws IOException {
                        write(new byte[] {(byte) value}, 0, 1);
                    }

                    @Override
                    public void write(byte[] bytes, int from, int count) throws IOException {
                        stream.write(bytes, from, count);
                        copy.write(bytes, from, count);
                    }
                },
                true,
                StandardCharsets.UTF_8);
    }

    /**
     * JDK 17 has no flag against its warning about the Vector API, so the launcher filters the JVM's standard error. Our
     * own lines go straight to the descriptor that it names, and so keep their order.
     */
    private static void bypassFilter() {
        String number = System.getenv("PHASEFLOW_STDERR");
        if (number == null) {
            return;
        }
        try {
            Constructor<FileDescriptor> ofNumber = FileDescriptor.class.getDeclaredConstructor(int.class);
            if (ofNumber.trySetAccessible()) {
                System.setErr(new PrintStream(
                        new FileOutputStream(ofNumber.newInstance(Integer.parseInt(number))),
                        true,
                        StandardCharsets.UTF_8));
            }
        } catch (ReflectiveOperationException ignored) {
            // The lines then pass through the filter.
        }
    }
}
