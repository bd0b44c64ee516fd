package io.phaseflow.internal.model;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.pass.RowOperator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;

/**
 * Has the kernels compiled before a solve needs them. Until it is compiled a vector loop is a hundred times slower,
 * and threads that crawl through a large matrix also starve the compiler. So a thread runs each loop on a few numbers,
 * while the arguments and the files are read. It changes no result.
 */
public final class Warmup {
    private static final int ROUNDS = 400;

    private static final Queue<Thread> STARTED = new ConcurrentLinkedQueue<>();

    private Warmup() {}

    /** Waits until the loops have been run. */
    public static void await() {
        try {
            for (Thread thread = STARTED.poll(); thread != null; thread = STARTED.poll()) {
                thread.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    public static void start(Supplier<Runnable> loops) {
        Thread thread = new Thread(
                () -> {
                    Runnable round = Kernels.vectorised() ? loops.get() : () -> {};
                    for (int k = 0; k < ROUNDS; k++) {
                        round.run();
                    }
                },
                "phaseflow-warmup");
        thread.setDaemon(true);
        thread.setUncaughtExceptionHandler((ended, failure) -> {
            // The solve itself meets whatever this was, such as a full heap, and reports it.
        });
        STARTED.add(thread);
        thread.start();
    }

    public static double[] numbers(int count) {
        double[] values = new double[count];
        for (int j = 0; j < count; j++) {
            values[j] = 1 + j % 7;
        }
        return values;
    }

    /** Vectors are short and long, with and without tails, since a branch that was never taken is left out. */
    public static Runnable sweep(RowOperator rows, int vectors) {
        double[] z = numbers(vectors * rows.layout().n());
        return () -> {
            rows.sweep(z, (from, count, re, im, offset) -> {}, new double[z.length]);
            for (int length : new int[] {3, 64, 75}) {
                Kernels.BEST.axpy(0 * Kernels.BEST.dot(z, 0, z, 0, length), z, 0, z, 0, length);
            }
        };
    }
}
