package io.phaseflow.internal.instrument;

import io.phaseflow.Loss;
import io.phaseflow.Term;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.model.Mixing;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.verdict.NoiseTest;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds the account of the instrument that explains a sample best: markers, mistakes, outliers, and then terms. */
final class Diagnosis {
    /** Iterations of a plain solve of mended data. */
    private static final int SOLVE = 400;

    /** The share of the misfit in gross outliers from which they are looked into. */
    private static final double HEAVY = 0.15;

    /** A plain fit that leaves more than this of the readings' spread may be no fit at all. */
    private static final double POOR = 0.3;

    /** Noise alone gives a complex fit to a real signal an imaginary part, but seldom one that moves it this far. */
    private static final double FAR = 0.65;

    private Diagnosis() {}

    /** {@code lost} says that the plain solves had no evidence. */
    static Lead of(Lead plain, boolean lost) {
        Lead best = ofSignalAsGiven(plain, lost);
        if (best.exact() || !Mistakes.mayBeComplex(plain.bench())) {
            return best;
        }
        if (Mistakes.mayBeComplex(best.bench())) {
            return realOrComplex(best, plain);
        }
        if (best.instrument().mends().stream().noneMatch(Mend.Power.class::isInstance)) {
            return best;
        }
        // Taking the root of the readings imitates a background, and was only compared with a real signal.
        Lead complex = complex(plain);
        return best.unexplained() < 0.8 * complex.unexplained() ? best : complex;
    }

    /** The readings as they were given, under a complex signal. */
    private static Lead complex(Lead plain) {
        Bench bench = plain.bench().with(Mistakes.complex(markers(plain).instrument()));
        Lead best = Lead.of(bench, bench.glance(0, SOLVE));
        int starts = bench.columns == 1 && bench.engine.layout().n() <= 256 ? 4 : 1;
        for (int attempt = 1; attempt < starts && !best.exact(); attempt++) {
            Lead other = Lead.of(bench, bench.glance(attempt, SOLVE));
            best = other.unexplained() < best.unexplained() ? other : best;
        }
        return explained(best, best.unexplained() > POOR);
    }

    /** A real fit to a complex signal can leave a residual that looks just like noise. */
    private static Lead realOrComplex(Lead real, Lead plain) {
        Bench bench = real.bench();
        Form form = real.state().form();
        double residual = real.table().residual(0);
        if (bench.plain().equationsPerUnknown() < 2.5
                || !((residual > 0.13 && bench.plain().rows() < 300)
                        || form.has(Term.BACKGROUND)
                        || Mixing.twoValued(bench.raw))) {
            return real;
        }
        Lead complex = complex(plain);
        if (complex.unexplained() < 0.85 * real.unexplained()) {
            return complex;
        }
        double[] other = complex.state().signal(0);
        double apart = Phase.error(other, Arrays.copyOf(real.state().signal(0), other.length), other.length / 2, true);
        String doubt = (form.has(Term.BACKGROUND) || form.has(Term.REFERENCE)) && residual >= 0.04
                ? "A real signal fits with a " + (form.has(Term.BACKGROUND) ? "background" : "reference field")
                        + ", but the imaginary part of a complex one would look the same"
                : complex.unexplained() < 1.15 * real.unexplained() && apart > FAR
                        ? "A real signal and a very different complex one fit about as well"
                        : "";
        return doubt.isEmpty()
                ? real
                : new Lead(
                        bench.with(bench.instrument.doubting(doubt + "; pass --signal real or --signal complex.")),
                        real.state(),
                        real.table(),
                        real.pedestal());
    }

    private static Lead ofSignalAsGiven(Lead plain, boolean lost) {
        Lead given = markers(plain);
        // With so few rows, nothing that fits better could be told from chance.
        if (given.exact()
                || (given.bench().plain().equationsPerUnknown() < 1.9
                        && !given.instrument().settings().asksForTerms())) {
            return given;
        }
        boolean poor = given.unexplained() > POOR && lost;
        Lead corrected = mistake(given, poor);
        if (corrected == null) {
            return explained(given, poor);
        }
        Lead other = explained(
                Objects.requireNonNullElse(mistake(corrected, false), corrected), corrected.unexplained() > POOR);
        if (other.exact()
                || (!other.instrument().doubt().isEmpty() && other.unexplained() < 0.3 * given.unexplained())) {
            return other;
        }
        Lead asGiven = explained(given, poor);
        return other.unexplained() < 0.8 * asGiven.unexplained() ? other : asGiven;
    }

