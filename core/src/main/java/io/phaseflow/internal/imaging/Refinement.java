package io.phaseflow.internal.imaging;

import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Frees the optional blocks that were asked for, and those that are worth their numbers. */
public final class Refinement {
    /** The share of the squared residual that a further block must take away, beyond what its numbers could by chance. */
    private static final double WORTHWHILE = 0.02;

    private static final int ITERATIONS = 12;
    /** A background can stand in for modes, and positions for a drift. So an earlier option wins with this share of the best gain. */
    private static final double NEARLY = 0.88;

    /**
     * An optional block: its name, and the fit that has it. One that is no block's name is offered for as long as it adds unknowns.
     *
     * @param shared whether all frames have it in common, so that it can be tested on frames that were held out
     */
    public record Option<C extends Chain>(String name, boolean shared, UnaryOperator<Fit<C>> add) {}

    /** What an option took from the squared residual, beyond what chance and the descent alone would. */
    private record Trial<C extends Chain>(Fit<C> fit, double gain) {}

    private Refinement() {}

    static boolean asked(Settings settings, String name) {
        return settings.terms().stream().map(Names::of).anyMatch(name::equals)
                || (name.equals(Key.POSITIONS.name()) && settings.get(Key.POSITIONS));
    }

    public static boolean allowed(Settings settings, String name) {
        return settings.find(Key.FIT) == null || asked(settings, name);
    }

    /** With trials on all frames. */
    public static <C extends Chain> Fit<C> of(Reconstruction<C> run, Fit<C> from, List<Option<C>> options) {
        return of(run, from, from.frames(), options);
    }

    /** While the residual is more than noise, frees the first option that gains nearly as much as any, in trials on a sample of the frames. */
    public static <C extends Chain> Fit<C> of(
            Reconstruction<C> run, Fit<C> from, BitSet sample, List<Option<C>> options) {
        Fit<C> fit = from;
        Map<Option<C>, Double> gains = new LinkedHashMap<>();
        for (Option<C> option : options) {
            if (asked(run.settings, option.name) && !fit.has(option.name) && !run.over()) {
                fit = run.converge(
                        run.descend(option.add.apply(fit), ITERATIONS, option.name), Reconstruction.ROUGH, option.name);
            } else if (run.settings.find(Key.FIT) == null && !fit.has(option.name)) {
                gains.put(option, Double.POSITIVE_INFINITY);
            }
        }
        while (!gains.isEmpty()
                && !run.over()
                && !run.exact(fit)
                && !run.misfits(fit).onlyNoise()) {
            Round<C> round = new Round<>(run, fit, sample);
            Option<C> chosen = round.choose(gains);
            if (chosen == null) {
                break;
            }
            fit = run.converge(
                    run.descend(round.trial(chosen).fit.on(fit.frames()), ITERATIONS, chosen.name),
                    Reconstruction.ROUGH,
                    chosen.name);
            if (fit.has(chosen.name)) {
                gains.remove(chosen);
            }
        }
        return fit;
    }

    /** Trials of the options from one fit, against a control that only descends. */
    private static final class Round<C extends Chain> {
        private final Reconstruction<C> run;
        private final Fit<C> from;

        private final Fit<C> control;
        private final Predicate<Fit<C>> predictsBetter;
        private final Map<Option<C>, Trial<C>> trials = new HashMap<>();

        Round(Reconstruction<C> run, Fit<C> fit, BitSet sample) {
            this.run = run;
            HeldOutFrames frames = HeldOutFrames.of(FrameSets.of(sample.stream().filter(fit.frames()::get)));
            from = fit.on(frames.fitted());
            control = run.trial(from, ITERATIONS);
            predictsBetter = frames.beats(run, control);
        }

        Trial<C> trial(Option<C> option) {
            return trials.computeIfAbsent(option, key -> {
                Fit<C> larger = option.add.apply(from);
                int added = larger.unknowns().size() - from.unknowns().size();
                if (added == 0) {
                    return new Trial<>(from, 0);
                }
                larger = run.trial(larger, ITERATIONS);
                double square = control.residual() * control.residual();
                double gain = square * (1 - 2.0 * added / from.frames().cardinality() / run.layout.size())
                        - larger.residual() * larger.residual();
                boolean agreed = !option.shared || predictsBetter.test(larger);

                return new Trial<>(larger, agreed ? gain : 0);
            });
        }

        /** An option gains no more once others are free, so only those whose last gain could win are tried again. */
        @Nullable
        Option<C> choose(Map<Option<C>, Double> gains) {
            while (!run.over()) {
                double needed = Math.max(
                        WORTHWHILE * control.residual() * control.residual(), NEARLY * Collections.max(gains.values()));
                Option<C> first = gains.keySet().stream()
                        .filter(option -> gains.getOrDefault(option, 0.0) >= needed)
                        .findFirst()
                        .orElse(null);
                if (first == null || trials.containsKey(first)) {
                    return first;
                }
                gains.put(first, trial(first).gain);
            }
            return null;
        }
    }
}
