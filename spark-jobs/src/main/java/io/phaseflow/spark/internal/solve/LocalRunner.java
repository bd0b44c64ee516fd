package io.phaseflow.spark.internal.solve;

import io.phaseflow.InputException;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.measurement.Block;
import io.phaseflow.internal.measurement.Layout;
import io.phaseflow.internal.measurement.Layout.Kind;
import io.phaseflow.internal.measurement.LocalEngine;
import io.phaseflow.internal.measurement.Readings;
import io.phaseflow.internal.measurement.RowOperator;
import io.phaseflow.internal.measurement.SharedFacts;
import io.phaseflow.internal.measurement.Warmup;
import io.phaseflow.internal.solver.Narrowing;
import io.phaseflow.internal.solver.Settings;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** Runs a solve on the threads of this JVM. */
final class LocalRunner {
    /** What the JVM needs besides: its own objects, and room for new ones between collections. */
    private static final double BASE_BYTES = 24 << 20;

    private LocalRunner() {}

    static void run(Work work) {
        Dataset data = work.data;
        Settings settings = work.settings;
        Layout layout = data.layout;
        boolean batched = ColumnTask.batched(data);
        List<Integer> widths =
                Narrowing.widths(layout, settings, batched ? Narrowing.Place.BATCH : Narrowing.Place.THREADS);
        Warmup.map(
                layout,
                settings.complexSignal(layout),
                settings.precision(),
                widths.isEmpty() ? 0 : widths.get(0),
                batched);
        double needed = work.mapBytes()
                + work.solverBytes()
                + 32.0 * layout.rows()
                + BASE_BYTES
                + settings.threads() * Math.max(data.readingBytes(), batched ? ColumnTask.bytes(data) : 0);
        Memory.require(
                needed,
                Memory.heap(),
                "solving in one JVM",
                Memory.REMEDY
                        + (data.layout.kind() == Kind.DIFFRACTION
                                ? ""
                                : ", try --precision single, or pass --master so that Spark spreads and spills the rows"));
        if (data.layout.rows() > Integer.MAX_VALUE - 8) {
            throw new InputException("one JVM takes fewer than 2^31 rows; pass --master to spread them");
        }
        work.kernels.add(Kernels.BEST.name());
        Parallel.within(settings.threads(), () -> {
            List<RowOperator> operators = work.reading(() -> data.operators(settings.precision()));
            Warmup.await();
            try {
                if (batched) {
                    byColumns(work, operators);
                } else {
                    byRows(work, operators, Memory.spare(needed));
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return work;
        });
    }

    private static void byRows(Work work, List<RowOperator> operators, double spareBytes) throws IOException {
        Dataset data = work.data;
        work.eachColumn(column -> {
            Readings readings = work.reading(() -> data.readings(0, (int) data.units(), column, 1, work.settings)
                    .get(0));
            LocalEngine engine = new LocalEngine(Block.join(operators, readings, 0), spareBytes);
            work.partitions = engine.partitions();
            return data.columns == 1
                    ? new Column(work.solve(engine, 0), Column.Condition.OK)
                    : Column.solve(readings, data.layout, work.settings, () -> work.solve(engine, column));
        });
    }

    private static void byColumns(Work work, List<RowOperator> operators) {
        SharedFacts facts = new SharedFacts();
        List<int[]> ranges = ColumnTask.ranges(work.data, work.answers.done(), Parallel.threads());
        work.partitions = ranges.size();
        Parallel.forEach(ranges.size(), k -> {
            try {
                work.finished(
                        ColumnTask.solve(work.data, operators, facts, work.settings, ranges.get(k)[0], ranges.get(k)[1])
                                .encode());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }
}
