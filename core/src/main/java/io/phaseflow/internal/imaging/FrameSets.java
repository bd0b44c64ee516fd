package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Vectors;
import java.util.BitSet;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Subsets of the frames. */
public final class FrameSets {
    private FrameSets() {}

    public static BitSet of(IntStream frames) {
        return frames.collect(BitSet::new, BitSet::set, BitSet::or);
    }

    public static BitSet all(int count) {
        return of(IntStream.range(0, count));
    }

    /** So many of these frames whose positions are nearest to a place. */
    public static BitSet nearest(BitSet frames, double[] positions, double[] place, int count) {
        return of(frames.stream()
                .boxed()
                .sorted(Comparator.comparingDouble(
                        k -> Math.hypot(positions[2 * k] - place[0], positions[2 * k + 1] - place[1])))
                .limit(count)
                .mapToInt(Integer::intValue));
    }

    /** Their mean position. */
    public static double[] middle(BitSet frames, double[] positions) {
        return Vectors.of(
                2,
                axis -> frames.stream()
                        .mapToDouble(k -> positions[2 * k + axis])
                        .average()
                        .orElseThrow());
    }
}
