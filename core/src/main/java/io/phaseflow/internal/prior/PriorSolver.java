package io.phaseflow.internal.prior;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.Field;
import io.phaseflow.Signal;
import io.phaseflow.Status;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Survey.Sum;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.MultiStart;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.internal.verdict.Agreement;
import io.phaseflow.internal.verdict.Evidence;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One solve of a signal that is sparse or not negative: starts, a {@link Pursuit} from each, and the verdict. */
public final class PriorSolver {
    private static final int STARTS = 40;

    private final Engine engine;
    private final MeasurementSystem system;
    private final Settings settings;
    private final Pursuit pursuit;
    private final Model model;
    private int[] likely = {};
    private int passes;
    /** Those of the solve without the prior, which gave the first start. */
    private List<Step> freeSteps = List.of();

    public PriorSolver(Engine engine, Settings settings) {
        this.engine = engine;
        this.settings = settings;

        model = Model.of(engine.layout());
        system = MeasurementSystem.of(
                engine, settings.complexSignal(engine.layout()), settings.get(Key.HOLDOUT), settings.get(Key.SEED));
        pursuit = new Pursuit(system, settings);
    }

    private Settings without() {
        return settings.with(Key.FIT, Set.of())
                .with(Key.SIGNAL, system.complexSignal() ? Field.COMPLEX : Field.REAL)
                .with(Key.NONNEGATIVE, false)
                .with(Key.SPARSE, null);
    }

    /** Σ b²|aᵢⱼ|² for each column, which is largest where the signal is. */
    private record Marginals(RowView view, int vectorSize) implements Pass {
        @Override
        public int statisticsSize() {
            return 0;
        }

        @Override
        public void run(Block block, Sums sums) {
            double[] weights = block.weights(view);
            block.forEachTile(view, tile -> {
                for (int i = 0; i < tile.count; i++) {
                    weights[(int) (tile.first - block.first) + i] *= Math.min(2, tile.b[i]);
                }
            });
            ((RowOperator.Columns) block.operator).addColumnSquares(weights, sums.vector);
        }
    }

    private double[] start(int attempt, @Nullable Solution free) {

        Signal asked = settings.find(Key.START);
        int n = system.n();
        Draws draws = new Draws(settings.get(Key.SEED), "prior", attempt);
        if (attempt == 0 && (asked != null || free != null)) {
            return system.fromSignal(
                    asked != null
                            ? Arrays.copyOf(Signals.values(asked), system.dimension())
                            : Objects.requireNonNull(free).x());
        }
        if (settings.get(Key.NONNEGATIVE) && (settings.find(Key.SPARSE) == null || attempt % 4 == 1)) {
            double[] z = Vectors.resize(
                    Arrays.stream(draws.normals(n))
                            .map(v -> attempt == 0 ? 1 : Math.max(0.1, 1 + 2 * v))
                            .toArray(),
                    1);
            return attempt % 4 < 3 && model.passesMessages(system)
                    ? new NonNegative(0.4 + 0.5 * draws.uniform()).passMessages(system, z, without())
                    : z;
        }
        if (likely.length == 0 && Gram.stored(system)) {
            double[] lit = system.mean(view -> new Marginals(view, n));
            double[] all = Gram.diagonal(system);
            likely = IntStream.range(0, n)
                    .boxed()
                    .sorted(Comparator.comparingDouble(j -> all[j] > 0 ? -lit[j] / all[j] : 0))
                    .limit(STARTS)
                    .mapToInt(Integer::intValue)
                    .toArray();
        }
        if (attempt >= likely.length) {
            return model.quickStart(system, attempt, settings.get(Key.SEED), 1, settings::outOfTime);
        }
        double[] z = new double[system.dimension()];
        z[likely[attempt]] = 1;
        return z;
    }

    /** Only the entries of the support are unknowns, but the choice of them was freedom too. */
    private Evidence evidence(Pursuit.Fit fit) {
        int size = fit.support().cardinality();
        int numbers = size * system.dimension() / system.n();
        double choices = 1e-9;
        for (int k = 0; k < size; k++) {
            choices += Math.log((double) (system.n() - k) / (size - k));
        }
        return Evidence.of(
                system,
                Agreement.ofAmplitudes(system, fit.z(), Objective.outlierLimit(settings, system, fit.z())),
                1,
                Math.max(1, numbers - (system.complexSignal() ? 1 : 0)),
                numbers,
                choices);
    }

