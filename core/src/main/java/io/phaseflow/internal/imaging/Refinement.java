package io.phaseflow.internal.imaging;

import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.util.List;
import java.util.function.UnaryOperator;

/** Frees the optional blocks that were asked for, and those that are worth their numbers. */
public final class Refinement {
    /** The share of the squared residual that a further block must take away, beyond what its numbers could by chance. */
    private static final double WORTHWHILE = 0.02;

    private static final int ITERATIONS = 12;

    /** An optional block: its name, and the fit that has it. */
    public record Option<C extends Chain>(String name, UnaryOperator<Fit<C>> add) {}

    private Refinement() {}

    static boolean asked(Settings settings, String name) {
        return settings.terms().stream().map(Names::of).anyMatch(name::equals)
                || (name.equals(Key.POSITIONS.name()) && settings.get(Key.POSITIONS));
    }

    public static boolean allowed(Settings settings, String name) {
        return settings.find(Key.FIT) == null || asked(settings, name);
    }

    public static <C extends Chain> Fit<C> of(Reconstruction<C> run, Fit<C> from, List<Option<C>> options) {
        Fit<C> fit = from;
        for (Option<C> option : options) {
            boolean asked = asked(run.settings, option.name);
            if (run.over()
                    || fit.has(option.name)
                    || !(asked || (allowed(run.settings, option.name) && !run.exact(fit)))) {
                continue;
            }
            int steps = run.history.size();
            Fit<C> larger = run.descend(option.add.apply(fit), ITERATIONS, option.name);
            double needed = 1
                    - WORTHWHILE
                    - 2.0 * larger.get(option.name).length / fit.frames().cardinality() / run.layout.size();
            // The descent still gains by itself, which is no merit of the block.
            if (asked
                    || (Math.pow(larger.residual() / fit.residual(), 2) <= needed
                            && Math.pow(
                                            larger.residual()
                                                    / run.trial(fit, ITERATIONS).residual(),
                                            2)
                                    <= needed)) {
                fit = run.converge(larger, Reconstruction.ROUGH, option.name);
            } else {
                run.history.subList(steps, run.history.size()).clear();
            }
        }
        return fit;
    }
}
