package io.phaseflow.internal.model.scan;

import io.phaseflow.Iteration;
import io.phaseflow.IterationListener;
import io.phaseflow.Loss;
import io.phaseflow.Signal;
import io.phaseflow.Status;
import io.phaseflow.Term;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Scaled;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Survey.Sum;
import io.phaseflow.internal.model.Restricted;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Descent;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Misfit;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** The descents of one reconstruction, and their books. */
final class Session {
    /** Floats reach no smaller residual with certainty. */
    private static final double FLOAT_FLOOR = 1e-6;

    /** The share of the squared residual that a further part must take away, beyond what its numbers could by chance. */
    private static final double WORTHWHILE = 0.02;

    /** What a round must gain of the residual while parts are still to be added, and at the end. */
    static final double ROUGH = 0.05, FINE = 0.01;

    final Settings settings;
    final Loading loading;
    final Overview overview;

    /** The frames that are fitted. */
    final BitSet used = new BitSet();

    final List<String> notes = new ArrayList<>();

    private final Studio studio;
    private final Engine frames;
    private final Support support;
    private final Function<Fit, Solution> picture;
    private final List<Step> history = new ArrayList<>();
    private final long began = System.nanoTime();
    private int passes = 1;
    private String unfinished = "";

    /**
     * What the kind of scan allows.
     *
     * @param reach the radius in pixels of the transform of a {@link #SMOOTH} object
     * @param probe where that may differ from 0; nothing for everywhere
     * @param rigid whether the positions move only together
     */
    record Support(double reach, double[] probe, boolean rigid) {
        static final Support ANY = new Support(0, new double[0], false);
    }

    /** Among the free parts, this keeps the changes of the object smooth. */
    static final String SMOOTH = "smooth object";

    /** {@code picture} makes a preview. */
    Session(Studio studio, Loading loading, Settings settings, Support support, Function<Fit, Solution> picture) {
        this.studio = studio;
        this.loading = loading;
        this.support = support;
        this.picture = picture;
        this.settings = settings.with(Key.TOLERANCE, Math.max(FLOAT_FLOOR, settings.get(Key.TOLERANCE)));
        frames = studio.open(loading);
        overview = Overview.of(frames, loading, studio.camera());
        RowView view = MeasurementSystem.rowsInUse(settings.get(Key.HOLDOUT), settings.get(Key.SEED));
        IntStream.range(0, loading.order().length)
                .filter(k -> overview.energies()[k] > 0 && view.includes(k))
                .forEach(used::set);
        Settings.require(used.cardinality() >= 2, "fewer than two frames have any light and are not held out");
    }

    private MeasurementSystem system(Fit fit) {
        return MeasurementSystem.of(
                frames.changed(fit.geometry()
                        .with(fit.unknowns(), settings.get(Key.LOSS) == Loss.POISSON ? overview.photon() : 0)),
                false,
                0,
                0);
    }

    /** The residual on these frames. */
    double residual(Fit fit, BitSet others) {
        passes++;
        MeasurementSystem system = system(fit.in(fit.geometry().using(others)));
        return Math.sqrt(system.measure(fit.vector(), Objective.AMPLITUDES.function())[Misfit.IN_VIEW] / system.rows());
    }

    private double secondsLeft() {
        return settings.get(Key.MAX_SECONDS) - (System.nanoTime() - began) * 1e-9;
    }

    boolean over() {
        return !unfinished.isEmpty();
    }

    boolean exact(Fit fit) {
        return fit.residual() <= settings.exactLevel();
    }

    /** A descent that is no part of the history. */
    Fit trial(Fit from, Set<String> free, int iterations) {
        return descend(from, free, iterations, "");
    }

