package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Method;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.simulation.Ensemble;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.spark.internal.scan.ScanSimulation;
import java.util.function.DoubleUnaryOperator;

/**
 * The outcomes that a search is likely to meet, from which a dry run tells its cost. No result depends on them.
 *
 * <p>They follow the curve that the search has fitted. Before there is one they follow Gompertz's curve
 * p = exp(−ln 2·exp(−s·√((n + 100)/2)·(x/x₀ − 1))) in x = m/n, with x₀, s and the 100 from searches at n = 16 to 1,000.
 */
final class Forecast implements Search.Outcomes {
    private final int n;
    private final int perMatrix;
    private final DoubleUnaryOperator rate;

    Forecast(Curve curve, Search search, int perMatrix) {
        n = curve.problem().n();
        this.perMatrix = perMatrix;
        Threshold found = search.threshold();
        Transition fitted = found == null ? null : found.curve();
        Method method = TrialCost.standIn(curve.variant());
        double middle = usual(curve)
                ? middle(Names.parse(Family.class, curve.problem().model()), method)
                : (search.trials().firstKey() + search.trials().lastKey()) / (2.0 * n);
        double steepness = steepness(method) * Math.sqrt((n + 100) / 2.0);
        rate = fitted != null ? fitted::rate : x -> Math.pow(0.5, Math.exp(-steepness * (x / middle - 1)));
    }

    /** Whether it is a Gaussian system under one of our own methods, without a prior. Any other is taken to cross in the middle of the range. */
    private static boolean usual(Curve curve) {
        return !ScanSimulation.makes(curve.problem().model())
                && curve.problem().ensemble().kind() == Ensemble.GAUSSIAN
                && curve.variant().choices().plugins().isEmpty()
                && curve.variant().prior().equals("none");
    }

    /** The m/n at which half of the trials succeed. */
    private static double middle(Family family, Method method) {
        if (!family.real()) {
            return family.signed() ? 1 : method == Method.AUTO ? 2.05 : 3.2;
        }
        return switch (method) {
            case AUTO -> 1.18;
            case RAF -> 1.75;
            case TAF -> 1.95;
            case TWF -> 2.7;
            default -> 3.5;
        };
    }

    private static double steepness(Method method) {
        return switch (method) {
            case AUTO -> 1.6;
            case RAF -> 0.85;
            case TWF, WF -> 0.6;
            default -> 0.75;
        };
    }

    /** The expected successes, with the spread between matrices that independent trials have. */
    @Override
    public Tally tally(long m, int trials) {
        double p = rate.applyAsDouble((double) m / n);
        int matrices = (trials - 1) / perMatrix + 1;
        double spread = trials * p * (1 - p) * (matrices - 1) / matrices;
        return new Tally(trials, (int) Math.round(p * trials), matrices, spread, (double) trials * trials / matrices);
    }
}
