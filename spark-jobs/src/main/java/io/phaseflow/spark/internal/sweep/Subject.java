package io.phaseflow.spark.internal.sweep;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.List;
import java.util.function.BiConsumer;

/** What a trial draws and solves: a system of equations, or the frames of an imaging model. */
interface Subject {
    /** One solve, with the figures that need the truth. One that the model lacks is NaN. */
    record Scored(Solution solution, double error, double fit, double loss, double startError, double oracleError) {}

    /**
     * A solve that is wanted of a drawn problem.
     *
     * @param column the number of the signal among those that share the matrix
     * @param trace receives passes and error in turn: of the start, and of every iterate if it is {@code traced}
     */
    record Wanted(int column, Variant variant, Settings settings, boolean traced, List<double[]> trace) {}

    /** A problem that has been drawn. */
    @FunctionalInterface
    interface Drawn {
        Scored solve(Wanted wanted);

        /** Solves those that gain from company, and hands each over with its index, perhaps from another thread. */
        default void solveTogether(List<Wanted> all, BiConsumer<Integer, Scored> finish) {}
    }

    /** Refuses settings that do not go with it. */
    void check(Settings settings);

    /** The memory of the problem and its solver. */
    double bytes();

    /** A rough cost on one core. */
    double seconds(List<Variant> variants);

    /** Draws the matrix, and measures the signals with these numbers. */
    Drawn draw(int[] columns);
}