    Fit descend(Fit from, Set<String> free, int iterations, String stage) {
        boolean shown = !stage.isEmpty();
        int before = history.size();
        int allowed = shown ? Math.max(0, Math.min(iterations, settings.iterationLimit() - before)) : iterations;
        studio.reserve(8.0
                * (from.unknowns().size() > 1 << 16 ? 26 : Model.VECTORS)
                * from.unknowns().size());
        Predicate<Solution> same = known -> known.n() == from.unknowns().size()
                && known.trace().history().stream()
                        .allMatch(step -> step.stage().equals(stage));
        Solution ended = studio.step(same, () -> {
            MeasurementSystem plain = system(from);
            double[] z = from.vector();
            Map<String, Whitening> scalings = new HashMap<>();
            free.forEach(
                    name -> scalings.put(name.equals(SMOOTH) ? Geometry.OBJECT : name, scaling(name, from, plain)));
            IterationListener listener = iteration -> !shown
                    || studio.listener()
                            .onIteration(new Shown(iteration, before, all -> picture.apply(from.at(all, 0))));
            Descent descent = Descent.of(
                    plain.whitened(from.unknowns().free(z, scalings)),
                    Objective.AMPLITUDES,
                    z,
                    new Descent.Until(stage, 0, allowed),
                    settings.with(Key.MAX_ITERATIONS, Integer.MAX_VALUE - 1)
                            .with(Key.MAX_SECONDS, Math.max(1e-9, secondsLeft())),
                    listener);
            return new Solution(
                    descent.z(),
                    z.length,
                    false,
                    new Verdict(Status.BUDGET, descent.unfinished()),
                    new Solution.Residuals(descent.residual(), Double.NaN, 0),
                    new Solution.Trace(plain.passes(), 0, descent.history(), 0),
                    Flaws.NONE,
                    Fitted.NOTHING);
        });
        ended.trace().history().stream()
                .skip(before > 0 ? 1 : 0)
                .filter(step -> shown)
                .forEach(step -> history.add(new Step(history.size(), stage, passes + step.passes(), step.residual())));
        passes += ended.passes();
        Fit fit = from.at(ended.x(), ended.residual());
        unfinished = over()
                ? unfinished
                : allowed < iterations && !exact(fit) && settings.find(Key.MAX_ITERATIONS) != null
                        ? "Out of iterations"
                        : ended.explanation();
        if (shown) {
            studio.preview(() -> picture.apply(fit));
        }
        return fit;
    }

    /** An iterate as its picture, counted from the beginning of the run. */
    private record Shown(Iteration inner, int before, Function<double[], Solution> picture) implements Iteration {
        @Override
        public int index() {
            return Math.max(0, before - 1) + inner.index();
        }

        @Override
        public String stage() {
            return inner.stage();
        }

        @Override
        public int passes() {
            return before + inner.passes();
        }

        @Override
        public double residual() {
            return inner.residual();
        }

        @Override
        public Signal signal() {
            Solution shown = picture.apply(inner.signal().realParts());
            return Signals.of(shown.x(), shown.n());
        }
    }

    private Whitening scaling(String part, Fit fit, MeasurementSystem plain) {
        double energy = plain.survey().get(Sum.SQUARE);
        int size = fit.get(part).length;
        // The floor keeps noise out of dim pixels. With little noise it would only slow them down, unless a margin
        // leaves them free.
        double floor = loading.margin() > 0 ? 0.1 : Math.min(0.01, 10 * fit.residual() * fit.residual() + 1e-9);
        return switch (part) {
            case Geometry.OBJECT -> Scalings.of(fit.coverage(), floor, energy, new double[0]);
            case SMOOTH -> new Scalings.Blur(fit.geometry().canvas(), support.reach, Math.sqrt(energy / plain.rows()));
            case Geometry.PROBE ->
                Scalings.of(fit.exposure(), support.probe.length > 0 ? floor / 10 : floor, energy, support.probe);
            case Geometry.GAIN -> Scalings.of(overview.energies(), 1e-4, energy / 2, new double[0]);
            case Geometry.BACKGROUND ->
                Scaled.by(Math.sqrt(energy * size / plain.rows() / overview.mean().length), size);
            default -> shifts(fit, plain);
        };
    }

    /** How the loss curves with the positions is measured, by moving them a tenth of a pixel downhill. */
    private Whitening shifts(Fit fit, MeasurementSystem plain) {
        List<double[]> together = Scalings.together(fit.geometry().positions(), support.rigid);
        Function<Fit, double[]> slope = at -> new Scalings.Projection(together, support.rigid, 1)
                .apply(at.unknowns()
                        .get(plain.pass(at.vector(), Objective.AMPLITUDES.function()).vector, Geometry.SHIFTS));
        double[] here = slope.apply(fit);
        double[] step = Vectors.resize(here.clone(), -0.1 * Math.sqrt(here.length));
        double curvature = Math.abs(Vectors.dot(
                        step,
                        Vectors.sum(
                                slope.apply(fit.with(Geometry.SHIFTS, Vectors.sum(fit.get(Geometry.SHIFTS), 1, step))),
                                -1,
                                here)))
                / Vectors.dot(step, step);
        return new Scalings.Projection(together, support.rigid, curvature > 0 ? 1 / Math.sqrt(curvature) : 1);
    }

    /** Rounds of descent, each newly scaled, until one gains less than this share of the residual. */
    Fit converge(Fit from, Set<String> free, double least, String stage) {
        Fit fit = from;
        for (double before = Double.POSITIVE_INFINITY;
                fit.residual() <= (1 - (before < 1e-3 ? Math.max(least, 0.2) : least)) * before
                        && !exact(fit)
                        && !over(); ) {
            before = fit.residual();
            fit = descend(fit, free, before < 1e-3 ? 150 : before < 0.01 ? 50 : 12, stage);
        }
        return fit;
    }

