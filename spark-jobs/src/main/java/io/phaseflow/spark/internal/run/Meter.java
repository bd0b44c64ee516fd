package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.kernel.Netlib;
import io.phaseflow.spark.internal.result.Execution;
import java.util.Collection;
import java.util.Set;
import java.util.function.Supplier;

/** One runner's account of where its time went. */
final class Meter {
    private final long began = System.nanoTime();
    private double readSeconds;
    private int replayed;

    /** {@code opening} is the seconds that the files took to open. */
    Execution stop(
            String engine, int partitions, Set<String> kernels, Collection<String> remoteNetlib, double opening) {
        Set<String> netlib = Netlib.ran();
        netlib.addAll(remoteNetlib);
        return new Execution(
                engine,
                partitions,
                kernels,
                netlib,
                opening + readSeconds,
                (System.nanoTime() - began) * 1e-9 - readSeconds,
                replayed);
    }

    <T> T reading(Supplier<T> step) {
        long from = System.nanoTime();
        T result = step.get();
        readSeconds += (System.nanoTime() - from) * 1e-9;
        return result;
    }

    synchronized void replayed(int passes) {
        replayed += passes;
    }
}
