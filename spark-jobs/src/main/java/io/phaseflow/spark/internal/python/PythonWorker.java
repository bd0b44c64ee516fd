package io.phaseflow.spark.internal.python;

import io.phaseflow.InputException;
import io.phaseflow.Signal;
import io.phaseflow.internal.plugin.Cancellation;
import io.phaseflow.internal.plugin.TimeLimit;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A Python process that holds one function and calls it for one trial after another. A task takes an idle one or starts its own.
 * What the function does wrong is an {@link InputException}, and makes a failed trial. A Python that cannot run it at all is an
 * {@link UncheckedIOException}, and stops the sweep.
 */
public final class PythonWorker {
    /** A notebook's executors outlive a sweep, so a worker ends when it has been idle for this long. */
    private static final long IDLE_SECONDS = 20;

    /** The exit codes for SIGHUP, SIGINT, SIGKILL and SIGTERM, by which a job is ended from outside, or for lack of memory. */
    private static final Set<Integer> STOPPED = Set.of(129, 130, 137, 143);

    private static final List<PythonWorker> IDLE = new ArrayList<>();
    private static final ScheduledThreadPoolExecutor TIMER = timer();

    /**
     * What a worker is started from.
     *
     * @param id tells the workers of this function, in this sweep, from all others
     * @param interpreters the commands to try, in order
     * @param source the worker's own script
     */
    public record Program(String id, List<String> interpreters, String source, byte[] pickle) implements Serializable {}

    private final String id;
    private final Process process;
    private final OutputStream out;
    private final InputStream in;
    private @Nullable Future<?> retirement;
    private volatile boolean overdue;

    private static ScheduledThreadPoolExecutor timer() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, work -> {
            Thread thread = new Thread(work, "phaseflow-python-timer");
            thread.setDaemon(true);
            return thread;
        });
        timer.setRemoveOnCancelPolicy(true);
        return timer;
    }

    private PythonWorker(Program program, String interpreter) throws IOException {
        id = program.id;
        ProcessBuilder builder =
                new ProcessBuilder(interpreter, "-c", program.source).redirectError(ProcessBuilder.Redirect.INHERIT);
        // Each task has one core.
        List.of("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")
                .forEach(name -> builder.environment().putIfAbsent(name, "1"));
        process = builder.start();
        out = process.getOutputStream();
        in = process.getInputStream();
        try {
            skipGreetings();
            Wire.write(out, program.pickle);
            out.flush();
            String error = Wire.readText(in);
            if (!error.isEmpty()) {
                throw new IOException(error);
            }
        } catch (IOException e) {
            kill();
            throw e;
        }
    }

    /** A site's start-up script may print before ours begins, which it marks with a zero byte. */
    private void skipGreetings() throws IOException {
        for (int next = in.read(); next != 0; next = in.read()) {
            if (next < 0) {
                throw new IOException("it ended at once; it needs NumPy");
            }
        }
    }

    static PythonWorker take(Program program) {
        synchronized (IDLE) {
            IDLE.removeIf(worker -> !worker.process.isAlive());
            PythonWorker idle = IDLE.stream()
                    .filter(worker -> worker.id.equals(program.id))
                    .findFirst()
                    .orElse(null);
            if (idle != null) {
                IDLE.remove(idle);
                Objects.requireNonNull(idle.retirement).cancel(false);
                return idle;
            }
        }
        List<String> causes = new ArrayList<>();
        for (String interpreter : program.interpreters) {
            try {
                return new PythonWorker(program, interpreter);
            } catch (IOException e) {
                causes.add(interpreter + ": " + e.getMessage());
            }
        }
        throw new UncheckedIOException(
                new IOException(
                        "no Python can run the function in a task (" + String.join("; ", causes)
                                + "); the tasks need the caller's version of Python, which PYSPARK_PYTHON can name, and the modules that the function imports"));
    }

    void release() {
        synchronized (IDLE) {
            IDLE.add(this);
            retirement = TIMER.schedule(this::retire, IDLE_SECONDS, TimeUnit.SECONDS);
        }
    }

    private void retire() {
        synchronized (IDLE) {
            if (IDLE.remove(this)) {
                kill();
            }
        }
    }

    private void giveUp() {
        overdue = true;
        kill();
    }

    private void kill() {
        List<ProcessHandle> children = process.descendants().toList();
        process.toHandle().destroyForcibly();
        children.forEach(ProcessHandle::destroyForcibly);
    }

    /** Calls the function, and gives the worker back if it lives. One that {@code watchesTime} is given longer to return. */
    Signal call(String name, String request, List<double[]> arrays, double limit, boolean watchesTime) {
        Future<?> alarm = null;
        boolean answered = false;
        // A read from the pipe cannot be interrupted, so a cancelled task ends the process instead.
        BooleanSupplier cancelled = Cancellation.ofThread();
        Future<?> watch = TIMER.scheduleWithFixedDelay(
                () -> {
                    if (cancelled.getAsBoolean()) {
                        kill();
                    }
                },
                1,
                1,
                TimeUnit.SECONDS);
        try {
            Wire.write(out, request);
            for (double[] array : arrays) {
                Wire.write(out, array);
            }
            out.flush();
            // The worker says when it has the arrays, and the function's time begins.
            Wire.readText(in);
            if (limit < Double.POSITIVE_INFINITY) {
                double seconds = watchesTime ? TimeLimit.secondsUntilGivenUp(limit) : TimeLimit.secondsAllowed(limit);
                alarm = TIMER.schedule(this::giveUp, (long) (1e3 * seconds), TimeUnit.MILLISECONDS);
            }
            answered = true;
            return Wire.readReply(in, name);
        } catch (IOException e) {
            answered = false;
            throw overdue ? TimeLimit.outlasted(name, limit) : died(name, e);
        } finally {
            watch.cancel(false);
            if ((alarm == null || alarm.cancel(false)) && answered && !overdue) {
                release();
            } else {
                kill();
            }
        }
    }

    private RuntimeException died(String name, IOException cause) {
        int code = process.onExit()
                        .completeOnTimeout(process, 1, TimeUnit.SECONDS)
                        .join()
                        .isAlive()
                ? -1
                : process.exitValue();
        return STOPPED.contains(code)
                ? new UncheckedIOException(new IOException(
                        "the Python process of " + name + " was ended from outside, perhaps for lack of memory", cause))
                : new InputException(name + " ended its Python process" + (code < 0 ? "" : ", with exit code " + code));
    }
}
