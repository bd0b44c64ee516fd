package io.phaseflow.internal.calibration;

import io.phaseflow.IterationListener;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Solution;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;

/** Solves columns that share a map: a sample by the plain model, the instrument from that, and then the rest. */
public final class Columns {
    /** Runs of neighbours in a sample, and their length. */
    private static final int RUNS = 4, RUN = 4;

    private static final long MOST_READINGS = 1 << 23;

    /** Where the columns are solved, and where their answers go. */
    public interface Workshop {
        /** Hands over each answer, in any order and from any thread. */
        void solve(BitSet columns, Plan plan, BiConsumer<Integer, Column> answers);

        /** Runs the work on an engine whose readings are these columns. */
        Calibration calibrate(List<Integer> columns, Function<Engine, Calibration> work);

        void finish(int column, Column answer);

        /** Solves and finishes. */
        default void complete(BitSet columns, Plan plan) {
            solve(columns, plan, this::finish);
        }
    }

    private Columns() {}

    /** Spread over the columns, since those at the edge of a camera are often dark. */
    static BitSet sample(int columns, Layout layout) {
        BitSet sample = new BitSet();
        int size = (int) Math.min(
                Math.min(columns, RUNS * RUN), Math.max(layout.rowsEach() > 1 ? 1 : 2, MOST_READINGS / layout.rows()));
        for (int k = 0; k < size; k++) {
            sample.set(
                    columns <= RUNS * RUN
                            ? k
                            : (int) ((2L * (k / RUN) + 1) * columns / (2 * RUNS)) - RUN / 2 + k % RUN);
        }
        return sample;
    }

    /** Whether the plain model left nothing to look for in this answer. */
    public static boolean clean(Solution solution, Settings settings) {
        return !settings.asksForTerms()
                && solution.fitted().parts().isEmpty()
                && Calibration.settled(solution, settings);
    }

    /** Of the columns that are {@code done} already, some are known to be {@link #clean}. */
    public static void solve(
            int count, Layout layout, Settings settings, BitSet done, BitSet clean, Workshop workshop) {
        BitSet left = new BitSet();
        left.set(0, count);
        left.andNot(done);
        if (count == 1 || settings.hasPrior() || left.isEmpty() || !(settings.corrects() || settings.asksForTerms())) {
            workshop.complete(left, Plan.ALONE);
            return;
        }
        BitSet sample = sample(count, layout);
        int size = sample.cardinality();
        sample.andNot(clean);
        Map<Integer, Column> open = new ConcurrentSkipListMap<>();
        Map<Integer, Column> answers = new ConcurrentSkipListMap<>();
        workshop.solve(sample, Plan.PLAIN, (column, answer) -> {
            answers.put(column, answer);
            if (Calibration.settled(answer.solution(), settings) && !done.get(column)) {
                workshop.finish(column, answer);
            }
        });
        // The columns that an earlier run found clean are exact.
        double[] misfits = DoubleStream.concat(
                        DoubleStream.generate(() -> 0).limit(settings.corrects() ? size - answers.size() : 0),
                        answers.values().stream()
                                .map(Column::solution)
                                .filter(one -> one.residuals().energy() > 0)
                                .mapToDouble(Plan::misfit))
                .toArray();
        double noise = misfits.length < RUN ? Double.POSITIVE_INFINITY : Vectors.quantile(misfits, 0.25);
        answers.forEach((column, answer) -> {
            if (Calibration.settled(answer.solution(), settings)) {
                return;
            }
            if (!answer.solution().verdict().plainNoise() || Plan.strays(answer.solution(), noise)) {
                open.put(column, answer);
            } else if (!done.get(column)) {
                workshop.finish(column, answer);
            }
        });
        sample.stream().filter(column -> !open.containsKey(column)).forEach(left::clear);
        long blank = answers.values().stream()
                .filter(answer -> answer.solution().residuals().energy() == 0)
                .count();
        if (2L * open.size() <= size - blank) {
            workshop.complete(left, new Plan(true, null, List.of(), noise));
            return;
        }
        List<Integer> members = List.copyOf(open.keySet());
        Calibration calibration = workshop.calibrate(
                members,
                engine -> Calibration.of(
                        engine,
                        settings,
                        open.values().stream().map(Column::solution).toList()));
        if (calibration.instrument().plain()) {
            open.forEach((column, answer) -> {
                if (left.get(column) && !Plan.strays(answer.solution(), noise)) {
                    workshop.finish(
                            column, new Column(answer.solution().charged(calibration.passes()), answer.condition()));
                    left.clear(column);
                }
            });
        }
        workshop.complete(
                left,
                new Plan(
                        false,
                        calibration,
                        members,
                        calibration.instrument().plain() ? noise : Double.POSITIVE_INFINITY));
    }

    /** The same for readings in memory, one column after another. */
    public static List<Column> solve(
            List<RowOperator> map,
            List<Readings> readings,
            Settings settings,
            double spareBytes,
            IntFunction<IterationListener> listeners) {
        Layout layout = new LocalEngine(Block.join(map, readings.get(0), 0)).layout();
        Column[] found = new Column[readings.size()];
        Plan.check(layout, found.length, settings);
        solve(found.length, layout, settings, new BitSet(), new BitSet(), new Workshop() {
            @Override
            public void solve(BitSet columns, Plan plan, BiConsumer<Integer, Column> answers) {
                List<RowOperator> tuned = plan.tuned(map);
                columns.stream().forEach(k -> {
                    Supplier<Solution> solver = () -> plan.solve(
                            new LocalEngine(Block.join(tuned, readings.get(k), 0), spareBytes),
                            k,
                            settings,
                            listeners.apply(k));
                    answers.accept(
                            k,
                            found.length == 1
                                    ? new Column(solver.get(), Column.Condition.OK)
                                    : Column.solve(readings.get(k), layout, settings, solver));
                });
            }

            @Override
            public Calibration calibrate(List<Integer> columns, Function<Engine, Calibration> work) {
                return work.apply(new LocalEngine(
                        Block.join(
                                map,
                                Readings.together(
                                        columns.stream().map(readings::get).toList()),
                                0),
                        0));
            }

            @Override
            public void finish(int column, Column answer) {
                found[column] = answer;
            }
        });
        return List.of(found);
    }
}
