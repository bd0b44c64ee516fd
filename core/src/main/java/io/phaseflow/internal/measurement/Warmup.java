package io.phaseflow.internal.measurement;

import io.phaseflow.Precision;
import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Panel;
import io.phaseflow.internal.kernel.Products;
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
    private static final int N = Products.SHORTEST_NARROW;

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

    /** The loops of every solve on a dense matrix of doubles. */
    public static void rows() {
        start(() -> sweep(dense(Precision.DOUBLE), 1));
    }

    /** Those that this map needs besides, with a narrow copy of so many bits or with 0 for none. */
    public static void map(Layout layout, boolean complexSignal, Precision precision, int bits, boolean batched) {
        if (layout.kind() == Layout.Kind.DIFFRACTION) {
            start(() -> pattern(bits));
        } else if (layout.kind() == Layout.Kind.DENSE && batched) {
            start(() -> product(bits));
        } else if (layout.kind() != Layout.Kind.SPARSE) {
            int vectors = complexSignal ? 2 : 1;
            if (complexSignal || precision == Precision.SINGLE) {
                start(() -> sweep(dense(precision), vectors));
            }
            if (bits > 0) {
                start(() -> {
                    DenseRows exact = dense(precision);
                    return () -> sweep(exact.narrowed(bits), vectors).run();
                });
            }
        }
    }

    private static void start(Supplier<Runnable> loops) {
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

    private static double[] numbers(int count) {
        double[] values = new double[count];
        for (int j = 0; j < count; j++) {
            values[j] = 1 + j % 7;
        }
        return values;
    }

    private static DenseRows dense(Precision precision) {
        DenseRows rows = new DenseRows(Kernel.ROWS, N + 3, false, precision);
        for (int i = 0; i < Kernel.ROWS; i++) {
            rows.set(i, numbers(N + 3), null, 0, String::new);
        }
        return rows;
    }

    /** Vectors are short and long, with and without tails, since a branch that was never taken is left out. */
    private static Runnable sweep(RowOperator rows, int vectors) {
        double[] z = numbers(vectors * rows.layout().n());
        return () -> {
            rows.sweep(z, (from, count, re, im, offset) -> {}, new double[z.length]);
            for (int length : new int[] {3, 64, 75}) {
                Kernels.BEST.axpy(0 * Kernels.BEST.dot(z, 0, z, 0, length), z, 0, z, 0, length);
            }
        };
    }

    private static Runnable pattern(int bits) {
        int[] small = {20, 48};
        double[] values = numbers(small[0] * small[1]);
        RowOperator exact = new DiffractionRows(small, values, values, "");
        return sweep(bits > 0 ? exact.narrowed(bits) : exact, 2);
    }

    private static Runnable product(int bits) {
        Panel<double[]> doubles = Panel.rowMajor(new double[16 * 64], 0, 64);
        Panel<float[]> floats = Panel.rowMajor(new float[16 * 64], 0, 64);
        return () -> {
            Kernels.BEST.multiplyAdd(4, 32, 16, doubles, doubles, doubles);
            if (bits > 0) {
                Kernels.floats().multiplyAdd(4, 64, 16, floats, floats, floats);
                Kernels.floats().narrow(doubles.data(), 0, 1, floats.data(), 0, 67);
                Kernels.floats().widen(floats.data(), 0, doubles.data(), 0, 67);
            }
        };
    }
}
