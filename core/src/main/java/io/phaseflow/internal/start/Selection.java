package io.phaseflow.internal.start;

import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;
import java.io.Serializable;

/**
 * Finds exactly the k largest rows without gathering them: a radix selection, one histogram for each digit. Equal
 * keys are ranked by row index, so ties change neither the size of the set nor, with the partitioning, its members.
 */
public final class Selection {
    private static final int BITS = 11;

    private Selection() {}

    /** A bound on the 126-bit number made of a row's key, then the complement of its index. */
    record Cut(boolean relative, long high, long low) implements Serializable {
        static long key(boolean relative, double b, double norm) {
            return Double.doubleToRawLongBits(relative ? b / norm : b);
        }

        boolean keeps(double b, double norm, long row) {
            long key = key(relative, b, norm);
            return key > high || (key == high && Long.MAX_VALUE - row >= low);
        }
    }

    /** Counts the next digit of the rows that agree with the cut in all bits above it. */
    private record Histogram(Cut cut, boolean inKey, int shift, int bits) implements RowFunction {
        @Override
        public int statistics() {
            return 1 << bits;
        }

        @Override
        public void apply(Tile tile, double[] counts) {
            for (int i = 0; i < tile.count; i++) {
                long key = Cut.key(cut.relative, tile.b[i], tile.norm[i]);
                long word = inKey ? key : Long.MAX_VALUE - tile.first - i;
                long digit = (word ^ (inKey ? cut.high : cut.low)) >>> shift;
                if (tile.weight[i] > 0 && (inKey || key == cut.high) && digit < counts.length) {
                    counts[(int) digit]++;
                }
            }
        }
    }

    /** The cut that keeps the k largest b, or the k largest b/‖a‖ if {@code relative}. */
    static Cut largest(MeasurementSystem system, long k, boolean relative) {
        Cut cut = new Cut(relative, 0, 0);
        long wanted = Math.max(1, Math.min(k, system.rows()));
        for (boolean inKey : new boolean[] {true, false}) {
            for (int left = 63; left > 0; ) {
                int bits = Math.min(BITS, left);
                left -= bits;
                double[] counts = system.scan(new Histogram(cut, inKey, left, bits));
                int digit = counts.length - 1;
                for (; counts[digit] < wanted; digit--) {
                    wanted -= (long) counts[digit];
                }
                long placed = (long) digit << left;
                cut = inKey ? new Cut(relative, cut.high | placed, 0) : new Cut(relative, cut.high, cut.low | placed);
                if ((long) counts[digit] == wanted) {
                    return cut;
                }
            }
        }
        throw new IllegalStateException("two rows have one index");
    }
}
