package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.Shipped;
import io.phaseflow.spark.internal.cluster.SparkEngine;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.input.Inputs;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * Runs a solve on Spark: by columns if one task can hold the map, and otherwise by rows. Its broadcasts go with the
 * context, which stops next; destroying them would race with that.
 */
final class SparkRunner {
    /** The most that the driver reads and broadcasts. */
    private static final double BROADCAST_BYTES = 1 << 30;

    /** The most that one job returns to the driver. */
    private static final double RESULT_BYTES = 1 << 27;

    private final Work work;
    private final Meter meter = new Meter();
    private final Set<String> kernels = new TreeSet<>();
    private final Cluster cluster;
    private final Dataset data;
    private final Broadcast<Shipped<Job>> job;

    /** What an executor needs. It is unpacked once in each JVM, so all tasks there share the open files. */
    private static final class Job implements Serializable {
        private static final long serialVersionUID = 1;

        final Inputs inputs;
        final Settings settings;
        private transient @Nullable SharedFacts facts;

        Job(Inputs inputs, Settings settings) {
            this.inputs = inputs;
            this.settings = settings;
        }

        synchronized SharedFacts facts() {
            if (facts == null) {
                facts = new SharedFacts();
            }
            return facts;
        }
    }

    SparkRunner(Work work, Cluster cluster) {
        this.work = work;
        this.cluster = cluster;
        this.data = work.data();
        job = cluster.context()
                .broadcast(Shipped.withFiles(new Job(work.request().inputs(), work.settings())));
    }

    Execution run(double opening) throws IOException {
        double oneTask = work.mapBytes() + work.solverBytes() + 32.0 * data.layout.rows();
        boolean fits = data.columns > 1
                && work.mapBytes() <= Math.min(BROADCAST_BYTES, Memory.heap() / 4)
                && oneTask <= 0.6 * cluster.bytesPerCore();
        int partitions = fits ? byColumns() : byRows();
        return meter.stop("spark", partitions, kernels, cluster.netlib(), opening);
    }

    /** Returns the number of partitions. */
    private int byRows() throws IOException {
        Memory.require(work.solverBytes(), "the solver on the driver");
        Memory.require(
                8 * 6.0 * data.layout.storage().numbersEach(data.layout),
                cluster.bytesPerCore(),
                "one task",
                cluster.memoryRemedy());
        long units = data.layout.units();
        Integer asked = work.request().spark().partitions();
        int partitions = asked != null
                ? (int) Math.min(asked, units)
                : cluster.partitionsFor(work.mapBytes() + 16.0 * data.layout.rows(), units);
        Broadcast<Shipped<Job>> shared = job;
        work.eachColumn(column -> {
            JavaRDD<Block> blocks = cluster.indices(partitions).flatMap(index -> {
                Job mine = shared.value().get();
                return mine.inputs
                        .openRemotely()
                        .blocks(
                                Units.boundary(units, index, partitions),
                                Units.boundary(units, index + 1, partitions),
                                column,
                                mine.settings);
            });
            try (SparkEngine engine = meter.reading(() -> SparkEngine.of(blocks, data.layout, work.settings()))) {
                kernels.addAll(engine.kernels());
                return data.columns == 1
                        ? new Column(work.solve(engine, 0, meter), Column.Condition.OK)
                        : Column.solve(engine, work.settings(), () -> work.solve(engine, column, meter));
            }
        });
        return partitions;
    }

    /** Returns the number of partitions. */
    private int byColumns() throws IOException {
        Broadcast<ArrayList<RowOperator>> map = meter.reading(() -> cluster.context()
                .broadcast(new ArrayList<>(data.operators(work.settings().get(Key.PRECISION)))));
        kernels.addAll(cluster.kernels());
        List<int[]> ranges = ColumnTask.ranges(
                data,
                work.answers().done(),
                Objects.requireNonNullElse(work.request().spark().partitions(), cluster.cores()));
        double each = 16.0 * data.layout.n() * (ranges.isEmpty() ? 1 : ranges.get(0)[1]);
        int wave = (int) Math.max(1, Math.min(4.0 * cluster.cores(), RESULT_BYTES / each));
        Broadcast<Shipped<Job>> shared = job;
        for (int from = 0; from < ranges.size(); from += wave) {
            List<int[]> part = new ArrayList<>(ranges.subList(from, Math.min(ranges.size(), from + wave)));
            JavaRDD<byte[]> chunks = cluster.context()
                    .parallelize(part, part.size())
                    .map(range -> {
                        Job mine = shared.value().get();
                        return ColumnTask.solve(
                                        mine.inputs.openRemotely(),
                                        map.value(),
                                        mine.facts(),
                                        mine.settings,
                                        range[0],
                                        range[1])
                                .encode();
                    });
            for (byte[] chunk : Cluster.unwrapped(chunks::collect)) {
                work.finished(chunk);
            }
        }
        return ranges.size();
    }
}
