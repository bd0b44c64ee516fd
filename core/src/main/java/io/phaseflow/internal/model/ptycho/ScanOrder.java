package io.phaseflow.internal.model.ptycho;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameSets;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.imaging.Misfits;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.imaging.Search;
import io.phaseflow.internal.linear.Slip;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds frames that are out of step with their positions. */
record ScanOrder(ScanStart start, double[] positions, double[] probe, BitSet frames) {
    /** Frames after a slip fit worse than those before it by at least this factor, in the geometric mean. */
    private static final double STEP_UP = 1.3;
    /** Putting them back must leave at most this share of the residual. */
    private static final double BETTER = 0.85;

    /** The fit with the frames in step, or the given one if they were. */
    static Fit<ScanChain> repaired(ScanStart start, Fit<ScanChain> fit) {
        Reconstruction<ScanChain> run = start.run();
        Misfits misfits = run.misfits(fit);
        if (run.settings.find(Key.FIT) != null
                || run.over()
                || run.exact(fit)
                || misfits.unexplained() < ImageVerdict.MISSES) {
            return fit;
        }
        ScanOrder order = new ScanOrder(
                start,
                run.layout.arranged(fit.chain().placement().positions(), true),
                fit.get(Experiment.PROBE),
                fit.frames());
        double[] inTime = run.layout.arranged(misfits.frames(), true);
        IntStream places = Stream.of(
                        stepUp(inTime),
                        worstRun(inTime),
                        misfits.unexplained() > ImageVerdict.FAILS / 2 ? OptionalInt.of(0) : OptionalInt.empty())
                .flatMapToInt(OptionalInt::stream);
        Map<Slip, Double> tried = new LinkedHashMap<>();
        double promising = start.glance(order.clear(Slip.NONE)).residual() / BETTER;
        places.forEach(at -> Slip.LAGS.forEach(lag -> {
            Fit<ScanChain> begun = start.glance(order.clear(new Slip(at, lag)));
            if (begun.residual() < promising) {
                tried.put(
                        new Slip(at, lag),
                        run.trial(begun, ScanStart.ITERATIONS).residual());
            }
        }));

        Map.Entry<Slip, Double> best =
                tried.entrySet().stream().min(Map.Entry.comparingByValue()).orElse(null);
        double asGiven = best == null ? 0 : order.trial(Slip.NONE).residual();
        // A slip that is placed only roughly may not yet gain anything.
        if (best == null || BETTER * best.getValue() > asGiven) {
            return fit;
        }
        Slip slip = order.placed(best.getKey());
        if (order.trial(slip).residual() > BETTER * asGiven) {
            return fit;
        }
        run.notes.add(slip.text("positions"));
        return start.whole(order.positions(slip), order.frames(slip), order.probe);
    }

    /** The frame from which on the misfits are higher, if there is one. */
    private static OptionalInt stepUp(double[] misfits) {
        double least = Vectors.quantile(misfits, 0.1) + Double.MIN_NORMAL;
        double[] logs = Vectors.of(misfits.length, t -> Math.log(Math.max(least, misfits[t])));
        double mean = Vectors.total(logs) / logs.length;
        int at = new Slip(0, 0).placed(logs, Vectors.of(logs.length, t -> mean)).at();
        double before = Arrays.stream(logs, 0, at).average().orElse(mean);
        return Arrays.stream(logs, at, logs.length).average().orElse(mean) - before > Math.log(STEP_UP)
                ? OptionalInt.of(at)
                : OptionalInt.empty();
    }

    /** The middle of the run of frames that fits worst, if it stands out. In a raster, frames after a slip agree with each other, and only the seam shows. */
    private static OptionalInt worstRun(double[] misfits) {
        int length = (int) Math.min(misfits.length, 2 * Math.sqrt(misfits.length));
        double[] runs = Vectors.of(
                misfits.length - length + 1,
                from -> Vectors.quantile(Arrays.copyOfRange(misfits, from, from + length), 0.5));
        int worst = IntStream.range(0, runs.length)
                .boxed()
                .max(Comparator.comparingDouble(from -> runs[from]))
                .orElseThrow();
        return runs[worst] > STEP_UP * Vectors.quantile(misfits, 0.5)
                ? OptionalInt.of(worst + length / 2)
                : OptionalInt.empty();
    }

    private double[] positions(Slip slip) {
        return start.run()
                .layout
                .arranged(
                        Vectors.of(positions.length, k -> {
                            int setting = slip.setting(k / 2, positions.length / 2);
                            return positions[setting < 0 ? k : 2 * setting + k % 2];
                        }),
                        false);
    }

    private BitSet frames(Slip slip) {
        int[] order = start.run().layout.order();
        return FrameSets.of(frames.stream().filter(k -> slip.setting(order[k], order.length) >= 0));
    }

    private Fit<ScanChain> clear(Slip slip) {
        Fit<ScanChain> given = start.clear(positions(Slip.NONE), FrameSets.all(positions.length / 2), probe);
        return given.through(given.chain().at(positions(slip))).on(frames(slip));
    }

    private Fit<ScanChain> trial(Slip slip) {
        return start.trial(clear(slip));
    }

    /** Roughly by trials, and then by how each frame fits the repaired object with the lag and without. */
    private Slip placed(Slip rough) {
        int count = positions.length / 2;
        DoubleFunction<Slip> moved =
                by -> new Slip((int) Math.max(0, Math.min(count - 1, rough.at() + by)), rough.lag());
        Slip slip = moved.apply(
                Search.compass(
                        1,
                        count / 8.0,
                        Math.max(2, count / 64.0),
                        count,
                        by -> trial(moved.apply(by[0])).residual())[0]);
        for (int round = 0; round < 3; round++) {
            Fit<ScanChain> fit = start.run().trial(trial(slip), 10);
            Function<Slip, double[]> misfits = other -> start.run()
                    .layout
                    .arranged(
                            start.run()
                                    .misfits(fit.through(clear(other).chain()).on(frames(other)))
                                    .frames(),
                            true);
            Slip next = slip.placed(misfits.apply(Slip.NONE), misfits.apply(new Slip(0, slip.lag())));
            if (next.equals(slip)) {
                break;
            }
            slip = next;
        }
        return slip;
    }
}
