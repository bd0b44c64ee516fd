package io.phaseflow.internal.kernel;

import io.phaseflow.internal.kernel.Butterflies.Points;
import io.phaseflow.internal.kernel.Butterflies.Step;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Transforms several lines at once, one to a vector lane, so that no butterfly needs a shuffle. */
final class StripTransform<T> implements AxisTransform<T> {
    /** A prime factor p costs p operations a point; beyond this, Bluestein's method is quicker. */
    private static final int LARGEST_RADIX = 500;

    private static final int LONGEST = 1 << 15;

    /** Strips that are copied together, so that a strided axis is read in runs of several cache lines. */
    private static final int GROUP = 4;

    /** Points that are copied together, and points that are transformed a level at a time, in the innermost cache. */
    private static final int RUN = 16;

    private static final int SMALL = 256;

    private final Butterflies<T> butterflies;
    private final int lanes;
    private final int length;
    private final List<Step<T>> steps = new ArrayList<>();

    /** Where a strip has each point before the transform, and each frequency after it. */
    private final int[] before;

    private final int[] after;

    /** Where the strips begin, after the room that a butterfly may use. */
    private final int first;

    /** The numbers of a strip, and a point more so that several do not share cache sets. */
    private final int size;

    StripTransform(int length, Butterflies<T> butterflies) {
        this.length = length;
        this.butterflies = butterflies;
        lanes = butterflies.lanes();
        int[] radices = factors(length);
        for (int level = 0, points = length; level < radices.length; level++) {
            steps.add(step(radices[level], points));
            points /= radices[level];
        }
        before = new int[length];
        after = new int[length];
        for (int k = 0; k < length; k++) {
            before[k] = 2 * lanes * k;
            int digits = k;
            for (Step<T> step : steps) {
                after[k] += digits % step.radix() * step.span() * 2 * lanes;
                digits /= step.radix();
            }
        }
        first = butterflies.first() + 2 * lanes * Math.max(Butterflies.LONGEST_RUN / 2, radices[radices.length - 1]);
        size = 2 * lanes * (length + 1);
    }

    static boolean suits(int length, int lines) {
        return Kernels.vectorised()
                && lines >= 4
                && length <= LONGEST
                && Arrays.stream(factors(length)).allMatch(p -> p <= LARGEST_RADIX);
    }

    int first() {
        return first;
    }

    int size() {
        return size;
    }

    /** The points of the strip that begins here, before its transform or after. */
    Points<T> all(T work, int at, boolean transformed) {
        return points(work, at - first, 0, length, transformed);
    }

    private Step<T> step(int radix, int points) {
        double[] roots = new double[2 * radix];
        for (int k = 0; k < radix; k++) {
            put(roots, k, 2 * Math.PI * k / radix);
        }
        double[] twiddles = new double[2 * points];
        for (int k = 0; k < points / radix * (radix - 1); k++) {
            int j = k / (radix - 1);
            put(twiddles, k, -2 * Math.PI * j * (k % (radix - 1) + 1) / points);
        }
        return new Step<>(radix, points / radix, butterflies.table(twiddles), butterflies.table(roots));
    }

    private static void put(double[] table, int k, double angle) {
        table[2 * k] = Math.cos(angle);
        table[2 * k + 1] = Math.sin(angle);
    }

    private static int[] factors(int length) {
        IntStream.Builder found = IntStream.builder();
        int rest = length;
        // The cheapest butterfly goes first, where its loop is longest.
        if (Integer.numberOfTrailingZeros(rest) % 2 == 1) {
            found.add(2);
            rest /= 2;
        }
        for (; rest % 4 == 0; rest /= 4) {
            found.add(4);
        }
        for (int p = 3; rest > 1; p += 2) {
            for (; rest % p == 0; rest /= p) {
                found.add(p);
            }
        }
        return found.build().toArray();
    }

    @Override
    public void apply(Planes<T> data, int outer, int inner) {
        T work = butterflies.scratch(first + GROUP * size);
        if (inner < lanes) {
            for (int line = 0; line < outer * inner; line += lanes) {
                scatteredLines(data, line, Math.min(lanes, outer * inner - line), inner, work);
            }
            return;
        }
        int whole = inner - inner % lanes;
        for (int slab = 0; slab < outer; slab++) {
            for (int line = 0; line < whole; line += GROUP * lanes) {
                adjacentLines(
                        data.skip(slab * length * inner + line), Math.min(GROUP, (whole - line) / lanes), inner, work);
            }
            if (whole < inner) {
                scatteredLines(data, slab * inner + whole, inner - whole, inner, work);
            }
        }
    }

    private void adjacentLines(Planes<T> data, int strips, int inner, T work) {
        copyAdjacent(data, strips, inner, work, false);
        for (int j = 0; j < strips; j++) {
            transform(work, first + j * size, 0);
        }
        copyAdjacent(data, strips, inner, work, true);
    }

    private void copyAdjacent(Planes<T> data, int strips, int inner, T work, boolean out) {
        for (int k = 0; k < length; k += RUN) {
            for (int j = 0; j < strips; j++) {
                butterflies.copy(
                        data,
                        k * inner + j * lanes,
                        inner,
                        points(work, j * size, k, Math.min(RUN, length - k), out),
                        out);
            }
        }
    }

    private Points<T> points(T work, int offset, int from, int count, boolean out) {
        return new Points<>(work, first + offset, out ? after : before, from, count);
    }

    /** Where each of some lines begins. Lanes beyond the width repeat the last. */
    private int[] lines(int firstLine, int width, int inner) {
        int[] lines = new int[Butterflies.LONGEST_RUN];
        for (int k = 0; k < lines.length; k++) {
            int line = firstLine + Math.min(k, width - 1);
            lines[k] = k < lanes ? line / inner * length * inner + line % inner : lines[k - lanes] + lanes;
        }
        return lines;
    }

    private void scatteredLines(Planes<T> data, int firstLine, int width, int inner, T work) {
        int[] lines = lines(firstLine, width, inner);
        copyScattered(data, lines, width, inner, work, 0, false);
        transform(work, first, 0);
        copyScattered(data, lines, width, inner, work, 0, true);
    }

    /** Fills the strip that begins here with lines that lie end to end, or copies its transform to them. */
    void copyLines(Planes<T> data, T work, int at, boolean out) {
        copyScattered(data, lines(0, lanes, 1), lanes, 1, work, at - first, out);
    }

    private void copyScattered(Planes<T> data, int[] lines, int width, int inner, T work, int offset, boolean out) {
        for (int k = 0; k < length; k += lines.length) {
            Points<T> points = points(work, offset, k, Math.min(lines.length, length - k), out);
            if (inner == 1) {
                butterflies.copyRuns(data, k, lines, points, out);
            }
            for (int lane = 0; inner > 1 && lane < width; lane++) {
                butterflies.copyLane(data, lines[lane] + k * inner, inner, points.inLane(lane), out);
            }
        }
    }

    /** Depth first, until a transform is small. */
    void transform(T work, int from, int level) {
        Step<T> step = steps.get(level);
        if (step.radix() * step.span() > SMALL && step.span() > 1) {
            butterflies.apply(step, work, from, 1);
            for (int q = 0; q < step.radix(); q++) {
                transform(work, from + q * step.span() * 2 * lanes, level + 1);
            }
            return;
        }
        for (int k = level, transforms = 1; k < steps.size(); k++) {
            butterflies.apply(steps.get(k), work, from, transforms);
            transforms *= steps.get(k).radix();
        }
    }
}
