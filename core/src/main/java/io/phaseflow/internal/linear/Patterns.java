package io.phaseflow.internal.linear;

import java.util.Arrays;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;

/** Index arithmetic on patterns in C order. */
public final class Patterns {
    private Patterns() {}

    /** The coordinates of an entry. */
    public static int[] coordinates(int index, int[] shape) {
        int[] at = new int[shape.length];
        for (int axis = shape.length - 1, rest = index; axis >= 0; rest /= shape[axis--]) {
            at[axis] = rest % shape[axis];
        }
        return at;
    }

    /** For each entry of a shape, where it lies in another, with each coordinate moved by a function of axis and value. */
    private static int[] places(int[] shape, int[] within, IntBinaryOperator move) {
        int[] places = {0};
        for (int axis = 0; axis < shape.length; axis++) {
            int[] next = new int[places.length * shape[axis]];
            int[] moved = new int[shape[axis]];
            for (int j = 0; j < moved.length; j++) {
                moved[j] = Math.floorMod(move.applyAsInt(axis, j), within[axis]);
            }
            for (int k = 0; k < places.length; k++) {
                for (int j = 0; j < moved.length; j++) {
                    next[k * moved.length + j] = places[k] * within[axis] + moved[j];
                }
            }
            places = next;
        }
        return places;
    }

    /** Where the entries of a smaller shape lie in the first corner of a larger. */
    public static int[] corner(int[] shape, int[] larger) {
        return places(shape, larger, (axis, at) -> at);
    }

    /** The source of each entry when {@code centre} is moved to the first place, round the ends. */
    public static int[] rolled(int[] shape, int[] centre) {
        return places(shape, shape, (axis, at) -> at + centre[axis]);
    }

    public static int[] middle(int[] shape) {
        return Arrays.stream(shape).map(length -> length / 2).toArray();
    }

    /** The source of each entry of a pattern with two axes that is flipped up-down (bit 0), left-right (1) and transposed (2). */
    public static int[] turned(int[] shape, int turn) {
        int[] flipped = places(shape, shape, (axis, at) -> (turn >> axis & 1) == 0 ? at : -1 - at);
        return turn < 4
                ? flipped
                : IntStream.range(0, flipped.length)
                        .map(k -> flipped[k % shape[1] * shape[1] + k / shape[1]])
                        .toArray();
    }

    /** Vectors end to end, with zeros where they have no unknown. */
    public static double[] expand(double[] z, int[] kept, int n) {
        double[] whole = new double[z.length / kept.length * n];
        for (int part = 0; part * kept.length < z.length; part++) {
            for (int j = 0; j < kept.length; j++) {
                whole[part * n + kept[j]] = z[part * kept.length + j];
            }
        }
        return whole;
    }

    public static double[] select(double[] whole, int[] kept, int n) {
        double[] z = new double[whole.length / n * kept.length];
        for (int part = 0; part * n < whole.length; part++) {
            for (int j = 0; j < kept.length; j++) {
                z[part * kept.length + j] = whole[part * n + kept[j]];
            }
        }
        return z;
    }
}
