package io.phaseflow.spark.benchmark;

import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkEngine;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Prints the median milliseconds of a pass on 4 GB in this JVM, of the same on Spark, and of an empty pass on Spark. */
public final class EnginePasses {
    private EnginePasses() {}

    /** Takes the number of cores. */
    public static void main(String[] args) throws IOException {
        int cores = Integer.parseInt(args[0]);
        Recipe large = Recipe.of(Family.REAL, 2000, 256_000, 1);
        Engine local = new LocalEngine(new Simulation(large).blocks(Precision.DOUBLE));
        try (Cluster cluster = Cluster.start(
                        new SparkRequest("local[" + cores + "]", null, Map.of(), false, System.err::println));
                SparkEngine spark = SparkEngine.simulated(
                        cluster,
                        large,
                        Precision.DOUBLE,
                        cluster.partitionsFor(large.layout().bytes(Precision.DOUBLE), large.m()));
                SparkEngine empty = SparkEngine.simulated(
                        cluster, Recipe.of(Family.REAL, 2000, 4L * cores, 1), Precision.DOUBLE, cores)) {
            // Spark's scheduler takes thousands of jobs to be compiled, and the compiler would share the cores.
            median(empty, 5000);
            // In turns, so that a change in the machine's speed meets both engines alike.
            double[][] millis = new double[3][7];
            for (int turn = 0; turn < 7; turn++) {
                millis[0][turn] = Parallel.within(cores, () -> median(local, 11));
                millis[1][turn] = median(spark, 11);
                millis[2][turn] = median(empty, 151);
            }
            System.out.println(Stream.of(millis)
                    .map(turns -> Double.toString(Arrays.stream(turns).sorted().toArray()[3]))
                    .collect(Collectors.joining(" ")));
        }
    }

    /** The median milliseconds of so many passes. */
    public static double median(Engine engine, int count) {
        MeasurementSystem system = MeasurementSystem.of(engine, false, 0, 0);
        double[] z = new Draws(1, "point", 0).direction(system.dimension());
        return IntStream.range(0, count)
                .mapToDouble(k -> {
                    long began = System.nanoTime();
                    Gram.times(system, z);
                    return (System.nanoTime() - began) * 1e-6;
                })
                .sorted()
                .toArray()[count / 2];
    }
}
