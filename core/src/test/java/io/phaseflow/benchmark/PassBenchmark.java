package io.phaseflow.benchmark;

import dev.ludovic.netlib.blas.BLAS;
import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.RafPass;
import java.util.concurrent.TimeUnit;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** One pass over a 1 GB matrix on one thread, beside a plain read of as many bytes and two whole BLAS products. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
public class PassBenchmark {
    private static final int N = 2000;
    private static final int REAL_ROWS = 64_000;

    /** The product's own blocks. */
    @State(Scope.Benchmark)
    public static class Blocks {
        @Param({"REAL", "COMPLEX"})
        public Family model;

        @Param({"DOUBLE", "SINGLE"})
        public Precision precision;

        Runnable pass;

        @Setup
        public void build() {
            Recipe recipe = Recipe.of(model, N, model == Family.REAL ? REAL_ROWS : REAL_ROWS / 2, 1);
            pass = RafPass.on(new LocalEngine(new Simulation(recipe).blocks(precision)));
        }
    }

    /** The same number of doubles in one array. */
    @State(Scope.Benchmark)
    public static class Array {
        final double[] a = new Draws(1, "matrix", 0).normals(REAL_ROWS * N);
        final double[] z = new Draws(1, "point", 0).normals(N);
        final double[] u = new double[REAL_ROWS];
        final double[] g = new double[N];
    }

    @Benchmark
    public void pass(Blocks blocks) {
        blocks.pass.run();
    }

    /** Four aligned streams, as the pass reads: the fastest plain read found. */
    @Benchmark
    public double read(Array array) {
        VectorSpecies<Double> d = DoubleVector.SPECIES_PREFERRED;
        DoubleVector s0 = DoubleVector.zero(d), s1 = s0, s2 = s0, s3 = s0;
        int quarter = array.a.length / 4 - 8;
        for (int i = 6; i < quarter; i += d.length()) {
            s0 = s0.add(DoubleVector.fromArray(d, array.a, i));
            s1 = s1.add(DoubleVector.fromArray(d, array.a, i + quarter));
            s2 = s2.add(DoubleVector.fromArray(d, array.a, i + 2 * quarter));
            s3 = s3.add(DoubleVector.fromArray(d, array.a, i + 3 * quarter));
        }
        return s0.add(s1).add(s2).add(s3).reduceLanes(VectorOperators.ADD);
    }

    /** netlib takes a native BLAS if one is installed, and its own vectorised Java otherwise. */
    @Benchmark
    public double[] twoBlasProducts(Array array) {
        BLAS.getInstance().dgemv("T", N, REAL_ROWS, 1, array.a, N, array.z, 1, 0, array.u, 1);
        BLAS.getInstance().dgemv("N", N, REAL_ROWS, 1, array.a, N, array.u, 1, 0, array.g, 1);
        return array.g;
    }
}
