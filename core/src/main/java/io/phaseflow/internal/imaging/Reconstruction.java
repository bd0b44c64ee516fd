package io.phaseflow.internal.imaging;

import io.phaseflow.Loss;
import io.phaseflow.Status;
import io.phaseflow.internal.detector.FrameDetector;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.measurement.Survey;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.settings.Key;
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
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The descents of one reconstruction on its frames, with their history. */
public final class Reconstruction<C extends Chain> {
    /** What a round must gain of the residual while blocks are still to be added, and at the end. */
    public static final double ROUGH = 0.05, FINE = 0.01;

    /** Floats reach no smaller residual with certainty. */
    private static final double FLOAT_FLOOR = 1e-6;

    /** Below these residuals the data are all but clean, and L-BFGS gains more from long rounds than from new preconditioners. */
    public static final double QUIET = 1e-2, CLEAN = 1e-3;

    /** The robust loss fades out misfits beyond so many residuals, which loses little on plain noise. */
    private static final double ROBUST_WIDTH = 5;

    private static final int POISSON_ITERATIONS = 25;
    /** A note lists at most so many frames. */
    private static final int NAMED = 20;

    public final Settings settings;
    public final FrameLayout layout;

    /** A sentence for each way in which the data were not taken as given. */
    public final List<String> notes = new ArrayList<>();

    final List<Step> history = new ArrayList<>();
    private final Host host;
    private final Engine engine;
    private final Function<Fit<C>, Picture> preview;
    private FrameStatistics statistics;
    private BitSet leftOut = new BitSet();
    private Loss loss;
    /** Whether the fit is one of the Poisson loss. */
    private boolean counts;

    private int passes = 1;
    private String unfinished = "";

    public Reconstruction(Host host, FrameLayout layout, Settings settings, Function<Fit<C>, Picture> preview) {
        this.host = host;
        this.layout = layout;
        this.preview = preview;
        loss = settings.get(Key.LOSS);
        counts = loss == Loss.POISSON;
        this.settings = settings.with(Key.TOLERANCE, Math.max(FLOAT_FLOOR, settings.get(Key.TOLERANCE)))
                .started();
        engine = host.open(layout);
        statistics = FrameStatistics.of(engine, layout, host.camera(), leftOut);
        if (!layout.bad().stuck().isEmpty()) {
            notes.add("Left out as gaps, or as stuck or hot: "
                    + layout.bad().stuck().cardinality() + " of the detector's pixels.");
        }
        Settings.require(frames().cardinality() >= 2, "fewer than two frames have any light and are not held out");
    }

    public FrameStatistics statistics() {
        return statistics;
    }

    /** The frames that are taken for corrupt. */
    BitSet leftOut() {
        return leftOut;
    }

    void leaveOut(BitSet frames) {
        leftOut = frames;
        passes++;
        statistics = FrameStatistics.of(engine, layout, host.camera(), frames);
    }

    /** One pass. */
    public Misfits misfits(Fit<C> fit) {
        passes++;
        return Misfits.of(engine.changed(model(fit)), fit.vector(), layout, fit.chain(), statistics, counts);
    }

    /** For a fit that has converged. Unless a loss was named, few photons that the model explains end under the Poisson loss, which has no bias. */
    public Fit<C> finish(Fit<C> fit) {
        if (settings.has(Key.LOSS) || exact(fit) || over() || !misfits(fit).fewPhotons()) {
            return fit;
        }
        loss = Loss.POISSON;
        int steps = history.size();
        // The bias has darkened the fringe of the probe, which the object would otherwise make up for with noise.
        String[] others = fit.free().stream()
                .filter(block -> !block.equals(Window.OBJECT))
                .toArray(String[]::new);
        Fit<C> counted =
                descend(descend(fit, POISSON_ITERATIONS / 2, "photons", others), POISSON_ITERATIONS, "photons");
        counts = true;
        // Half sets begin far from their answer, from where that loss converges badly.
        loss = settings.get(Key.LOSS);
        if (misfits(counted).unexplained() < ImageVerdict.MISSES) {
            notes.add("The frames are photon counts, so the fit ended under the Poisson loss.");
            return counted;
        }
        // That loss weighs the dim pixels, where the model may be at its worst, or a very weak object fit the noise.
        counts = false;
        history.subList(steps, history.size()).clear();
        return fit;
    }

    /** Those that have light, and are neither corrupt nor held out. */
    public BitSet frames() {
        return frames(false);
    }

    private BitSet frames(boolean heldOut) {
        RowView view = MeasurementSystem.rowsInUse(settings.get(Key.HOLDOUT), settings.get(Key.SEED));
        return FrameSets.of(IntStream.range(0, layout.count())
                .filter(k -> statistics.energies()[k] > 0 && !leftOut.get(k) && view.includes(k) != heldOut));
    }

    private ForwardModel model(Fit<C> fit) {
        double width = ROBUST_WIDTH * Math.max(FLOAT_FLOOR, Math.min(1, fit.residual()));
        FrameDetector.Noise noise = switch (loss) {
            case AMPLITUDE -> FrameDetector.Noise.AMPLITUDE;
            case POISSON -> new FrameDetector.Noise(statistics.photon(), 0, 1);
            case ROBUST ->
                new FrameDetector.Noise(0, 1 / (width * width), Vectors.total(statistics.mean()) / layout.size());
        };
        return new ForwardModel(layout.frame(), fit.chain(), fit.unknowns(), noise, fit.frames());
    }

    private MeasurementSystem system(Fit<C> fit) {
        return MeasurementSystem.of(engine.changed(model(fit)), false, 0, 0);
    }

