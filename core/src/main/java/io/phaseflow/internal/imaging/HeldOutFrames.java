package io.phaseflow.internal.imaging;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Some frames as those that a trial fits, and those that it must predict. */
public record HeldOutFrames(BitSet fitted, BitSet heldOut) {
    /** One frame in so many is held out, if there are enough for the rest to overlap. */
    private static final int HOLD_EVERY = 10, ENOUGH = 40;

    public static HeldOutFrames of(BitSet frames) {
        int[] used = frames.stream().toArray();
        BitSet heldOut = FrameSets.of(IntStream.range(0, used.length < ENOUGH ? 0 : used.length / HOLD_EVERY)
                .map(k -> used[HOLD_EVERY * k + k % HOLD_EVERY]));
        return new HeldOutFrames(FrameSets.of(Arrays.stream(used).filter(k -> !heldOut.get(k))), heldOut);
    }

    /** Whether a fit predicts most of them better than the control does. A sum would be ruled by the frames at the rim, which nothing predicts. */
    public <C extends Chain> Predicate<Fit<C>> beats(Reconstruction<C> run, Fit<C> control) {
        if (heldOut.isEmpty()) {
            return fit -> true;
        }
        double[] predicted = run.misfits(control.on(heldOut)).frames();
        return fit -> {
            double[] misfits = run.misfits(fit.on(heldOut)).frames();
            return 2 * heldOut.stream().filter(k -> misfits[k] < predicted[k]).count() > heldOut.cardinality();
        };
    }
}
