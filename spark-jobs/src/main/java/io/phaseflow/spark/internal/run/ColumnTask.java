package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.calibration.ManyColumns;
import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.spark.internal.checkpoint.Chunk;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.storage.Memory;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Solves a range of the columns that share one map, on one core. */
final class ColumnTask {
    /** With fewer columns than this, a matrix-matrix product wastes most of its width. */
    private static final int FEWEST_BATCHED = 4;

    static final int MOST_COLUMNS = 1024;
    private static final int MOST_NUMBERS = 1 << 22;

    private ColumnTask() {}

    static boolean batched(Dataset data) {
        return data.layout.storage().stored() && data.columns >= FEWEST_BATCHED;
    }

    /** The memory of a batch: each lane's solver and anchor, the panels of a product, and the readings of a range. */
    static double bytes(Dataset data) {
        double lanes = Math.min(144, 2.0 * data.columns);
        return lanes * (8.0 * 44 * data.layout.n() + 32.0 * data.layout.rows())
                + 12.0 * 352 * data.layout.n()
                + Math.min(1 << 26, 16.0 * data.layout.rows() * data.columns);
    }

    /** Ranges {first, count} of these columns: long enough to keep a batch full, and several for each core. */
    static List<int[]> ranges(Dataset data, BitSet columns, int cores) {
        int left = columns.cardinality();
        long most = Math.max(1, Math.min(MOST_COLUMNS, MOST_NUMBERS / data.layout.rows()));
        long waves = Math.max(1, (left + most * cores - 1) / (most * cores));
        int size = batched(data) ? (int) Math.max(1, (left + waves * cores - 1) / (waves * cores)) : 1;
        List<int[]> ranges = new ArrayList<>();
        for (int first = columns.nextSetBit(0); first >= 0; ) {
            int count = Math.min(size, columns.nextClearBit(first) - first);
            ranges.add(new int[] {first, count});
            first = columns.nextSetBit(first + count);
        }
        return ranges;
    }

    static double spareBytes() {
        return Memory.spare(Memory.heap() / 2);
    }

    static Chunk solve(
            Dataset data, List<RowOperator> operators, SharedFacts facts, Settings settings, Plan plan, int[] range) {
        int first = range[0];
        int count = range[1];
        List<Readings> readings = data.readings(0, (int) data.layout.units(), first, count, settings);
        List<Settings> each = new ArrayList<>();
        for (int k = 0; k < count; k++) {
            each.add(data.settingsFor(first + k, settings));
        }
        if (batched(data)) {
            return new Chunk(first, new ManyColumns(operators, facts, plan, spareBytes()).solve(first, readings, each));
        }
        double spare = spareBytes() / Runtime.getRuntime().availableProcessors();
        List<Column> columns = new ArrayList<>();
        for (int k = 0; k < count; k++) {
            Engine engine = new LocalEngine(Block.join(operators, readings.get(k), 0), spare);
            int column = first + k;
            columns.add(Column.solve(
                    readings.get(k),
                    data.layout,
                    settings,
                    () -> plan.solve(engine, column, each.get(column - first), iteration -> true)));
        }
        return new Chunk(first, columns);
    }
}
