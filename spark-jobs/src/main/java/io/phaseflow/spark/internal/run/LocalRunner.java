package io.phaseflow.spark.internal.run;

import io.phaseflow.InputException;
import io.phaseflow.Precision;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.model.Warmup;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Narrowing;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Set;

/** Runs a solve on the threads of this JVM. */
final class LocalRunner {
    /** What the JVM needs besides: its own objects, and room for new ones between collections. */
    private static final double BASE_BYTES = 24 << 20;

    private final Work work;
    private final Meter meter = new Meter();
    private int partitions = 1;

    LocalRunner(Work work) {
        this.work = work;
    }

    Execution run(double opening) {
        Dataset data = work.data();
        Settings settings = work.settings();
        Layout layout = data.layout;
        boolean batched = ColumnTask.batched(data);
        List<Integer> widths =
                Narrowing.widths(layout, settings, batched ? Narrowing.Place.BATCH : Narrowing.Place.THREADS);
        Model.of(layout)
                .warm(
                        settings.complexSignal(layout),
                        settings.get(Key.PRECISION),
                        widths.isEmpty() ? 0 : widths.get(0),
                        batched);
        double needed = work.mapBytes()
                + work.solverBytes()
                + 32.0 * layout.rows()
                + BASE_BYTES
                + settings.get(Key.THREADS) * Math.max(data.readingBytes(), batched ? ColumnTask.bytes(data) : 0);
        Memory.require(
                needed,
                Memory.heap(),
                "solving in one JVM",
                Memory.REMEDY
                        + (layout.bytes(Precision.SINGLE) == layout.bytes(Precision.DOUBLE)
                                ? ""
                                : ", try --precision single, or pass --master so that Spark spreads and spills the rows"));
        if (data.layout.rows() > Integer.MAX_VALUE - 8) {
            throw new InputException("one JVM takes fewer than 2^31 rows; pass --master to spread them");
        }

        Parallel.within(settings.get(Key.THREADS), () -> {
            List<RowOperator> operators = meter.reading(() -> data.operators(settings.get(Key.PRECISION)));
            Warmup.await();
            try {
                if (batched) {
                    byColumns(operators);
                } else {
                    byRows(operators, Memory.spare(needed));
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return work;
        });
        return meter.stop("local", partitions, Set.of(Kernels.BEST.name()), List.of(), opening);
    }

    private void byRows(List<RowOperator> operators, double spareBytes) throws IOException {
        Dataset data = work.data();
        work.eachColumn(column -> {
            Readings readings =
                    meter.reading(() -> data.readings(0, (int) data.layout.units(), column, 1, work.settings())
                            .get(0));
            LocalEngine engine = new LocalEngine(Block.join(operators, readings, 0), spareBytes);
            partitions = engine.partitions();
            return data.columns == 1
                    ? new Column(work.solve(engine, 0, meter), Column.Condition.OK)
                    : Column.solve(readings, data.layout, work.settings(), () -> work.solve(engine, column, meter));
        });
    }

    private void byColumns(List<RowOperator> operators) {
        SharedFacts facts = new SharedFacts();
        List<int[]> ranges = ColumnTask.ranges(work.data(), work.answers().done(), Parallel.threads());
        partitions = ranges.size();
        Parallel.forEach(ranges.size(), k -> {
            try {
                work.finished(ColumnTask.solve(
                                work.data(), operators, facts, work.settings(), ranges.get(k)[0], ranges.get(k)[1])
                        .encode());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }
}
