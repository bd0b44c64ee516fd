package io.phaseflow.spark.internal.cli;

import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.spark.SparkContext;

/**
 * A command that runs in the JVM of a PySpark session, on that session's executors. Python drives it through Py4J, with the
 * lines that it would exchange with a {@link Server}.
 */
public final class HostedCommand {
    private final Queue<String> lines = new ConcurrentLinkedQueue<>();
    private final Thread thread;

    private HostedCommand(SparkContext context, String command) {
        SparkRequest borrowed = Cluster.borrow(context);
        thread = new Thread(() -> Server.answer(command, borrowed, lines::add), "phaseflow-command");
        thread.setDaemon(true);
    }

    public static HostedCommand start(SparkContext context, String command) {
        HostedCommand hosted = new HostedCommand(context, command);
        hosted.thread.start();
        return hosted;
    }

    /** The next line of output. It is empty if there is none yet: Python does the waiting, where an interrupt does not break Py4J's connection. */
    public String nextLine() {
        return Objects.requireNonNullElse(lines.poll(), "");
    }

    /** Cancels the command's Spark job, and waits a little for it to free its folder. */
    public void stop() throws InterruptedException {
        thread.interrupt();
        thread.join(10_000);
    }
}
