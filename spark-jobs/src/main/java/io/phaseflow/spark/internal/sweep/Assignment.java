package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.internal.plugin.Cancellation;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.cluster.Tasks;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.python.PythonFunction;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The trials on one matrix that have yet to be run. The trial of {@code instance} is the number of that matrix. */
record Assignment(Instance instance, List<Job> jobs, Terms terms) implements Tasks.Task {
    /** One row of trials.csv: a trial of the cell, and the method that solves it. */
    record Job(int trial, Variant variant) implements Serializable {}

    /** The first trials of a cell, whose error is kept for every iteration. */
    static final int TRACED = 5;

    private static final int TRACE_POINTS = 150;
    private static final int LONGEST_MESSAGE = 400;
    private static final AtomicBoolean WARNED = new AtomicBoolean();

    /** The columns from the error to the expected error. */
    private static final int FIGURES = 9;

    /** A row's cells from its status to its note. */
    private record Result(List<String> cells, int passes) {}

    /** Groups the jobs of a cell by their matrices. With K trials per matrix, trial t is on matrix t / K. */
    static List<Assignment> of(Instance cell, List<Job> jobs, Terms terms) {
        Map<Integer, List<Job>> byMatrix = new TreeMap<>();
        for (Job job : jobs) {
            byMatrix.computeIfAbsent(job.trial() / terms.trialsPerMatrix(), matrix -> new ArrayList<>())
                    .add(job);
        }
        List<Assignment> assignments = new ArrayList<>();
        byMatrix.forEach((matrix, its) -> assignments.add(new Assignment(cell.withTrial(matrix), its, terms)));
        return assignments;
    }

    /** A whole solver may get a copy of the map in doubles, and so does a Python function. */
    double bytes() {
        boolean copied = jobs.stream().anyMatch(job -> job.variant().isWholeSolver());
        return (copied ? 2 : 1) * instance.subject(terms).bytes();
    }

    /** Draws the matrix once and solves each job on it, on this core. */
    @Override
    public List<String> run() {
        int[] columns = jobs.stream().mapToInt(this::column).distinct().sorted().toArray();
        return run(instance.subject(terms).draw(columns), true);
    }

    private int column(Job job) {
        return job.trial() % terms.trialsPerMatrix();
    }

    /** The lines of the jobs, in order. Unless it {@code recordsFailures}, only bad input becomes a failed trial. */
    List<String> run(Subject.Drawn drawn, boolean recordsFailures) {
        long seed = instance.seed(terms.seed());
        Map<Variant, Settings> settings = new HashMap<>();
        List<Subject.Wanted> wanted = new ArrayList<>();
        for (Job job : jobs) {
            wanted.add(new Subject.Wanted(
                    column(job),
                    job.variant(),
                    settings.computeIfAbsent(job.variant(), variant -> variant.settings(terms, seed)),
                    job.trial() < TRACED,
                    new ArrayList<>()));
        }
        Result[] results = new Result[jobs.size()];
        double secondsPerPass = together(drawn, wanted, results);
        List<String> lines = new ArrayList<>();
        for (int k = 0; k < results.length; k++) {
            Cancellation.check();
            if (wanted.get(k).settings().find(Key.OWN_METHOD) instanceof PythonFunction function) {
                function.prepare();
            }
            long began = System.nanoTime();
            Result result = results[k] != null ? results[k] : alone(drawn, wanted.get(k), recordsFailures);
            double seconds = results[k] != null ? secondsPerPass * result.passes : (System.nanoTime() - began) * 1e-9;
            Job job = jobs.get(k);
            List<String> cells = new ArrayList<>(Trial.key(instance.withTrial(job.trial()), job.variant()));
            cells.add(Long.toString(seed));
            cells.addAll(result.cells);
            cells.add(Csv.number(Math.rint(seconds * 1e4) / 1e4));
            cells.add(wanted.get(k).traced() ? thinned(wanted.get(k).trace()) : "");
            lines.add(new Trial(cells).line());
        }
        return lines;
    }

    /** Fills in the results of the solves that gain from company. They share its time by their passes. */
    private double together(Subject.Drawn drawn, List<Subject.Wanted> wanted, @Nullable Result[] results) {
        long began = System.nanoTime();
        try {
            drawn.solveTogether(wanted, (k, scored) -> results[k] = result(scored, true));
        } catch (RuntimeException e) {
            // The solves that are left run one at a time, which shows whose failure it was.
            if (!(e instanceof InputException) && !WARNED.getAndSet(true)) {
                System.err.println("warning: some trials run one at a time, since together they failed: " + e);
            }
            IntStream.range(0, results.length)
                    .filter(k -> results[k] == null)
                    .forEach(k -> wanted.get(k).trace().clear());
        }
        double passes = 0;
        for (Result result : results) {
            passes += result == null ? 0 : result.passes;
        }
        return (System.nanoTime() - began) * 1e-9 / Math.max(1, passes);
    }

    private Result alone(Subject.Drawn drawn, Subject.Wanted wanted, boolean recordsFailures) {
        try {
            return result(drawn.solve(wanted), !wanted.settings().isExternal());
        } catch (UncheckedIOException | CancellationException e) {
            // The machine has failed, or the job is being stopped, which says nothing of the trial.
            throw e;
        } catch (RuntimeException e) {
            if (!recordsFailures && !(e instanceof InputException)) {
                throw e;
            }
            List<String> cells = new ArrayList<>(List.of("failed", "0", "0"));
            cells.addAll(Collections.nCopies(FIGURES, ""));
            String message = ("failed: " + e.getMessage()).replaceAll("[,\"\\s\\p{Cc}\\p{Zl}\\p{Zp}]+", " ");
            cells.add(message.codePoints()
                    .limit(LONGEST_MESSAGE)
                    .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                    .toString());
            return new Result(cells, 0);
        }
    }

    /** Unless it is {@code counted}, the method's passes and iterations are not known. */
    private Result result(Subject.Scored scored, boolean counted) {
        Solution s = scored.solution();
        List<String> cells = new ArrayList<>(FIGURES + 4);
        cells.add(Names.of(s.status()));
        cells.add(scored.error() < terms.threshold() ? "1" : "0");
        cells.add(scored.fit() < terms.threshold() ? "1" : "0");
        for (double figure : new double[] {
            scored.error(),
            scored.fit(),
            s.residual(),
            scored.loss(),
            scored.startError(),
            scored.oracleError(),
            counted ? s.passes() : Double.NaN,
            counted ? s.trace().iterations() : Double.NaN,
            s.verdict().expectedError()
        }) {
            cells.add(Double.isNaN(figure) ? "" : Csv.number(figure));
        }
        cells.add("");
        return new Result(cells, s.passes());
    }

    /** Passes and error in turn, with spaces between. */
    private static String thinned(List<double[]> trace) {
        int stride = 1 + trace.size() / TRACE_POINTS;
        StringJoiner points = new StringJoiner(" ");
        for (int k = 0; k < trace.size(); k++) {
            if (k % stride == 0 || k == trace.size() - 1) {
                points.add(Long.toString((long) trace.get(k)[0])).add(Float.toString(fourDigits(trace.get(k)[1])));
            }
        }
        return points.toString();
    }

    /** A format string would do the same, at a tenth of a short sweep's time. */
    private static float fourDigits(double error) {
        double unit = Math.pow(10, Math.floor(Math.log10(error)) - 3);
        return (float) (unit > 0 && Double.isFinite(unit) ? Math.rint(error / unit) * unit : error);
    }
}