    public Solution solve() {
        if (system.survey().get(Sum.NONZERO) == 0) {
            return Solver.solve(engine, without(), iteration -> true);
        }
        Solution free = system.equationsPerUnknown() < 1.3 ? null : Solver.solve(engine, without(), iteration -> true);
        passes = free == null ? 0 : free.passes();
        freeSteps = free == null ? List.of() : free.trace().history();
        boolean generic = model.generic(engine.alone());
        IntFunction<Judged> attempt = k -> {
            Pursuit.Fit fit = pursuit.from(start(k, free));
            return new Judged(fit, evidence(fit));
        };
        int starts = free != null && free.status().usable() && generic ? 1 : system.n() > 1 << 14 ? STARTS / 5 : STARTS;
        MultiStart<Judged> tally = MultiStart.run(
                attempt.apply(0),
                starts,
                attempt,
                this::compared,
                some -> settings.outOfTime()
                        || some.rival() > 0
                        || (some.best().evidence.rightBasin()
                                && (generic
                                        ? pursuit.exact(some.best().fit) || some.agreed() > 0
                                        : some.agreed() > 2)));
        Judged best = tally.best();
        return solution(best.fit, verdict(best.fit, best.evidence, free, tally.rival(), generic || tally.agreed() > 0));
    }

    private record Judged(Pursuit.Fit fit, Evidence evidence) {}

    private MultiStart.Comparison compared(Judged best, Judged other) {
        double apart = Phase.error(other.fit.z(), best.fit.z(), system.n(), system.conjugateAmbiguous());
        boolean same = apart <= Math.max(0.02, Math.min(0.3, 2 * best.evidence.expectedError()));
        boolean asClose = Math.max(other.fit.residual(), best.fit.residual())
                <= 1.15 * Math.min(other.fit.residual(), best.fit.residual()) + Verdict.TIGHT;
        return new MultiStart.Comparison(
                same,
                !pursuit.exact(best.fit)
                        && other.evidence.noise() / other.evidence.chance()
                                < best.evidence.noise() / best.evidence.chance(),
                !same && asClose && best.evidence.rightBasin() && other.evidence.rightBasin() ? apart : 0);
    }

    private Verdict verdict(
            Pursuit.Fit fit, Evidence evidence, @Nullable Solution free, double rival, boolean confirmed) {
        String count = fit.support().cardinality() + " of the " + system.n() + " entries are not 0.";
        if (free != null
                && free.status().usable()
                && !pursuit.exact(fit)
                && free.residual() / Math.sqrt(1 - 1 / system.equationsPerUnknown()) < 0.7 * fit.residual()) {
            return contradiction(fit.residual(), free.residual());
        }
        if (settings.outOfTime() && !evidence.rightBasin()) {
            return Verdict.budget(system, "Out of time", fit.residual(), true);
        }
        if (rival > 0 || (!confirmed && evidence.rightBasin())) {
            return Verdict.unreliable((rival > 0
                            ? "Two fits with a residual of " + brief(fit.residual()) + " differ by " + brief(rival)
                            : "This map does not mix the signal as random rows do, and no other start confirmed the fit")
                    + ", so the answer may not be unique; add random masks or rows.");
        }
        if (!evidence.rightBasin()) {
            return Verdict.unreliable("A residual of " + brief(fit.residual()) + " could be reached by chance with "
                    + fit.support().cardinality() + " free entries (evidence begins below " + brief(evidence.chance())
                    + "). Either the data contradict the prior, or there are too few rows for it.");
        }
        return (pursuit.exact(fit) && fit.residual() <= Verdict.TIGHT
                        ? new Verdict(
                                Status.EXACT,
                                "The residual is " + brief(fit.residual()) + ", and " + system.rows()
                                        + " equations single out what the prior leaves free.")
                        : Verdict.of(evidence, fit.residual(), pursuit.exact(fit), settings))
                .and(count);
    }

    public static Verdict contradiction(double with, double without) {
        return Verdict.unreliable("The data contradict the prior: the residual is " + brief(with) + " with it, and "
                + brief(without) + " without. Loosen the prior, or leave it out.");
    }

    private Solution solution(Pursuit.Fit fit, Verdict verdict) {
        boolean nonnegative = settings.get(Key.NONNEGATIVE);
        double[] found = system.toSignal(fit.z());
        double[] x =
                nonnegative ? Arrays.stream(found).map(v -> Math.max(0, v)).toArray() : Phase.fixed(found, system.n());
        double holdout =
                settings.get(Key.HOLDOUT) > 0 ? Solver.holdoutResidual(system, x, Objective.AMPLITUDES) : Double.NaN;
        List<Step> history = new ArrayList<>(freeSteps);
        fit.history()
                .forEach(step ->
                        history.add(new Step(history.size(), "pursuit", passes + step.passes(), step.residual())));
        return new Solution(
                x,
                system.n(),
                system.conjugateAmbiguous(),
                verdict,
                new Solution.Residuals(fit.residual(), holdout, system.survey().get(Sum.SQUARE)),
                new Solution.Trace(passes + system.passes(), history.size() - 1, history, 0),
                Flaws.of(system.survey()),
                Fitted.NOTHING);
    }
}
