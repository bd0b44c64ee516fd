package io.phaseflow.internal.solver;

import io.phaseflow.internal.pass.Sums;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Steps the solves of many systems that share a map, so that one read of the map serves a step of each. A solve runs in
 * one of a fixed number of slots, and a slot whose solve has ended takes the next.
 */
final class BatchDriver {
    /** A solve that has named the point of its next pass. */
    interface Lane {
        int slot();

        /** Takes the result of that pass, and returns whether the solve has ended. */
        boolean take(Sums sums);
    }

    /** Begins the solve with this index in a free slot. It returns null if the solve needs no pass. */
    @FunctionalInterface
    interface Opener<L extends Lane> {
        @Nullable
        L open(int slot, int index);
    }

    private BatchDriver() {}

    /** Runs so many solves to their ends. {@code pass} returns the result for each of the lanes that it is given. */
    static <L extends Lane> void run(int slots, int count, Opener<L> opener, Function<List<L>, List<Sums>> pass) {
        List<L> busy = new ArrayList<>();
        BitSet taken = new BitSet();
        for (int next = 0; ; ) {
            while (busy.size() < slots && next < count) {
                L lane = opener.open(taken.nextClearBit(0), next++);
                if (lane != null) {
                    taken.set(lane.slot());
                    busy.add(lane);
                }
            }
            if (busy.isEmpty()) {
                return;
            }
            step(busy, pass.apply(busy), taken);
        }
    }

    private static <L extends Lane> void step(List<L> busy, List<Sums> sums, BitSet taken) {
        for (int k = 0, kept = 0; k < sums.size(); k++) {
            if (busy.get(kept).take(sums.get(k))) {
                taken.clear(busy.remove(kept).slot());
            } else {
                kept++;
            }
        }
    }
}