    /** One pass, for the residual of the fit's blocks on its frames. */
    public double residual(Fit<C> fit) {
        passes++;
        MeasurementSystem system = system(fit);
        return Math.sqrt(system.measure(fit.vector(), Objective.AMPLITUDES.function())[Misfit.IN_VIEW] / system.rows());
    }

    public int passes() {
        return passes;
    }

    /** Whether the time or the iterations have run out. */
    public boolean over() {
        return !unfinished.isEmpty();
    }

    public boolean exact(Fit<C> fit) {
        return fit.residual() <= settings.exactLevel();
    }

    /** A descent that is no part of the history. */
    public Fit<C> trial(Fit<C> from, int iterations, String... only) {
        return descend(from, iterations, "", only);
    }

    /** One round of L-BFGS on the free blocks, or only on those named. */
    public Fit<C> descend(Fit<C> from, int iterations, String stage, String... only) {
        boolean shown = !stage.isEmpty();
        int allowed =
                shown ? Math.max(0, Math.min(iterations, settings.iterationLimit() - history.size())) : iterations;
        double[] z = from.vector();
        host.reserve(8.0 * (z.length > 1 << 16 ? 26 : Model.VECTORS) * z.length);
        List<String> free = from.free().stream()
                .filter(name -> only.length == 0 || List.of(only).contains(name))
                .toList();
        String key = Integer.toHexString(Objects.hash(Arrays.hashCode(z), free, allowed, from.frames()));
        Solution ended = host.step(key, () -> descent(from, z, free, new Descent.Until(stage, 0, allowed)));
        ended.trace().history().stream()
                .skip(history.isEmpty() ? 0 : 1)
                .filter(step -> shown)
                .forEach(step -> history.add(new Step(history.size(), stage, passes + step.passes(), step.residual())));
        passes += ended.passes();
        Fit<C> fit = from.at(ended.x(), ended.residual());
        if (!over()) {
            unfinished = allowed < iterations && !exact(fit) && settings.find(Key.MAX_ITERATIONS) != null
                    ? "Out of iterations"
                    : ended.explanation();
        }
        if (shown) {
            host.preview(() -> preview.apply(fit));
        }
        return fit;
    }

    private Solution descent(Fit<C> from, double[] z, List<String> free, Descent.Until until) {
        MeasurementSystem system = system(from);
        // The floor keeps noise out of dim pixels. With little noise it would only slow them down, unless a margin
        // leaves them free.
        double floor = layout.margin() > 0 ? 0.1 : Math.min(0.01, 10 * from.residual() * from.residual() + 1e-9);
        Map<String, Whitening> scalings = new HashMap<>();
        for (String name : free) {
            Function<Fit<C>, double[]> gradient =
                    fit -> fit.unknowns().get(system.pass(fit.vector(), Objective.AMPLITUDES.function()).vector, name);
            Preconditioner<C> own = Objects.requireNonNull(
                    Objects.requireNonNull(from.blocks().get(name)).preconditioner());
            scalings.put(
                    name,
                    own.at(
                            from,
                            new Preconditioner.Context<>(
                                    name, system.survey().get(Survey.Sum.SQUARE), floor, gradient)));
        }
        Descent descent = Descent.of(
                system.whitened(from.unknowns().free(z, scalings)),
                Objective.AMPLITUDES,
                z,
                until,
                settings.with(Key.MAX_ITERATIONS, Integer.MAX_VALUE - 1),
                iteration -> {
                    host.progress(until.stage(), passes + iteration.passes(), iteration.residual());
                    return true;
                });
        return new Solution(
                descent.z(),
                z.length,
                false,
                new Verdict(Status.BUDGET, descent.unfinished()),
                new Solution.Residuals(descent.residual(), Double.NaN, 0),
                new Solution.Trace(system.passes(), 0, descent.history(), 0),
                Flaws.NONE,
                Fitted.NOTHING);
    }

    /** Rounds of descent, until one gains less than this share of the residual. */
    public Fit<C> converge(Fit<C> from, double least, String stage) {
        Fit<C> fit = from;
        for (double before = Double.POSITIVE_INFINITY;
                fit.residual() <= (1 - (before < CLEAN ? Math.max(least, 0.2) : least)) * before
                        && !exact(fit)
                        && !over(); ) {
            before = fit.residual();
            fit = descend(fit, before < CLEAN ? 150 : before < QUIET ? 50 : 12, stage);
        }
        return fit;
    }

    /** The solution with the detector's blocks and the verdict. A run that was cut short has no other verdict. */
    public Solution solution(Fit<C> fit, Picture picture, ImageVerdict verdict) {
        Picture all = DetectorBlocks.published(fit, layout, picture)
                .with(
                        Experiment.NOISE_FLOOR,
                        DoubleStream.of(verdict.floor())
                                .filter(Double::isFinite)
                                .toArray())
                .with(Experiment.UNEXPLAINED, verdict.unexplained());
        if (!leftOut.isEmpty()) {
            int[] named = leftOut.stream().map(k -> layout.order()[k]).sorted().toArray();
            notes.add("Left out, since they fit far worse than the others: frames "
                    + Arrays.stream(named)
                            .limit(NAMED)
                            .mapToObj(Integer::toString)
                            .collect(Collectors.joining(", "))
                    + (named.length > NAMED ? " and " + (named.length - NAMED) + " more" : "") + " (counting from 0).");
        }
        double holdout = frames(true).isEmpty() ? Double.NaN : residual(fit.on(frames(true)));
        return all.solution(
                over() ? Verdict.budget(unfinished, fit.residual()) : verdict.verdict(),
                new Solution.Residuals(fit.residual(), holdout, statistics.energy()),
                new Solution.Trace(passes, Math.max(0, history.size() - 1), List.copyOf(history), Float.SIZE),
                statistics.missing(),
                notes.stream().distinct().toList());
    }
}
