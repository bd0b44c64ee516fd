package io.phaseflow.internal.instrument;

import io.phaseflow.IterationListener;
import io.phaseflow.Term;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.model.Restricted;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Solver;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.internal.verdict.Verdict;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How a column is solved: by the plain model alone, by finding its own instrument, or with that of a sample.
 *
 * @param sample the columns that the calibration has states for, in order
 */
public record Plan(boolean searches, @Nullable Calibration calibration, List<Integer> sample) implements Serializable {
    /** For the columns of a sample, before anything is known. */
    public static final Plan PLAIN = new Plan(false, null, List.of());

    /** For a column that has no others to go by. */
    public static final Plan ALONE = new Plan(true, null, List.of());

    /** Refuses what cannot be fitted to so many columns of this map. */
    public static void check(Layout layout, int columns, Settings settings) {
        Model.of(layout).check(layout, settings);
        Settings.require(
                !settings.asksForTerms() || Model.of(layout).detected(),
                "terms and modes belong to amplitudes and intensities, not to a quadratic system");
        for (Term term : settings.terms()) {
            Settings.require(
                    TermSearch.possible(term, layout, columns),
                    term == Term.GAIN
                            ? "the gain of a frame needs several readings of it: several columns, or patterns"
                            : "the stroke needs phases, or masks as large as their patterns");
        }
    }

    /** The settings that its solves run with. */
    public Settings settings(Settings given) {
        return calibration == null
                ? given
                : given.with(Key.SIGNAL, calibration.instrument().settings().find(Key.SIGNAL))
                        .with(Key.LOSS, calibration.instrument().settings().get(Key.LOSS));
    }

    /** The map as its solves will use it. */
    public List<RowOperator> tuned(List<RowOperator> map) {
        return calibration == null
                ? map
                : map.stream().map(calibration.instrument()::tuned).toList();
    }

    public Solution solve(Engine engine, int column, Settings settings, IterationListener listener) {
        Clock clock = new Clock();
        Engine counted = clock.counting(engine);
        if (calibration != null && !calibration.instrument().plain()) {
            return fitted(counted, calibration, sample.indexOf(column), settings(settings), clock, listener);
        }
        Solution plain = Solver.solve(engine, settings, listener);
        Calibration own = searches && !Calibration.settled(plain, settings)
                ? Calibration.of(engine, clock.remaining(settings), List.of(plain))
                : null;
        if (own == null || own.instrument().plain()) {
            Solution checked = new ColumnFit(new Bench(counted, 1, Instrument.plain(settings), clock), listener)
                    .scrutinised(plain);
            return Centring.checked(checked, engine.layout().storage(), settings)
                    .charged(clock.passes() + (own == null ? 0 : own.passes()));
        }
        return after(plain, fitted(counted, own, 0, new Plan(false, own, sample).settings(settings), clock, listener));
    }

    /** A solution whose history goes on from that of an earlier one. */
    public static Solution after(Solution earlier, Solution later) {
        List<Step> history = new ArrayList<>(earlier.trace().history());
        List<Step> steps = later.trace().history();
        int before = earlier.passes()
                + later.passes()
                - (steps.isEmpty() ? 0 : steps.get(steps.size() - 1).passes());
        steps.forEach(
                step -> history.add(new Step(history.size(), step.stage(), before + step.passes(), step.residual())));
        return later.with(new Solution.Trace(
                earlier.passes() + later.passes(),
                Math.max(0, history.size() - 1),
                history,
                Math.max(earlier.trace().narrowBits(), later.trace().narrowBits())));
    }

    private static Solution fitted(
            Engine engine,
            Calibration calibration,
            int place,
            Settings settings,
            Clock clock,
            IterationListener listener) {
        Instrument instrument = calibration.instrument().with(settings);
        Instrument.Terms terms = instrument.terms();
        int n = engine.layout().n();
        int[] seen = instrument.seen();
        ColumnFit fit = new ColumnFit(
                new Bench(engine, 1, instrument, clock),
                seen == null
                        ? listener
                        : iteration ->
                                listener.onIteration(new Shown(iteration, z -> Restricted.expand(z, seen, n), n)));
        Solution found = fit.solve(
                place >= 0 && place < calibration.states().size()
                        ? calibration.states().get(place)
                        : null);
        Map<String, double[]> parts = new TreeMap<>(found.fitted().parts());
        if (place == 0) {
            parts.put(Fitted.PAIRS, fit.pairs(found));
        }
        if (place == 0 && terms.fitted().contains(Term.GAIN)) {
            parts.put(
                    Form.GAIN,
                    Arrays.stream(terms.gain()).map(root -> root * root).toArray());
        }
        if (terms.fitted().contains(Term.STROKE)) {
            parts.put(Form.STROKE, new double[] {instrument.stroke()});
        }
        parts.computeIfPresent(Fitted.MODES, (name, modes) -> seen == null ? modes : Restricted.expand(modes, seen, n));
        Verdict verdict = instrument.doubt().isEmpty()
                ? found.verdict().and(sentence(instrument)).and(String.join(" ", instrument.notes()))
                : Verdict.unreliable(instrument.doubt());
        Solution whole = found.with(verdict)
                .with(
                        seen == null ? found.x() : Restricted.expand(found.x(), seen, n),
                        n,
                        new Fitted(parts, instrument.notes(), seen == null ? 0 : n - seen.length));
        return Centring.checked(whole, engine.layout().storage(), settings)
                .charged(Math.max(0, clock.passes() - found.passes()) + (place < 0 ? 0 : calibration.passes()));
    }

    private static String sentence(Instrument instrument) {
        Instrument.Terms terms = instrument.terms();
        List<String> names = new ArrayList<>();
        for (Term term : terms.fitted()) {
            names.add(
                    switch (term) {
                        case BACKGROUND -> "a background";
                        case REFERENCE -> "a reference field";
                        case GAIN -> "the gain of each frame";
                        case STROKE -> "a phase stroke of " + String.format(Locale.ROOT, "%.4g", instrument.stroke());
                    });
        }
        if (terms.modes() > 1) {
            names.add(terms.modes() + " incoherent modes");
        }
        String last = names.isEmpty() ? "" : names.remove(names.size() - 1);
        return last.isEmpty()
                ? ""
                : "Fitted " + (names.isEmpty() ? "" : String.join(", ", names) + " and ") + last + ".";
    }
}
