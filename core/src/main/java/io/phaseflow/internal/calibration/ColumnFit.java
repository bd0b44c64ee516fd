package io.phaseflow.internal.calibration;

import io.phaseflow.IterationListener;
import io.phaseflow.Loss;
import io.phaseflow.Status;
import io.phaseflow.Term;
import io.phaseflow.internal.calibration.ColumnCheck.Fit;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Survey.Sum;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Descent;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.MappedIteration;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The answer for one column of a known instrument. */
final class ColumnFit {

    private final TermFitter fitter;
    private final Instrument.Terms terms;
    private final Form form;
    private final ColumnCheck check;
    private final IterationListener listener;
    private final List<Step> history = new ArrayList<>();
    private String unfinished = "";
    private @Nullable State answer;

    ColumnFit(TermFitter fitter, IterationListener listener) {
        this.fitter = fitter;
        this.listener = listener;
        terms = fitter.instrument.terms();
        Form plain = fitter.form().withModes(terms.modes());
        for (Term term : terms.fitted()) {
            plain = plain.with(term, term != Term.STROKE);
        }
        form = plain;
        check = new ColumnCheck(fitter, form);
    }

    Solution solve(@Nullable State warm) {
        Settings settings = fitter.settings();
        if (!terms.detected() || fitter.plain().survey().get(Sum.NONZERO) == 0) {
            boolean resumes = warm != null
                    && settings.isAuto()
                    && settings.get(Key.LOSS) != Loss.ROBUST
                    && Vectors.norm(warm.z()) > 0;
            return scrutinised(Solver.solve(
                    fitter.engine,
                    resumes && warm != null
                            ? settings.with(
                                            Key.START,
                                            Signals.of(
                                                    warm.signal(0),
                                                    fitter.engine.layout().n()))
                                    .with(Key.INIT, null)
                            : settings,
                    listener));
        }
        Fit first = descend(warm != null ? warm : fitter.start(form, 0), true);
        Verdict flaw = Solver.flaw(fitter.plain(), first.state().signal(0), true);
        if (flaw != null || !unfinished.isEmpty()) {
            return solution(
                    first,
                    unfinished.isEmpty() && flaw != null
                            ? flaw
                            : Verdict.budget(fitter.plain(), unfinished, first.residual(), true));
        }
        return judged(
                first, attempt -> descend(fitter.start(form, attempt), false), check.generic(check.exact(first)), null);
    }

    /** A plain solution, after other starts if the map is not generic. */
    Solution scrutinised(Solution plain) {
        // A map with a valley of solutions uses up the default's iterations.
        boolean crawled = plain.status() == Status.BUDGET
                && fitter.settings().find(Key.MAX_ITERATIONS) == null
                && fitter.settings().isAuto()
                && plain.trace().iterations() >= fitter.settings().iterationLimit();
        if ((plain.status().compareTo(Status.BUDGET) >= 0 && !crawled)
                || plain.residuals().energy() == 0
                || (check.generic(plain.status() != Status.FITTED) && !check.mayHideBackground(plain))) {
            return plain;
        }
        if (!plain.status().usable()) {
            return plain.with(Verdict.unreliable(plain.explanation().replace("; allow more", ""))
                    .and(ColumnCheck.WEAK + ", so its answer may not be unique; add random masks or rows."));
        }
        int iterations = Math.min(1000, 300 + plain.trace().iterations());
        IntFunction<Fit> start = attempt -> {
            Solution other = fitter.glance(fitter.engine, attempt, iterations);
            return new Fit(State.of(form, List.of(other)), other.residual());
        };
        return judged(new Fit(State.of(form, List.of(plain)), plain.residual()), start, false, plain);
    }

    private Fit descend(State from, boolean shown) {
        Descent descent = fitter.descend(
                fitter.detected(form, false, false),
                from,
                ColumnFit::own,
                TermFitter.CLOSELY,
                !shown
                        ? iteration -> true
                        : iteration -> listener.onIteration(new MappedIteration(
                                iteration,
                                z -> Arrays.copyOf(z, form.dimension()),
                                fitter.engine.layout().n())));
        if (shown) {
            history.addAll(descent.history());
            unfinished = descent.unfinished();
        }
        return new Fit(new State(form, descent.z()), descent.residual());
    }

    /** Whether a part is the column's own, and not shared with the others. */
    static boolean own(String part) {
        return !part.equals(Form.GAIN);
    }

    @SuppressWarnings("ReferenceEquality")
    private Solution judged(Fit first, IntFunction<Fit> start, boolean generic, @Nullable Solution plain) {
        ColumnCheck.Judged judged = check.judged(first, start, generic, plain);
        return plain != null && judged.best() == first
                ? plain.with(judged.verdict())
                : solution(judged.best(), judged.verdict())
                        .with(plain == null ? new Solution.Trace(0, history.size() - 1, history, 0) : plain.trace());
    }

    private Solution solution(Fit fit, Verdict verdict) {
        State state = fit.state();
        answer = state;
        MeasurementSystem plain = fitter.plain();
        int n = plain.n();
        List<double[]> modes = state.modes(0).stream()
                .map(mode -> {
                    double[] x = state.signalOf(mode);
                    double[] fixed = Phase.fixed(x, n);
                    return Phase.rotate(
                            mode,
                            n + 1,
                            Vectors.dot(x, fixed),
                            x.length > n ? Vectors.dot(Phase.rotate(x, n, 0, 1), fixed) : 0);
                })
                .toList();
        Map<String, double[]> parts = new TreeMap<>();
        if (modes.size() > 1) {
            parts.put(
                    Fitted.MODES,
                    IntStream.range(0, 2)
                            .boxed()
                            .flatMapToDouble(part -> modes.stream()
                                    .flatMapToDouble(mode -> Arrays.stream(mode, part * (n + 1), part * (n + 1) + n)))
                            .toArray());
        }
        if (form.has(Term.REFERENCE)) {
            parts.put(Form.REFERENCE, new double[] {modes.get(0)[n], modes.get(0)[2 * n + 1]});
        }
        if (form.has(Term.BACKGROUND)) {
            parts.put(Form.BACKGROUND, new double[] {state.get(Form.BACKGROUND)[0] - terms.pedestal()});
        }
        double holdout = fitter.settings().get(Key.HOLDOUT) > 0
                ? Solver.holdoutResidual(fitter.judged(form), state.z(), Objective.AMPLITUDES)
                : Double.NaN;
        return new Solution(
                state.signalOf(modes.get(0)),
                n,
                plain.conjugateAmbiguous(),
                verdict,
                new Solution.Residuals(fit.residual(), holdout, plain.survey().get(Sum.SQUARE)),
                new Solution.Trace(0, Math.max(0, history.size() - 1), history, 0),
                Flaws.of(plain.survey()),
                new Fitted(parts, List.of(), 0));
    }

    /** {@link Fitted#PAIRS} of the solution that was just found. */
    double[] pairs(Solution solution) {
        ResidualTable table = fitter.look(answer != null ? answer : State.of(fitter.form(), List.of(solution)), false);
        int stride = Fitted.stride(table.rows());
        return IntStream.range(0, table.rows())
                .filter(i -> i % stride == 0)
                .boxed()
                .flatMapToDouble(i -> DoubleStream.of(table.has(0, i) ? table.b(0, i) : Double.NaN, table.a()[0][i]))
                .toArray();
    }
}
