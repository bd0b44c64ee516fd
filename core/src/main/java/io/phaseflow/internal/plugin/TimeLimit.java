package io.phaseflow.internal.plugin;

import io.phaseflow.InputException;
import java.math.BigDecimal;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Holds a user's method in a sweep to its {@code max-seconds}, so that one which does not return costs only its own trial. */
public final class TimeLimit {
    /** A method may be late by this share of its limit, and by the seconds for which a busy machine may hold up a thread. */
    private static final double LATE_SHARE = 0.1, LATE_SECONDS = 0.05;

    private TimeLimit() {}

    /** The seconds after which a method is given up. One that watches its limit has by then ended its last iteration. */
    public static double secondsUntilGivenUp(double limit) {
        return 2 * limit + 2;
    }

    /** The seconds within which a method must return if it pays no heed to its limit. */
    public static double secondsAllowed(double limit) {
        return (1 + LATE_SHARE) * limit + LATE_SECONDS;
    }

    public static InputException outlasted(String name, double limit) {
        return new InputException(name + " outlasted max-seconds = "
                + BigDecimal.valueOf(limit).stripTrailingZeros().toPlainString());
    }

    /** Runs the work on a thread of its own, and gives it up after {@link #secondsUntilGivenUp}. */
    public static <T> T within(String name, double limit, Supplier<T> work) {
        FutureTask<T> task = new FutureTask<>(work::get);
        BooleanSupplier cancelled = Cancellation.ofThread();
        Thread thread = new Thread(() -> Cancellation.watching(cancelled, task), "phaseflow-own-method");
        thread.setDaemon(true);
        thread.start();
        try {
            return task.get((long) (1e3 * secondsUntilGivenUp(limit)), TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            stop(thread);
            throw outlasted(name, limit);
        } catch (InterruptedException e) {
            stop(thread);
            Thread.currentThread().interrupt();
            throw new CancellationException("interrupted");
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException exception ? exception : new IllegalStateException(e);
        }
    }

    /** An interrupt ends a thread that waits, or that asks for a pass. One that only computes can be ended only up to JDK 19; on a later one it keeps its core. */
    private static void stop(Thread thread) {
        thread.interrupt();
        try {
            thread.join(100);
            Thread.class.getMethod("stop").invoke(thread);
        } catch (ReflectiveOperationException ignored) {
            // It is a daemon, so it ends with the JVM.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
