package io.phaseflow.benchmark;

import io.phaseflow.Naive;
import io.phaseflow.Options;
import io.phaseflow.PhaseFlow;
import io.phaseflow.Precision;
import io.phaseflow.Problem;
import io.phaseflow.internal.model.dense.DenseModel;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.settings.OptionsAccess;
import io.phaseflow.internal.solver.Solver;
import java.util.List;
import java.util.Random;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Prints the seconds for each column of a transmission matrix that is solved one column at a time, on warm code: first
 * as a loop over the library's solve, and then at its best, with the matrix packed once and a column on every core.
 */
public final class OneByOne {
    private static final int COLUMNS = 256;

    private OneByOne() {}

    /** Takes the threads and the tolerance. */
    public static void main(String[] args) {
        int threads = Integer.parseInt(args[0]);
        Random random = new Random(0);
        double[][][] a = Naive.matrix(random, 2048, 256, true);
        List<double[]> columns = Stream.generate(() -> Naive.moduli(Naive.times(a, Naive.vector(random, 256, true))))
                .limit(COLUMNS)
                .toList();
        Options options = Options.builder()
                .tolerance(Double.parseDouble(args[1]))
                .threads(threads)
                .build();
        List<RowOperator> packed = new DenseModel().operators(a[0], a[1], Precision.DOUBLE);
        IntConsumer alone = k -> Solver.solve(
                new LocalEngine(Block.join(packed, Readings.of(columns.get(k), false, Double.POSITIVE_INFINITY), 0)),
                OptionsAccess.settings(options),
                iteration -> true);
        System.out.println(seconds(() ->
                columns.forEach(b -> PhaseFlow.solve(Problem.complex(a[0], a[1], b), options))));
        System.out.println(seconds(() -> IntStream.range(0, COLUMNS).parallel().forEach(alone)));
    }

    private static double seconds(Runnable all) {
        all.run();
        long began = System.nanoTime();
        all.run();
        return (System.nanoTime() - began) * 1e-9 / COLUMNS;
    }
}
