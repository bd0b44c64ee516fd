package io.phaseflow.internal.solver;

import io.phaseflow.Loss;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.solver.Outcome.End;
import io.phaseflow.internal.start.QuickStart;
import io.phaseflow.internal.verdict.Conditioning;
import io.phaseflow.internal.verdict.Evidence;
import java.util.List;
import java.util.Objects;

/**
 * The default method. An attempt is a start, message passing if rows are few or an attempt has failed, and L-BFGS on
 * RAF's potential. Attempts go on until one is exact or has evidence; a last stage then fits the noise model.
 */
final class Auto {
    /** Gradient over misfit at which an attempt has found its basin, and at which the last stage is done. */
    private static final double BASIN = 2e-3;

    private static final double SETTLED = 1e-5;

    private final Run run;
    private final Settings settings;
    private final List<MeasurementSystem> views;

    Auto(Run run) {
        this.run = run;
        this.settings = run.settings;
        MeasurementSystem plain = run.system;
        // Balancing rows finds the signal, but it magnifies any noise in weak rows; the second view spares those.
        views = Conditioning.uneven(plain) ? List.of(plain.balanced(0), plain.balanced(0.3)) : List.of(plain);
    }

    Outcome solve() {
        double supply = run.system.equationsPerUnknown();
        int attempts = supply <= 1 ? 1 : supply < 4 ? 8 : 4;
        Outcome best = attempt(0);
        for (int k = 1; k < attempts && wantsMore(best) && !run.over(); k++) {
            best = better(best, attempt(k));
        }
        boolean exact = best.end() == End.CONVERGED;
        if (exact ? settings.tolerance() > 0 : best.end() == End.BUDGET || settings.loss() == Loss.ROBUST) {
            return best;
        }
        Outcome last = lastStage(best.point());
        boolean converged = last.point().residual() <= settings.exactLevel();
        return new Outcome(last.point(), converged ? End.CONVERGED : End.STATIONARY, best.evidence());
    }

    /** Seeks a second opinion on a published method's answer, from a start of its own. */
    Evidence confirm(Point point, Evidence evidence) {
        Outcome other = attempt(2);
        if (other.end() == End.BUDGET) {
            return evidence;
        }
        if (other.point().residual() < 0.7 * point.residual()) {
            return evidence.with(Evidence.Opinion.BEATEN);
        }
        return agree(point, other.point(), evidence) ? evidence.with(Evidence.Opinion.AGREED) : evidence;
    }

    private boolean wantsMore(Outcome best) {
        Evidence evidence = best.evidence();
        return evidence != null
                && !evidence.rightBasin()
                && Conditioning.of(best.point().system()).fullRank();
    }

    private Outcome better(Outcome best, Outcome next) {
        Evidence old = Objects.requireNonNull(best.evidence());
        Evidence fresh = next.evidence();
        if (fresh == null) {
            return next.end() == End.CONVERGED ? next : best;
        }
        Outcome winner = fresh.rightBasin() || fresh.noise() < old.noise() ? next : best;
        Evidence evidence = Objects.requireNonNull(winner.evidence());
        return agree(best.point(), next.point(), evidence)
                ? new Outcome(winner.point(), End.STATIONARY, evidence.with(Evidence.Opinion.AGREED))
                : winner;
    }

    private boolean agree(Point one, Point other, Evidence evidence) {
        return Phase.error(one.signal(), other.signal(), run.system.n(), run.system.conjugateAmbiguous())
                <= Math.max(0.02, evidence.expectedError());
    }

    /** An attempt does not wait for the check of the rank, and begins again if that finds the matrix ill-conditioned. */
    private Outcome attempt(int index) {
        MeasurementSystem view = views.get(index % views.size());
        Conditioning presumed = Conditioning.presumed(view);
        if (settings.loss() != Loss.ROBUST && !presumed.refuted(view)) {
            presumed.checkMeanwhile(view);
            Outcome outcome = attempt(index, view, presumed);
            if (outcome.end() == End.CONVERGED || run.over() || !presumed.refuted(view)) {
                return outcome;
            }
        }
        return attempt(index, view, Conditioning.of(view));
    }

    private Outcome attempt(int index, MeasurementSystem view, Conditioning conditioning) {
        boolean robust = settings.loss() == Loss.ROBUST;
        Narrowing.choose(view, settings, conditioning.amplification());
        MeasurementSystem white = view.whitened(conditioning.whitening());
        // Whitening discards the signal's small norm, which is what a start from few rows lives on.
        MeasurementSystem natural = conditioning.ill() ? white : view;
        double level = robust ? RobustDescent.level(view) : 1;
        double[] requested = index == 0 ? run.requestedStart(natural) : null;
        double[] z =
                requested != null ? requested : QuickStart.of(natural, index, settings.seed(), level, run::outOfTime);
        boolean few = Conditioning.fewRows(view);
        boolean warm = index == 0 && settings.start() != null;
        if ((few || index > 0) && !warm && !robust && MessagePassing.suits(view)) {
            z = new MessagePassing(run, natural, conditioning.ridge(view), z).run();
        }
        z = white.fromSignal(natural.toSignal(z));
        Rules.Reweighted potential = new Rules.Reweighted(view.complexProducts() ? 5 : 10);
        if (robust) {
            return RobustDescent.descend(run, white, potential, z, level);
        }
        Lbfgs descent = view.layout().quadratic()
                ? leastSquares(white)
                : new Lbfgs(run, white, new Misfit.OfAmplitudes(potential, false), 1 + potential.beta());
        Lbfgs.Goal basin = new Lbfgs.Goal(
                settings.exactLevel(),
                BASIN * Math.min(1, Math.max(0.05, view.equationsPerUnknown() - 1)),
                0,
                Integer.MAX_VALUE);
        Outcome outcome = descent.descend("l-bfgs", z, basin, () -> conditioning.refuted(view));
        if (outcome.end() == End.STATIONARY && !view.layout().quadratic()) {
            // The potential leans on dark rows, which biases a noisy fit; the evidence is for least squares.
            outcome =
                    leastSquares(white).descend("least squares", outcome.point().z(), basin);
        }
        return outcome.end() != End.STATIONARY
                ? outcome
                : new Outcome(
                        outcome.point(),
                        End.STATIONARY,
                        Evidence.gather(white, outcome.point().z(), Double.POSITIVE_INFINITY, true));
    }

    private Lbfgs leastSquares(MeasurementSystem system) {
        return new Lbfgs(
                run, system, Misfit.leastSquares(system), system.layout().quadratic() ? 0.2 : 1);
    }

    /** Fits the rows at the user's own weights. */
    private Outcome lastStage(Point from) {
        Conditioning conditioning = Conditioning.of(run.system);
        Narrowing.choose(run.system, settings, conditioning.amplification());
        MeasurementSystem white = run.system.whitened(conditioning.whitening());
        Lbfgs descent = settings.loss() == Loss.POISSON
                ? new Lbfgs(run, white, new Misfit.OfAmplitudes(new Rules.Poisson(1e-3), false), 1)
                : leastSquares(white);
        boolean early = settings.tolerance() > 0;
        return descent.descend(
                "last stage",
                white.fromSignal(from.signal()),
                new Lbfgs.Goal(settings.tolerance(), early ? SETTLED : 0, 0, early ? 300 : Integer.MAX_VALUE));
    }
}
