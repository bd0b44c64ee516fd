package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.checkpoint.Checkpoint;
import io.phaseflow.spark.internal.checkpoint.Chunk;
import io.phaseflow.spark.internal.checkpoint.Journal;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.input.SolveRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntFunction;

/** A solve to be run: what the two engines' runners are given. */
record Work(SolveRequest request, Dataset data, Checkpoint checkpoint, Answers answers, Progress progress) {
    /** Passes are written down only where that costs next to nothing beside running them. */
    private static final double JOURNAL_BYTES = 1 << 26;

    Settings settings() {
        return request.settings();
    }

    double mapBytes() {
        return data.layout.bytes(settings().get(Key.PRECISION));
    }

    double solverBytes() {
        return Model.of(data.layout).solverBytes(data.layout, settings().complexSignal(data.layout));
    }

    /** Solves one column on an engine that holds all its rows. */
    Solution solve(Engine rows, int column, Meter meter) {
        // Where a unit makes a whole pattern, the result of a pass is as large as the data.
        boolean worthwhile = (mapBytes() >= JOURNAL_BYTES || request.spark().wanted()) && data.layout.rowsEach() == 1;
        try (Journal journal =
                worthwhile || request.checkpointSeconds() != null ? new Journal(rows, checkpoint, column) : null) {
            Progress.Watch watch =
                    progress.watch(journal != null ? journal : rows, data.columns > 1 ? "column " + column + ", " : "");
            Solution solution = Solver.solve(watch, data.settingsFor(column, settings()), watch);
            meter.replayed(journal == null ? 0 : journal.replayed());
            return solution;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void finished(byte[] chunk) throws IOException {
        progress.columns(answers.add(chunk), data.columns);
    }

    /** Takes the columns that are not yet done one after another. */
    void eachColumn(IntFunction<Column> solver) throws IOException {
        BitSet done = answers.done();
        for (int column = done.nextClearBit(0); column < data.columns; column = done.nextClearBit(column + 1)) {
            finished(new Chunk(column, List.of(solver.apply(column))).encode());
        }
    }
}
