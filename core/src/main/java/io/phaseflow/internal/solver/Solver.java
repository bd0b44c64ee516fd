package io.phaseflow.internal.solver;

import io.phaseflow.InputException;
import io.phaseflow.IterationListener;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Survey;
import io.phaseflow.internal.measurement.Survey.Sum;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.plugin.TimeLimit;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Outcome.End;
import io.phaseflow.internal.verdict.Conditioning;
import io.phaseflow.internal.verdict.Evidence;
import io.phaseflow.internal.verdict.Verdict;
import org.jspecify.annotations.Nullable;

/** One solve, from an engine to a verdict. */
public final class Solver {
    private Solver() {}

    public static Solution solve(Engine engine, Settings settings, IterationListener listener) {
        Run run = begin(engine, settings, listener);
        Solution dark = dark(run.system);
        if (dark != null) {
            return dark;
        }
        return concluded(
                run,
                settings.supervised()
                        ? TimeLimit.within(settings.methodName(), settings.get(Key.MAX_SECONDS), () -> outcome(run))
                        : outcome(run));
    }

    private static Outcome outcome(Run run) {
        if (run.settings.isFlow()) {
            return new PublishedFlow(run).solve();
        }
        Plugin own = run.settings.find(Key.OWN_METHOD);
        return own != null ? OwnAlgorithm.solve(run, own) : new Auto(run).solve();
    }

    /** Checks the settings against the map, and surveys the measurements. */
    static Run begin(Engine engine, Settings settings, IterationListener listener) {
        Model.of(engine.layout()).check(engine.layout(), settings);
        MeasurementSystem system = MeasurementSystem.of(
                engine, settings.complexSignal(engine.layout()), settings.get(Key.HOLDOUT), settings.get(Key.SEED));
        if (system.rows() == 0) {
            throw new InputException("no row can be used: " + system.survey().count(Sum.MISSING) + " of "
                    + engine.layout().rows() + " measurements are NaN, and "
                    + system.survey().count(Sum.ZERO_ROWS) + " rows of A are zero");
        }
        return new Run(system, settings, listener);
    }

    /** The answer if every measurement is zero; otherwise null. */
    static @Nullable Solution dark(MeasurementSystem system) {
        return system.survey().get(Sum.NONZERO) > 0
                ? null
                : Solution.blank(
                        system.n(),
                        system.complexSignal(),
                        "Every measurement is zero, so the answer is zero; check the light and the background subtraction.");
    }

    static Solution concluded(Run run, Outcome outcome) {
        return solution(run, outcome.point(), judge(run, outcome));
    }

    static Solution solution(Run run, Point point, Verdict verdict) {
        MeasurementSystem system = run.system;
        double[] x = Phase.fixed(point.signal(), system.n());
        double holdout = run.settings.get(Key.HOLDOUT) > 0
                ? holdoutResidual(system, x, run.model().leastSquares())
                : Double.NaN;
        Survey survey = system.survey();
        return new Solution(
                x,
                system.n(),
                system.conjugateAmbiguous(),
                verdict,
                new Solution.Residuals(point.residual(), holdout, survey.get(Sum.SQUARE)),
                run.trace(),
                Flaws.of(survey),
                Fitted.NOTHING);
    }

    static Point finiteStart(Point start) {
        if (!start.finite()) {
            throw new InputException("the start is too large to compute with; give one in the units of the signal");
        }
        return start;
    }

    static Verdict judge(Run run, Outcome outcome) {
        Point point = outcome.point();
        boolean auto = run.settings.isAuto();
        if (outcome.end() == End.DIVERGED) {
            return Verdict.diverged(run.iterations() + 1, run.settings);
        }
        if (outcome.end() == End.BUDGET) {
            return Verdict.budget(run.system, run.whyOver(), point.residual(), auto);
        }
        MeasurementSystem view = Conditioning.uneven(run.system) ? run.system.balanced(0) : run.system;
        double[] z = view.fromSignal(point.signal());
        boolean flawless = run.settings.get(Key.GENERIC) && view.equationsPerUnknown() > 1;
        Verdict flaw = flawless ? null : flaw(view, z, auto);
        if (flaw != null) {
            return flaw;
        }
        Evidence evidence = outcome.evidence();
        if (outcome.end() == End.CONVERGED && run.settings.exactLevel() <= Verdict.TIGHT) {
            return Verdict.exact(view, point.residual());
        }
        if (evidence == null) {
            evidence = run.model().evidence(view, z, Double.POSITIVE_INFINITY, auto);
        }
        if (!auto && outcome.end() == End.STATIONARY && evidence.worthConfirming()) {
            evidence = new Auto(run.aside()).confirm(point, evidence);
        }
        return Verdict.of(evidence, point.residual(), outcome.end() == End.CONVERGED, run.settings);
    }

    /** Why the equations cannot single out a signal, if so. */
    public static @Nullable Verdict flaw(MeasurementSystem view, double[] z, boolean whitened) {
        return view.equationsPerUnknown() <= 1
                ? Verdict.tooFew(view, "")
                : Model.of(view.layout()).flaw(view, z, whitened);
    }

    /** NaN if no row with a signal is held out. */
    public static double holdoutResidual(MeasurementSystem system, double[] x, Objective leastSquares) {
        MeasurementSystem rest = system.heldOut();
        if (rest.survey().get(Sum.NONZERO) == 0) {
            return Double.NaN;
        }
        return Math.sqrt(rest.measure(rest.fromSignal(x), leastSquares.function())[Misfit.IN_VIEW] / rest.rows());
    }
}
