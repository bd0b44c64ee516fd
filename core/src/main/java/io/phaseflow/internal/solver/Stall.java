package io.phaseflow.internal.solver;

import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.function.Supplier;

/**
 * Tells when a descent with a fixed step has stopped getting anywhere: over a window of steps, the residual has stayed
 * level and the iterate has moved little. Neither alone is enough. Truncation makes the gradient flicker for ever, and
 * on complex data the iterate can drift for hundreds of steps at a level residual before it finds the way down.
 * docs/sweeps.md has the share of trials that would have succeeded after all.
 */
final class Stall {
    /** The window is this share of the budget, so that a larger budget buys more patience; but at least so many steps. */
    private static final int WINDOWS_IN_BUDGET = 20, SHORTEST_WINDOW = 100;

    /** The window moves on by one of its so many parts at a time. */
    private static final int PARTS = 5;

    /** The greatest residual in the window over the least, below which it is level. */
    private static final double LEVEL = 1.003;

    /** The distance from the window's first iterate to its last, as a share of the residual, below which it stands still. */
    private static final double STILL = 0.15;

    private final int part;
    private final double[] highest = new double[PARTS];
    private final double[] lowest = new double[PARTS];

    /** The iterate at which each part began. */
    private final double[][] beginnings = new double[PARTS][0];

    private double first = Double.NaN;
    private double high;
    private double low = Double.POSITIVE_INFINITY;
    private int parts;
    private int left = 1;
    private boolean level;
    private boolean reached;

    Stall(int budget) {
        part = Math.max(SHORTEST_WINDOW, budget / WINDOWS_IN_BUDGET) / PARTS;
        Arrays.fill(highest, Double.POSITIVE_INFINITY);
    }

    /** Takes the next iterate, of a signal whose norm is about 1, with its relative residual. */
    void add(double residual, Supplier<double[]> iterate) {
        high = residual > high ? residual : high;
        low = residual < low ? residual : low;
        if (--left == 0) {
            endPart(residual, iterate.get());
        }
    }

    /** Looks at the window that ends with this iterate. The first call, for the start, only notes where the window begins. */
    private void endPart(double residual, double[] z) {
        first = parts == 0 ? residual : first;
        int place = parts++ % PARTS;
        highest[place] = high;
        lowest[place] = low;
        for (int k = 0; k < PARTS; k++) {
            high = Math.max(high, highest[k]);
            low = Math.min(low, lowest[k]);
        }
        // A residual above the first is no minimum, but the oscillation of a step that is too long.
        level = parts > PARTS && high < LEVEL * low && high <= first;
        reached = level && Vectors.norm(Vectors.sum(z, -1, beginnings[place])) < STILL * residual;
        beginnings[place] = z;
        high = 0;
        low = Double.POSITIVE_INFINITY;
        left = part;
    }

    /** Whether the residual has stopped moving. */
    boolean level() {
        return level;
    }

    boolean reached() {
        return reached;
    }
}