    private static Lead markers(Lead lead) {
        Instrument found = new Census(lead.table(), lead.instrument()).byValue();
        return found.notes().size() > lead.instrument().notes().size() ? lead.under(found, SOLVE) : lead;
    }

    /** The mistake under which the first column fits best, if one fits better than the data as given. */
    private static @Nullable Lead mistake(Lead lead, boolean poor) {
        // Under a scan, even a wrong geometry leaves only a small residual.
        boolean scan = lead.bench().engine.layout().rowsEach() > 1
                && lead.table().residual(0) > 0.05
                && !Model.of(lead.bench().raw.layout()).generic(lead.bench().raw);
        if (lead.exact()
                || !(poor
                        || scan
                        || Scores.of(Term.BACKGROUND, lead.table(), 1)
                                > NoiseTest.negligible(lead.bench().plain().equationsPerUnknown()))) {
            return null;
        }
        Bench first = lead.bench().first();
        Instrument best = null;
        double least = 0.85 * Lead.of(first, lead.state().column(0)).unexplained();
        for (Instrument suspect : Mistakes.toTry(lead.bench(), poor)) {
            if (least > 0.02 && !first.outOfTime()) {
                Bench bench = first.with(suspect);
                double unexplained = bench.plain().equationsPerUnknown() < 1.4
                        ? 1
                        : Lead.of(bench, bench.glance(0, Bench.GLANCE)).unexplained();
                best = unexplained < least ? suspect : best;
                least = Math.min(least, unexplained);
            }
        }
        return best == null ? null : lead.under(best, SOLVE);
    }

    private static Lead explained(Lead lead, boolean poor) {
        Lead clean = lead.exact() ? lead : outliers(lead, poor);
        if (clean.exact() && !clean.instrument().settings().asksForTerms()) {
            return clean;
        }
        Lead fitted = withTerms(clean, poor);
        if (robust(clean) && !robust(lead)) {
            // A missing term has heavy tails too, and the robust loss would only hide it.
            Lead terms = withTerms(lead, poor);
            fitted = terms.unexplained() < 1.15 * fitted.unexplained() ? terms : fitted;
        }
        // A stroke that was only a guess to start from is not kept unless it was then fitted.
        return fitted.instrument().stroke() != 1
                        && fitted.instrument().notes().isEmpty()
                        && !fitted.state().form().has(Term.STROKE)
                ? new Lead(
                        fitted.bench(),
                        fitted.state()
                                .to(
                                        fitted.state().form().with(Term.STROKE, true),
                                        fitted.instrument().stroke(),
                                        0),
                        fitted.table(),
                        fitted.pedestal())
                : fitted;
    }

    private static Lead outliers(Lead lead, boolean poor) {
        Instrument known = lead.instrument();
        if (robust(lead)
                || lead.bench().plain().equationsPerUnknown() < 2.5
                || !(poor || new Census(lead.table(), known).grossShare(Census.SUSPECT) > HEAVY)) {
            return lead;
        }
        Lead robust = lead.under(known.with(known.settings().with(Key.LOSS, Loss.ROBUST)), SOLVE);
        Census census = new Census(robust.table(), known);
        if (census.grossShare(Census.GROSS) < 0.4 || robust.unexplained() > 0.9 * lead.unexplained()) {
            return lead;
        }
        Instrument found = census.byMisfit();
        if (found.settings().get(Key.LOSS) != Loss.ROBUST) {
            return lead.under(found, SOLVE);
        }
        return robust.unexplained() < 0.6 * lead.unexplained()
                        && !known.settings().asksForTerms()
                ? Lead.of(lead.bench().with(found), robust.state())
                : lead;
    }

    private static boolean robust(Lead lead) {
        return lead.instrument().settings().get(Key.LOSS) == Loss.ROBUST;
    }

    private static Lead withTerms(Lead lead, boolean poor) {
        return new TermSearch(lead.bench(), lead.state(), lead.table()).run(poor && lead.unexplained() > POOR);
    }
}
