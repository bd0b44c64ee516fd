package io.phaseflow.spark.internal.cluster;

import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.appender.AbstractAppender;
import org.apache.logging.log4j.core.config.LoggerConfig;
import org.apache.logging.log4j.core.config.Property;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorAdded;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;

/** Tells of executors that are lost, and keeps why Spark gave up. Of an executor that never started, only Spark's log knows. */
final class ExecutorLosses extends AbstractAppender {
    private static final String SCHEDULER = "org.apache.spark.scheduler.cluster";
    private static final int LONGEST = 400;
    /** A standalone master with several workers would go on starting executors for ever. */
    private static final int MOST_STILLBORN = 16;

    private final Consumer<String> warnings;
    private volatile String executor = "";
    private volatile String error = "";
    private volatile boolean ended;

    ExecutorLosses(Consumer<String> warnings) {
        super("phaseflow", null, null, true, Property.EMPTY_ARRAY);
        this.warnings = warnings;
    }

    /** Spark may load its own settings for logging as it starts, so this listens both before and after. */
    JavaSparkContext watch(Supplier<JavaSparkContext> starter) throws IOException {
        start();
        listen();
        JavaSparkContext context;
        try {
            context = starter.get();
        } catch (IllegalStateException | IllegalArgumentException e) {
            if (error.isEmpty()) {
                throw e;
            }
            IOException failure = new IOException(reason());
            failure.addSuppressed(e);
            throw failure;
        }
        listen();
        context.sc().addSparkListener(new SparkListener() {
            private boolean anyStarted = context.sc().statusTracker().getExecutorInfos().length > 1;
            private int stillborn;

            @Override
            public void onExecutorAdded(SparkListenerExecutorAdded event) {
                anyStarted = true;
            }

            @Override
            public void onExecutorRemoved(SparkListenerExecutorRemoved event) {
                if (ended || Deployment.stopping() || event.reason().contains("killed by driver")) {
                    return;
                }
                if (anyStarted) {
                    warnings.accept("executor " + event.executorId() + " was lost, and Spark does its work again: "
                            + brief(event.reason()));
                } else if (++stillborn == MOST_STILLBORN) {
                    error = MOST_STILLBORN + " executors in a row ended as they started";
                    executor = brief(event.reason());
                    // Spark may not be stopped from its listeners' thread, nor from one that inherits its locals.
                    new Thread(null, context::stop, "phaseflow-stop", 0, false).start();
                }
            }
        });
        return context;
    }

    private void listen() {
        LoggerContext logging = LoggerContext.getContext(false);
        Level shown = logging.getConfiguration().getRootLogger().getLevel();
        LoggerConfig logger = new LoggerConfig(SCHEDULER, Level.INFO, false);
        logger.addAppender(this, null, null);
        logging.getConfiguration()
                .getRootLogger()
                .getAppenders()
                .values()
                .forEach(console -> logger.addAppender(console, shown, null));
        logging.getConfiguration().removeLogger(SCHEDULER);
        logging.getConfiguration().addLogger(SCHEDULER, logger);
        logging.updateLoggers();
    }

    @Override
    public void append(LogEvent event) {
        String text = brief(event.getMessage().getFormattedMessage());
        if (text.matches("Executor \\S+ removed: .*|Requesting driver to remove executor .*")) {
            executor = text;
        } else if (event.getLevel().isMoreSpecificThan(Level.ERROR)
                && (error.isEmpty() || text.startsWith("Diagnostics"))) {
            error = text;
        }
    }

    private static String brief(String text) {
        String line = text.replaceAll("\\s+", " ").strip();
        return line.length() > LONGEST ? line.substring(0, LONGEST) + "..." : line;
    }

    String reason() {
        return "Spark stopped the job" + (error.isEmpty() ? "" : ": " + error)
                + (executor.isEmpty()
                        ? ""
                        : ". The last executor: " + executor
                                + ". Its own log has more; check that the workers have Java 17 or later and the memory, and any spark.executor.extraJavaOptions");
    }

    /** The executors that go from now on are no loss. */
    void end(boolean alreadyStopped) {
        ended = true;
        if (alreadyStopped && !Deployment.stopping()) {
            warnings.accept(reason());
        }
    }
}
