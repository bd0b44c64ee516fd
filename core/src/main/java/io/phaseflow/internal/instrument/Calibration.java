package io.phaseflow.internal.instrument;

import io.phaseflow.Field;
import io.phaseflow.Status;
import io.phaseflow.Term;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.model.Restricted;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Solution;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The instrument as a sample of columns shows it, and where the fit left each of them.
 *
 * @param passes what that took
 */
public record Calibration(Instrument instrument, List<State> states, int passes) implements Serializable {
    /** A residual below this is rounding, in single precision too. */
    private static final double ROUNDING = 1e-6;

    /** A sum of a few hundred squared misfits strays this far above its expectation about once in a hundred times. */
    private static final double PHOTON_MARGIN = 1.25;

    /** Whether a plain solution leaves nothing to look for. */
    public static boolean settled(Solution plain, Settings settings) {
        if (settings.asksForTerms() || plain.residuals().energy() == 0) {
            return plain.residuals().energy() == 0;
        }
        return plain.status().usable()
                ? plain.status() == Status.EXACT || plain.residual() < ROUNDING || !settings.mends()
                : plain.status() != Status.UNRELIABLE;
    }

    /** The engine has a column for each of the plain solutions. */
    public static Calibration of(Engine sample, Settings settings, List<Solution> plain) {
        Clock clock = new Clock();
        Bench bench = new Bench(clock.counting(sample), plain.size(), Instrument.plain(settings), clock);
        boolean lost = 2
                        * plain.stream()
                                .filter(solution -> solution.status().usable())
                                .count()
                <= plain.size();
        if (!Model.of(sample.layout()).detected()) {
            return new Calibration(bench.instrument, List.of(), 0);
        }
        State state = State.of(bench.form(), plain);
        int[] seen = lost ? Model.of(sample.layout()).seen(bench.plain()) : null;
        if (seen != null && seen.length < sample.layout().n()) {
            int unseen = sample.layout().n() - seen.length;
            bench = bench.with(
                    bench.instrument
                            .seeing(seen)
                            .noting(
                                    unseen
                                            + " unknowns are measured by nothing; they were set to 0, and are no part of the verdict."));
            state = new State(
                    bench.form(),
                    Restricted.select(state.z(), seen, sample.layout().n()));
        }
        if (!(settings.mends() || settings.asksForTerms())
                || (!settings.asksForTerms() && plain.stream().allMatch(solution -> solution.residual() < ROUNDING))) {
            return new Calibration(bench.instrument, List.of(), clock.passes());
        }
        Lead lead = Lead.of(bench, state);
        if (lost
                && !settings.asksForTerms()
                && seen != null
                && seen.length == sample.layout().n()
                && onlyPhotonNoise(lead)) {
            return new Calibration(bench.instrument, List.of(), clock.passes());
        }
        Lead best = settings.mends() ? Diagnosis.of(lead, lost) : new TermSearch(bench, state, lead.table()).run(lost);
        if (Mistakes.mayBeComplex(bench) && nearlyReal(best)) {
            // An imaginary part was tried first, and stood in for a term until that was found.
            Lead real = Diagnosis.of(
                    Lead.of(bench.with(bench.instrument.with(settings.with(Key.SIGNAL, Field.REAL))), state), lost);
            double freedom =
                    Math.sqrt(1 + 2.0 * sample.layout().n() / sample.layout().rows());
            // Two real modes are one complex signal.
            best = real.state().form().modes() == 1 && typical(real) <= 1.05 * freedom * typical(best) + ROUNDING
                    ? real
                    : best;
        }
        return concluded(best, clock);
    }

    /** Whether the fits have no evidence just because the counts are few, which no term would mend. */
    private static boolean onlyPhotonNoise(Lead lead) {
        double spare = 1 - 1 / lead.bench().plain().equationsPerUnknown();
        return IntStream.range(0, lead.bench().columns)
                .allMatch(column -> lead.table().overPhotonNoise(column) < PHOTON_MARGIN * spare);
    }

    /** Whether signals that were taken as complex are all close to their own conjugates. */
    private static boolean nearlyReal(Lead lead) {
        int n = lead.state().form().dimension() / 2;
        return lead.bench().settings().find(Key.SIGNAL) == Field.COMPLEX
                && lead.state().form().modes() == 1
                && IntStream.range(0, lead.bench().columns)
                        .mapToObj(column -> lead.state().signal(column))
                        .allMatch(x -> Phase.error(x, Phase.conjugate(x, n), n) < 0.6);
    }

    private static double typical(Lead lead) {
        return Table.median(IntStream.range(0, lead.bench().columns)
                .mapToDouble(lead.table()::residual)
                .toArray());
    }

    /** Fits the chosen terms to all rows of the sample. */
    private static Calibration concluded(Lead lead, Clock clock) {
        Bench bench = lead.bench();
        State state = lead.state();
        Form form = state.form();
        if (form.terms().isEmpty() && form.modes() == 1 && bench.instrument.plain()) {
            return new Calibration(bench.instrument.at(1), List.of(), clock.passes());
        }
        if (form.has(Term.GAIN) || form.has(Term.STROKE)) {
            state = bench.fit(state, false, Bench.CLOSELY);
        }
        if (form.has(Term.GAIN)
                && form.frames() == bench.engine.layout().rows()
                && bench.settings().get(Key.HOLDOUT) > 0) {
            // A frame that is held out has no gain yet. It gets the one that suits the signals, which do not move.
            state = new State(
                            form,
                            bench.descend(
                                            bench.detected(form, true, false),
                                            state,
                                            Form.GAIN::equals,
                                            Bench.CLOSELY,
                                            iteration -> true)
                                    .z())
                    .normalised();
        }
        Table table = bench.look(state, false);
        double[] backgrounds = state.get(Form.BACKGROUND);
        double[] sizes = bench.sizes();
        Instrument.Terms terms = new Instrument.Terms(
                form.terms(),
                form.modes(),
                state.get(Form.GAIN),
                Table.median(IntStream.range(0, backgrounds.length)
                        .mapToDouble(c -> Math.max(0, backgrounds[c]) / (sizes[c] * sizes[c]))
                        .toArray()),
                Table.median(IntStream.range(0, bench.columns)
                        .mapToDouble(table::residual)
                        .toArray()),
                lead.pedestal());
        double stroke = state.stroke(bench.instrument.stroke());
        Instrument found = bench.instrument.with(terms).at(stroke);
        return new Calibration(
                stroke < 0 ? found.doubting(Mistakes.REVERSED) : found,
                IntStream.range(0, bench.columns).mapToObj(state::column).toList(),
                clock.passes());
    }
}
