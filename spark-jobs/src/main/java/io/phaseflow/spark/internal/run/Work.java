package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.calibration.Calibration;
import io.phaseflow.internal.calibration.Columns;
import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Relay;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Solution;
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
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;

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

    /** Solves one column on an engine that holds all its rows. A column of the sample may be solved twice. */
    Solution solve(Engine rows, int column, Plan plan, Meter meter) {
        Progress.Watch watch = progress.watch(data.columns > 1 ? "column " + column + ", " : "");
        return journalled(
                rows,
                (plan.sample().contains(column) ? "fitted-" : "") + column,
                meter,
                engine ->
                        plan.solve(new Relay(engine, watch::run), column, data.settingsFor(column, settings()), watch));
    }

    Calibration calibrate(Engine sample, Meter meter, Function<Engine, Calibration> work) {
        return journalled(
                sample,
                "sample",
                meter,
                engine -> work.apply(new Relay(engine, progress.watch("calibrating the detector: ")::run)));
    }

    private <T> T journalled(Engine rows, String name, Meter meter, Function<Engine, T> work) {
        // Where a unit makes a whole pattern, the result of a pass is as large as the data.
        boolean worthwhile = (mapBytes() >= JOURNAL_BYTES || request.spark().wanted()) && data.layout.rowsEach() == 1;
        try (Journal journal = worthwhile || request.destination().checkpointSeconds() != null
                ? new Journal(checkpoint, name)
                : null) {
            T result = work.apply(journal == null ? rows : new Relay(rows, journal::run));
            meter.replayed(journal == null ? 0 : journal.replayed());
            return result;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** An engine in this JVM whose readings are these columns. */
    Engine sample(List<RowOperator> map, List<Integer> columns) {
        return new LocalEngine(Block.join(map, data.readings(0, (int) data.layout.units(), columns, settings()), 0), 0);
    }

    void finished(byte[] chunk) {
        try {
            progress.columns(answers.add(chunk), data.columns);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Solves the columns that are not yet done. */
    void run(Runner runner) throws IOException {
        BitSet clean = new BitSet();
        answers.forEach(chunk -> {
            for (int k = 0; k < chunk.columns().size(); k++) {
                clean.set(
                        chunk.first() + k, Columns.clean(chunk.columns().get(k).solution(), settings()));
            }
        });
        Columns.solve(data.columns, data.layout, settings(), answers.done(), clean, new Columns.Workshop() {
            @Override
            public void solve(BitSet columns, Plan plan, BiConsumer<Integer, Column> each) {
                runner.solve(columns, plan, chunk -> {
                    for (int k = 0; k < chunk.columns().size(); k++) {
                        each.accept(chunk.first() + k, chunk.columns().get(k));
                    }
                });
            }

            @Override
            public void complete(BitSet columns, Plan plan) {
                runner.solve(columns, plan, chunk -> finished(chunk.encode()));
            }

            @Override
            public Calibration calibrate(List<Integer> columns, Function<Engine, Calibration> work) {
                return runner.calibrate(columns, work);
            }

            @Override
            public void finish(int column, Column answer) {
                finished(new Chunk(column, List.of(answer)).encode());
            }
        });
    }

    /** One way to spread the work. */
    interface Runner {
        void solve(BitSet columns, Plan plan, Consumer<Chunk> answers);

        Calibration calibrate(List<Integer> columns, Function<Engine, Calibration> work);
    }
}
