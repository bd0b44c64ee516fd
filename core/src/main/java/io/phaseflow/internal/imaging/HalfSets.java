package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * One block from each half of the frames, begun afresh with all others as they are.
 *
 * @param crossed the residual of each on the other's frames
 */
public record HalfSets<C extends Chain>(Fit<C> one, Fit<C> other, double crossed) {
    /** Each start gets noise of its own, as this share of it, so that the halves agree only where their frames make them. */
    private static final double ROUGHNESS = 0.02;

    /** Neighbours in the order of the frames go to different halves. */
    public static <C extends Chain> HalfSets<C> of(
            Reconstruction<C> run, Fit<C> fit, String block, double[] start, int iterations) {
        int[] used = fit.frames().stream().toArray();
        IntFunction<Fit<C>> half = which -> run.trial(
                fit.with(
                                block,
                                Vectors.sum(
                                        start,
                                        ROUGHNESS * Vectors.norm(start) / Math.sqrt(start.length),
                                        new Draws(run.settings.get(Key.SEED), "half set", which).normals(start.length)))
                        .on(FrameSets.of(IntStream.range(0, used.length)
                                .filter(k -> Integer.bitCount(k) % 2 == which)
                                .map(k -> used[k]))),
                iterations,
                block);
        Fit<C> one = half.apply(0);
        Fit<C> other = half.apply(1);
        return new HalfSets<>(
                one,
                other,
                Math.hypot(run.residual(one.on(other.frames())), run.residual(other.on(one.frames()))) / Math.sqrt(2));
    }

    /** Weights that fade out where either half gets under 30% of the most light. */
    public double[] weights(Function<Fit<C>, double[]> coverage) {
        double[] first = coverage.apply(one);
        double[] second = coverage.apply(other);
        double top = Math.min(Vectors.max(first), Vectors.max(second));
        return Vectors.of(
                first.length,
                j -> Math.pow(
                        Math.sin(Math.PI / 2 * Math.min(1, Math.max(0, 4 * Math.min(first[j], second[j]) / top - 0.2))),
                        2));
    }
}
