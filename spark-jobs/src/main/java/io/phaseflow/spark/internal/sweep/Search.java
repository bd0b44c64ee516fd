package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.sweep.Threshold.Status;
import io.phaseflow.spark.internal.sweep.TransitionFit.Point;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The search for one {@link Threshold}, in rounds. After a first round over the whole range, each puts its trials at
 * the estimate and at the ends of its interval, and a few further out to tell the slope.
 *
 * <p>A search reads only the trials that it asked for, and only when their round is whole. So its course depends
 * neither on the order in which trials finish nor on what else a folder holds, and a resumed search retraces it.
 */
final class Search {
    /** Gives the outcome of the first so many trials at m. */
    @FunctionalInterface
    interface Outcomes {
        Tally tally(long m, int trials);
    }

    /**
     * What is sought.
     *
     * @param within the distance from the estimate to either end of the interval at which the search ends
     * @param mostTrials the trials beyond which no round is begun
     */
    record Goal(double rate, double within, int mostTrials) {}

    /** The values that m can take are the multiples of {@code step}, and trials come {@code perMatrix} at a time. */
    record Lattice(int n, long step, int perMatrix) {}

    /** Standard deviations for a bound that is tested in every round, and ends the search if it holds once. */
    private static final double Z_STRICT = 3;

    /** The least trials of a round, since each costs a Spark job. */
    private static final int LEAST_ROUND = 48;

    /** A round at most multiplies the trials by this, because an early estimate may be far off. */
    private static final double GROWTH = 2;

    /** A round aims at this many times the trials that seem needed, which spares most searches a further one. */
    private static final double SURPLUS = 1.5;

    /** Two points of a round tell the slope. They lie where a logistic curve tells most of it, at logits of ±2.4. */
    private static final double FLANK = 2.4;

    /** The share of a round that each of those gets. This and the two above are from simulated searches. */
    private static final double FLANK_SHARE = 0.05;

    /**
     * A search stops sooner if chance makes the curve look steep, so its last interval is too narrow: in simulations
     * it covers 93% of the time. Widened by this factor, as far as the asked width allows, it covers 95%.
     */
    private static final double STOPPING_ALLOWANCE = 1.25;

    /** If so many times the trials would not narrow the interval enough, none will. */
    private static final double PLENTY = 1000;

    private final Goal goal;
    private final Lattice lattice;
    private final SortedMap<Long, Integer> trials;
    private @Nullable Threshold threshold;
    private boolean ended;

    /** The first round gives the trials at each m, and its least and greatest m are the range. */
    Search(Goal goal, Lattice lattice, SortedMap<Long, Integer> firstRound) {
        this.goal = goal;
        this.lattice = lattice;
        trials = new TreeMap<>(firstRound);
    }

    /** The trials at each m, of all rounds up to the present one. */
    SortedMap<Long, Integer> trials() {
        return Collections.unmodifiableSortedMap(trials);
    }

    boolean ended() {
        return ended;
    }

    /** As of the last whole round; null before there is one. */
    @Nullable
    Threshold threshold() {
        return threshold;
    }

    /** The trials that the limit allows after the present round. */
    int mostMore() {
        return goal.mostTrials - count();
    }

    /** Takes the outcomes of the present round, and ends or plans the next. */
    void advance(Outcomes outcomes) {
        SortedMap<Double, Tally> cells = new TreeMap<>();
        trials.forEach((m, count) -> cells.put((double) m / lattice.n, outcomes.tally(m, count)));
        List<Point> points = Threshold.points(cells);
        Threshold found = Threshold.of(points, goal.rate, count());
        Status ending = ending(found, points);
        ended = ending != null;
        threshold = found.margin() <= goal.within
                ? found.centred(Math.min(goal.within, STOPPING_ALLOWANCE * found.margin()), least(), greatest())
                : found.with(ending == null ? Status.SEARCHING : ending);
        if (!ended) {
            plan(found, points);
        }
    }

    /** Null if the search goes on. */
    private @Nullable Status ending(Threshold found, List<Point> points) {
        if (found.margin() <= goal.within) {
            return Status.FOUND;
        }
        double low = Threshold.bound(points, goal.rate, -1, Z_STRICT);
        double high = Threshold.bound(points, goal.rate, 1, Z_STRICT);
        if (low == greatest() || high == least()) {
            return found.status();
        }
        if (Math.round((high - low) * lattice.n) == lattice.step) {
            List<Point> more = points.stream().map(point -> point.times(PLENTY)).toList();
            if (Threshold.of(more, goal.rate, 0).margin() > goal.within) {
                return Status.STEP_LIMIT;
            }
        }
        return mostMore() < lattice.perMatrix ? Status.TRIAL_LIMIT : null;
    }

    private double least() {
        return (double) trials.firstKey() / lattice.n;
    }

    private double greatest() {
        return (double) trials.lastKey() / lattice.n;
    }

    private void plan(Threshold found, List<Point> points) {
        // The interval narrows as the root of the trials.
        double excess = found.margin() / goal.within;
        double growth = Double.isNaN(excess) ? GROWTH : Math.min(GROWTH, SURPLUS * excess * excess);
        int matrices = (int) Math.ceil(Math.max(LEAST_ROUND, (growth - 1) * found.trials()) / lattice.perMatrix);
        Transition curve = found.curve();
        if (curve == null) {
            add(Threshold.firstAbove(points, goal.rate) == 0 ? trials.firstKey() : trials.lastKey(), matrices);
            return;
        }
        double at = steps(found.ratio());
        double low = steps(Double.isNaN(found.low()) ? least() : found.low());
        double high = steps(Double.isNaN(found.high()) ? greatest() : found.high());
        int flank = (int) (FLANK_SHARE * matrices);
        // Two matrices at a point are the least that show the spread between matrices.
        int each = Math.max(2, (matrices - 2 * flank) / 3);
        add(m(at), Math.max(each, matrices - 2 * flank - 2 * each));
        add(m(Math.min(Math.floor(at), low)), each);
        add(m(Math.max(Math.ceil(at), high)), each);
        double distance = steps(FLANK / curve.slope());
        add(reused(m(at - distance), distance / 4), flank);
        add(reused(m(at + distance), distance / 4), flank);
    }

    /** Adds the trials of so many matrices at m, as far as the limit allows. */
    private void add(long m, int matrices) {
        int allowed = Math.min(matrices, mostMore() / lattice.perMatrix);
        if (allowed > 0) {
            trials.merge(m, allowed * lattice.perMatrix, Integer::sum);
        }
    }

    private int count() {
        return trials.values().stream().mapToInt(Integer::intValue).sum();
    }

    /** An m that has trials already, if one is within so many steps, so that the tables do not fill with small cells. */
    private long reused(long m, double steps) {
        return trials.keySet().stream()
                .filter(known -> Math.abs(known - m) <= steps * lattice.step)
                .min(Comparator.comparingLong(known -> Math.abs(known - m)))
                .orElse(m);
    }

    private double steps(double ratio) {
        return ratio * lattice.n / lattice.step;
    }

    /** The m in the range that is nearest to so many steps. */
    private long m(double steps) {
        return (long) Math.max(trials.firstKey(), Math.min(trials.lastKey(), Math.rint(steps) * lattice.step));
    }
}
