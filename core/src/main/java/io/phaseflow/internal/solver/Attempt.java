package io.phaseflow.internal.solver;

import io.phaseflow.Loss;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.solver.Outcome.End;
import io.phaseflow.internal.start.QuickStart;
import io.phaseflow.internal.verdict.Conditioning;
import java.util.Objects;

/** One try of the default method, as its list of stages. */
final class Attempt {
    /** Gradient over misfit at which an attempt has found its basin. */
    static final double BASIN = 2e-3;

    private final Run run;
    private final int index;
    private final MeasurementSystem view;
    private final Conditioning conditioning;
    private final boolean robust;
    private final MeasurementSystem white;

    /** Whitening discards the signal's small norm, which is what a start from few rows lives on. */
    private final MeasurementSystem natural;

    Attempt(Run run, int index, MeasurementSystem view, Conditioning conditioning) {
        this.run = run;
        this.index = index;
        this.view = view;
        this.conditioning = conditioning;
        robust = run.settings.get(Key.LOSS) == Loss.ROBUST;
        white = view.whitened(conditioning.whitening());
        natural = conditioning.ill() ? white : view;
    }

    Outcome run() {
        Narrowing.choose(view, run.settings, conditioning.amplification());
        double level = robust ? RobustDescent.level(view) : 1;
        double[] z = start(level);
        z = passMessages(z);
        z = white.fromSignal(natural.toSignal(z));
        return robust ? RobustDescent.descend(run, white, z, level) : weigh(descend(z));
    }

    private double[] start(double level) {
        double[] requested = index == 0 ? run.requestedStart(natural) : null;
        return requested != null
                ? requested
                : run.model().quickStart(natural, index, run.settings.get(Key.SEED), level, run::outOfTime);
    }

    /** Where rows are few, or an attempt has failed. */
    private double[] passMessages(double[] z) {
        boolean wanted = index > 0 || (Conditioning.fewRows(view) && run.settings.find(Key.START) == null);
        return wanted && !robust && run.model().passesMessages(view)
                ? new MessagePassing(run, natural, conditioning.ridge(view), z).run()
                : z;
    }

    private Outcome descend(double[] z) {
        Lbfgs.Goal basin = new Lbfgs.Goal(
                run.settings.exactLevel(),
                BASIN * Math.min(1, Math.max(0.05, view.equationsPerUnknown() - 1)),
                0,
                Integer.MAX_VALUE,
                run.noiseStop(view, conditioning));

        Objective potential =
                index == 0 && QuickStart.wideBasin(view) ? null : run.model().potential(view);
        Outcome outcome = new Lbfgs(
                        run,
                        white,
                        Objects.requireNonNullElse(potential, run.model().leastSquares()))
                .descend("l-bfgs", z, basin, () -> conditioning.refuted(view));
        // A potential leans on dark rows, which biases a noisy fit; the evidence is for least squares.
        return outcome.end() == End.STATIONARY && potential != null
                ? new Lbfgs(run, white, run.model().leastSquares())
                        .descend("least squares", outcome.point().z(), basin)
                : outcome;
    }

    private Outcome weigh(Outcome outcome) {
        return outcome.end() != End.STATIONARY
                ? outcome
                : new Outcome(
                        outcome.point(),
                        End.STATIONARY,
                        run.model().evidence(white, outcome.point().z(), Double.POSITIVE_INFINITY, true));
    }
}
