package io.phaseflow.spark.internal.solve;

import io.phaseflow.internal.measurement.Engine;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.Layout.Kind;
import io.phaseflow.internal.solver.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.function.Supplier;

/** A solve in progress: what the two engines' runners share. */
final class Work {
    /** Vectors that a solver holds at once: a Lanczos basis, or the pairs of L-BFGS, and their temporaries. */
    private static final int VECTORS = 44;

    /** Passes are written down only where that costs next to nothing beside running them. */
    private static final double JOURNAL_BYTES = 1 << 26;

    final SolveRequest request;
    final Settings settings;
    final Dataset data;
    final Answers answers;
    final Progress progress;
    private final Checkpoint checkpoint;

    String engine = "local";
    int partitions = 1;
    final Set<String> kernels = new TreeSet<>();
    final Set<String> netlib = new TreeSet<>();
    double readSeconds;
    double solveSeconds;
    int resumedJobs;

    Work(SolveRequest request, Dataset data, Checkpoint checkpoint, Answers answers, Progress progress) {
        this.request = request;
        this.settings = request.settings();
        this.data = data;
        this.checkpoint = checkpoint;
        this.answers = answers;
        this.progress = progress;
    }

    double mapBytes() {
        return data.bytes(settings.precision());
    }

    /** The memory of the solver for one column, with the factorisations that it may form. */
    double solverBytes() {
        double length = (settings.complexSignal(data.layout) ? 2.0 : 1.0) * data.layout.n();
        double side = Math.max(length, data.layout.width());
        return 8 * (VECTORS * length + (data.layout.quadratic() || side <= Gram.ALWAYS_FITS ? 4 * side * side : 0));
    }

    <T> T reading(Supplier<T> step) {
        long began = System.nanoTime();
        T result = step.get();
        readSeconds += (System.nanoTime() - began) * 1e-9;
        return result;
    }

    /** Solves one column on an engine that holds all its rows. */
    Solution solve(Engine rows, int column) {
        boolean worthwhile =
                (mapBytes() >= JOURNAL_BYTES || request.spark().wanted()) && data.layout.kind() != Kind.DIFFRACTION;
        try (Journal journal =
                worthwhile || request.checkpointSeconds() != null ? new Journal(rows, checkpoint, column) : null) {
            Progress.Watch watch =
                    progress.watch(journal != null ? journal : rows, data.columns > 1 ? "column " + column + ", " : "");
            Solution solution = Solver.solve(watch, data.settingsFor(column, settings), watch);
            resumedJobs += journal == null ? 0 : journal.replayed();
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
