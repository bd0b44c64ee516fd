package io.phaseflow.internal.solver;

import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.function.Predicate;

/**
 * The tally of solves from several starts.
 *
 * @param best the closest fit
 * @param agreed how many other starts ended there
 * @param rival how far off a fit is that is about as close; 0 if none was found
 */
public record MultiStart<T>(T best, int agreed, double rival) {
    /** How a further fit compares with the best one: whether it is the same answer, is closer, or is a rival so far off. */
    public record Comparison(boolean same, boolean better, double rival) {}

    /** Tries starts 1 to {@code starts} − 1, until the tally is enough. */
    public static <T> MultiStart<T> run(
            T first,
            int starts,
            IntFunction<T> solve,
            BiFunction<T, T, Comparison> compare,
            Predicate<MultiStart<T>> enough) {
        MultiStart<T> tally = new MultiStart<>(first, 0, 0);
        for (int k = 1; k < starts && !enough.test(tally); k++) {
            T other = solve.apply(k);
            Comparison found = compare.apply(tally.best, other);
            boolean replaced = found.better && !found.same;
            tally = new MultiStart<>(
                    found.better ? other : tally.best,
                    replaced ? 0 : tally.agreed + (found.same ? 1 : 0),
                    found.rival > 0 || replaced ? found.rival : tally.rival);
        }
        return tally;
    }
}
