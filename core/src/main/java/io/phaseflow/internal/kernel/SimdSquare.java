package io.phaseflow.internal.kernel;

import io.phaseflow.internal.kernel.Butterflies.Points;
import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/** Transposes squares of as many vectors of floats as they have lanes, by exchanging each bit of a lane's number with a row's. */
final class SimdSquare {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();
    private static final int[] ADJACENT =
            IntStream.range(0, Butterflies.LONGEST_RUN).map(row -> row * L).toArray();

    /** With fewer than sixteen lanes, the first round leaves fewer than two bits. */
    private static final SimdBit[] BITS = {
        SimdBit.of(L / 2), SimdBit.of(L / 4), SimdBit.of(L > 8 ? 2 : 0), SimdBit.of(L > 4 ? 1 : 0)
    };

    /** The lanes that have a bit, those that lack it, and their exchange. For 0 there are neither. */
    private record SimdBit(VectorMask<Float> has, VectorMask<Float> lacks, VectorShuffle<Float> flip) {
        static SimdBit of(int bit) {
            boolean[] has = new boolean[L];
            boolean[] lacks = new boolean[L];
            int[] other = new int[L];
            for (int lane = 0; lane < L; lane++) {
                has[lane] = (lane & bit) != 0;
                lacks[lane] = (~lane & bit) != 0;
                other[lane] = lane ^ bit;
            }
            return new SimdBit(
                    VectorMask.fromArray(F, has, 0),
                    VectorMask.fromArray(F, lacks, 0),
                    VectorShuffle.fromArray(F, other, 0));
        }
    }

    private SimdSquare() {}

    /** Transposes the squares of these points' real parts, and those of their imaginary parts, on their way. */
    static void copy(Planes<float[]> data, int index, int[] lines, Points<float[]> points, int count, boolean out) {
        Points<float[]> spare = new Points<>(points.work(), Scratch.FIRST_FLOAT, ADJACENT, 0, count);
        for (int part = 0; part <= L; part += L) {
            Points<float[]> plane =
                    new Points<>(part == 0 ? data.re() : data.im(), data.from() + index, lines, 0, count);
            round(0, out ? points.inLane(part) : plane, spare, count);
            round(2, spare, out ? plane : points.inLane(part), count);
        }
    }

    /** The same from some points to others, a run at a time. */
    static void transpose(Points<float[]> from, Points<float[]> to) {
        for (int k = 0; k < from.count(); k += Butterflies.LONGEST_RUN) {
            int count = Math.min(Butterflies.LONGEST_RUN, from.count() - k);
            Points<float[]> spare = new Points<>(from.work(), Scratch.FIRST_FLOAT, ADJACENT, 0, count);
            for (int part = 0; part <= L; part += L) {
                round(0, new Points<>(from.work(), from.base() + part, from.places(), k, count), spare, count);
                round(2, spare, new Points<>(to.work(), to.base() + part, to.places(), k, count), count);
            }
        }
    }

    /** Two bits at once, among four rows at a time. */
    private static void round(int bit, Points<float[]> source, Points<float[]> target, int count) {
        float[] from = source.work(), to = target.work();
        int[] rows = source.places(), toRows = target.places();
        int base = source.base(), first = source.from(), toBase = target.base(), toFirst = target.from();
        VectorMask<Float> high = BITS[bit].has, low = BITS[bit + 1].has;
        VectorMask<Float> notHigh = BITS[bit].lacks, notLow = BITS[bit + 1].lacks;
        VectorShuffle<Float> flipHigh = BITS[bit].flip, flipLow = BITS[bit + 1].flip;
        int gap = bit == 0 ? L / 4 : 1;
        for (int group = 0; group < count / 4; group++) {
            int k = 4 * (group & -gap) + (group & (gap - 1));
            FloatVector a = FloatVector.fromArray(F, from, base + rows[first + k]);
            FloatVector b = FloatVector.fromArray(F, from, base + rows[first + k + gap]);
            FloatVector c = FloatVector.fromArray(F, from, base + rows[first + k + 2 * gap]);
            FloatVector d = FloatVector.fromArray(F, from, base + rows[first + k + 3 * gap]);
            FloatVector p = a.blend(c.rearrange(flipHigh), high);
            FloatVector q = b.blend(d.rearrange(flipHigh), high);
            FloatVector r = c.blend(a.rearrange(flipHigh), notHigh);
            FloatVector s = d.blend(b.rearrange(flipHigh), notHigh);
            p.blend(q.rearrange(flipLow), low).intoArray(to, toBase + toRows[toFirst + k]);
            q.blend(p.rearrange(flipLow), notLow).intoArray(to, toBase + toRows[toFirst + k + gap]);
            r.blend(s.rearrange(flipLow), low).intoArray(to, toBase + toRows[toFirst + k + 2 * gap]);
            s.blend(r.rearrange(flipLow), notLow).intoArray(to, toBase + toRows[toFirst + k + 3 * gap]);
        }
    }
}