    /** The fit with a further part, which is then free, if that was asked for or is worth its numbers; otherwise as it was. */
    Fit extend(Fit fit, Set<String> free, String part, double[] start, boolean asked) {
        if (over() || (exact(fit) && !asked)) {
            return fit;
        }
        Set<String> more = new TreeSet<>(free);
        more.add(part);
        int steps = history.size();
        int iterations = part.equals(Geometry.GAIN) ? 5 : 12;
        Fit larger = descend(
                fit.with(part, start)
                        .in(part.equals(Geometry.SHIFTS) ? fit.geometry().finer() : fit.geometry()),
                more,
                iterations,
                part);
        double needed = 1 - WORTHWHILE - 2.0 * start.length / used.cardinality() / overview.mean().length;
        double left = Math.pow(larger.residual() / fit.residual(), 2);
        // The descent still gains by itself, which is no merit of the part: much on nearly clean data, and a little on
        // any.
        if (!asked && left <= needed && (fit.residual() <= 0.01 || left > 0.92)) {
            left = Math.pow(larger.residual() / trial(fit, free, iterations).residual(), 2);
        }
        if (!asked && left > needed) {
            history.subList(steps, history.size()).clear();
            return fit;
        }
        free.add(part);
        return larger.residual() > (1 - ROUGH) * fit.residual() ? larger : converge(larger, free, ROUGH, part);
    }

    /** The same for a term of the detector, if the settings allow it. */
    Fit extend(Fit fit, Set<String> free, Term term, double[] start) {
        boolean asked = settings.terms().contains(term);
        return asked || settings.find(Key.FIT) == null ? extend(fit, free, Names.of(term), start, asked) : fit;
    }

    /** The same for corrections of the positions. */
    Fit extendPositions(Fit fit, Set<String> free) {
        boolean asked = settings.get(Key.POSITIONS);
        return asked || settings.find(Key.FIT) == null
                ? extend(fit, free, Geometry.SHIFTS, new double[2 * loading.order().length], asked)
                : fit;
    }

    double[] ones() {
        double[] ones = new double[loading.order().length];
        Arrays.fill(ones, 1);
        return ones;
    }

    /** The solution with this picture and these parts, and the detector's. A run that was cut short has no other verdict. */
    Solution solution(Fit fit, Solution picture, Verdict verdict) {
        Map<String, double[]> parts = new TreeMap<>(picture.fitted().parts());
        for (String name : List.of(Geometry.GAIN, Geometry.BACKGROUND)) {
            double[] squares =
                    Arrays.stream(fit.get(name)).map(root -> root * root).toArray();
            int[] shape = fit.geometry().optics().shape();
            if (squares.length > 0) {
                parts.put(
                        name,
                        name.equals(Geometry.GAIN)
                                ? loading.arranged(squares, true)
                                : squares.length == 1
                                        ? squares
                                        : Restricted.expand(
                                                squares, Patterns.rolled(shape, loading.centre()), squares.length));
            }
        }
        if (!Double.isNaN(overview.floor())) {
            parts.put(Experiment.NOISE_FLOOR, new double[] {overview.floor()});
        }
        BitSet held = new BitSet();
        IntStream.range(0, loading.order().length)
                .filter(k -> overview.energies()[k] > 0 && !used.get(k))
                .forEach(held::set);
        double holdout = held.isEmpty() ? Double.NaN : residual(fit, held);
        Verdict said = over()
                ? new Verdict(
                        Status.BUDGET,
                        unfinished + " with the residual at " + Names.brief(fit.residual()) + "; allow more.")
                : verdict;
        return new Solution(
                picture.x(),
                picture.n(),
                false,
                said,
                new Solution.Residuals(fit.residual(), holdout, overview.energy()),
                new Solution.Trace(passes, Math.max(0, history.size() - 1), List.copyOf(history), Float.SIZE),
                new Flaws(overview.missing() - (long) loading.order().length * loading.margin(), 0, 0, 0),
                new Fitted(parts, List.copyOf(notes), 0));
    }

    /** The same readings from a gain of mean 1, which the probe makes up for. */
    Fit normalised(Fit fit, String carrier) {
        double[] gain = fit.get(Geometry.GAIN);
        double root = gain.length == 0
                ? 1
                : Math.sqrt(used.stream()
                        .mapToDouble(k -> gain[k] * gain[k])
                        .average()
                        .orElseThrow());
        return fit.with(Geometry.GAIN, Vectors.times(gain, 1 / root))
                .with(carrier, Vectors.times(fit.get(carrier), root));
    }

    /** A solution that has only a picture and its parts. */
    static Solution picture(double[] x, int[] shape, double[] pixel, double[] lit, Map<String, double[]> more) {
        Map<String, double[]> parts = new TreeMap<>(more);
        parts.put(Experiment.SHAPE, Arrays.stream(shape).asDoubleStream().toArray());
        parts.put(Experiment.PIXEL, pixel);
        parts.put(Experiment.LIT, lit);
        return Solution.blank(0, true, "").with(x, x.length / 2, new Fitted(parts, List.of(), 0));
    }
}
