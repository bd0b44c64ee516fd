package io.phaseflow.internal.solver;

import io.phaseflow.Equations;
import io.phaseflow.InputException;
import io.phaseflow.Parameter;
import io.phaseflow.RowRule;
import io.phaseflow.Start;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Estimate;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.RowValues;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.plugin.Cancellation;
import io.phaseflow.internal.plugin.TimeLimit;
import io.phaseflow.internal.plugin.UserCode;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.start.Starts;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The public view of a system, for a user's algorithm or start. It checks and copies every array that crosses it. */
final class OwnEquations implements Equations {
    private final Run run;
    private final MeasurementSystem system;
    private final String name;

    /** Whether they serve a start, which has no history, and whose own start is a published one. */
    private final boolean forStart;

    private final RandomGenerator random;
    private double @Nullable [] rows;
    private long rowsRead;
    private int startSteps;

    /** The latest point whose residual a pass has given, and the latest one in the history. */
    private @Nullable Point known;

    private @Nullable Point shown;
    private boolean toldToStop;
    private boolean engineFailed;

    OwnEquations(Run run, MeasurementSystem system, String name, boolean forStart) {
        this.run = run;
        this.system = system;
        this.name = name;
        this.forStart = forStart;
        random = new Draws(run.settings.get(Key.SEED), forStart ? "own start" : "own method", 0).generator();
    }

    /** Runs the user's code on these equations, and checks its answer and its time. A failure of the engine is not put down to that code. */
    double[] answerOf(Function<Equations, double[]> code) {
        long began = System.nanoTime();
        double[] answer;
        try {
            answer = signal(code.apply(this), "returned");
        } catch (Exception | Error e) {
            if (engineFailed) {
                throw e;
            }
            throw UserCode.failure(name, e);
        }
        double limit = run.settings.get(Key.MAX_SECONDS);
        boolean late = (System.nanoTime() - began) * 1e-9 > TimeLimit.secondsAllowed(limit);
        if (late && !toldToStop && run.settings.supervised()) {
            throw TimeLimit.outlasted(name, limit);
        }
        return answer;
    }

    private <T> T onEngine(Supplier<T> passes) {
        try {
            Cancellation.check();
            return passes.get();
        } catch (InputException e) {
            throw e;
        } catch (Exception | OutOfMemoryError e) {
            engineFailed = true;
            throw e;
        } finally {
            // The eigensolver of a start ends at the time limit by itself, which is heeding it.
            toldToStop |= forStart && run.outOfTime();
        }
    }

    private double[] signal(double @Nullable [] z, String verb) {
        return checked(z, system.dimension(), isSignalComplex(), verb);
    }

    private double[] checked(double @Nullable [] vector, int length, boolean complex, String verb) {
        if (vector == null || vector.length != length) {
            throw new InputException(name + " " + verb + " " + (vector == null ? "null" : vector.length + " numbers")
                    + " where " + length + " are needed"
                    + (complex ? ": the real parts and then the imaginary parts" : ""));
        }
        if (!Double.isFinite(Vectors.dot(vector, vector))) {
            throw new InputException(name + " " + verb + " a vector that has NaN or is infinite");
        }
        return vector.clone();
    }

    @Override
    public int rows() {
        return Math.toIntExact(system.layout().rows());
    }

    @Override
    public int columns() {
        return system.n();
    }

    @Override
    public boolean isSignalComplex() {
        return system.complexSignal();
    }

    @Override
    public boolean isComplex() {
        return system.complexProducts();
    }

    private int parts() {
        return isComplex() ? 2 : 1;
    }

    @Override
    public double[] amplitudes() {
        return onEngine(() -> RowValues.amplitudes(system));
    }

    @Override
    public double[] apply(double[] z) {
        double[] point = signal(z, "gave apply");
        Products products = new Products(rows(), RowValues.length(system, parts()));
        double[] sums = onEngine(() -> system.measure(point, products));
        known = run.point(system, point, new Estimate(new Sums(new double[0], sums), 0));
        return Arrays.copyOfRange(sums, Misfit.COUNT, sums.length);
    }

    /** Has the products of the m rows, so many numbers in all, after the statistics of the misfit. */
    private record Products(int m, int length) implements Misfit {
        @Override
        public int statistics() {
            return COUNT + length;
        }

        @Override
        public void apply(Tile tile, double[] sums) {
            Misfit.add(tile, tile.squaredMisfit(tile.moduli()), false, sums);
            System.arraycopy(tile.re, 0, sums, COUNT + (int) tile.first, tile.count);
            if (length > m) {
                System.arraycopy(tile.im, 0, sums, COUNT + m + (int) tile.first, tile.count);
            }
        }
    }

    @Override
    public double[] adjoint(double[] v) {
        double[] given = checked(v, RowValues.length(system, parts()), isComplex(), "gave adjoint");
        return onEngine(() -> RowValues.adjoint(system, given));
    }

    @Override
    public double[] gradient(double[] z, RowRule rule) {
        Misfit function = new Misfit.OfAmplitudes(new OwnRule(name, rule), false);
        return evaluate(signal(z, "gave gradient"), function).gradient().clone();
    }

    private Point evaluate(double[] z, Misfit function) {
        Point point = onEngine(() -> run.evaluate(system, z, function));
        known = point;
        return point;
    }

    @Override
    public double[] inverseGram(double[] g) {
        double[] given = signal(g, "gave inverseGram");
        return Vectors.times(onEngine(() -> GramInverse.times(system, given)), 1.0 / system.rows());
    }

    @Override
    public double[] row(int index) {
        int width = system.layout().width();
        int from = Objects.checkIndex(index, rows()) * width;
        double[] all = rows != null ? rows : onEngine(() -> RowValues.rows(system));
        rows = all;
        if (++rowsRead % rows() == 0) {
            system.charge(1);
        }
        double[] row = new double[parts() * columns()];
        System.arraycopy(all, from, row, 0, width);
        return row;
    }

    @Override
    public double[] start() {
        return onEngine(() -> forStart
                ? run.model().start(system, run.settings, run::outOfTime)
                : Objects.requireNonNull(run.requestedStart(system)));
    }

    @Override
    public double[] eigenvector(Start.Weight weight) {
        return onEngine(() -> new Starts(system, run.settings, run::outOfTime).own(name, weight));
    }

    @Override
    public RandomGenerator random() {
        return random;
    }

    @Override
    public boolean proceed(double[] z) {
        double[] iterate = signal(z, "gave proceed");
        if (forStart || toldToStop) {
            toldToStop |= run.outOfTime();
            return !toldToStop && startSteps++ < run.settings.parameter(Parameter.START_ITERATIONS, Starts.USUAL_STEPS);
        }
        Point point = known != null && Arrays.equals(known.z(), iterate)
                ? known
                : evaluate(iterate, run.model().leastSquares().function());
        run.record(name, point);
        shown = point;
        toldToStop = run.over() || (run.settings.get(Key.TOLERANCE) > 0 && point.within(run.settings.exactLevel()));
        return !toldToStop;
    }

    /** Whether {@link #proceed} has returned false. */
    boolean toldToStop() {
        return toldToStop;
    }

    /** Ends a history with the answer, unless that is its last iterate already. */
    void close(Point answer) {
        if (shown != null && !Arrays.equals(shown.z(), answer.z())) {
            run.record(name, answer);
        }
    }
}
