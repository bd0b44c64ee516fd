package io.phaseflow.internal.pass;

import java.util.Arrays;

/** The rows of a block that a {@link RowFunction#selective} function keeps, and the factor on each one's product. */
public final class ChosenRows implements RowOperator.Visitor {
    /** The floats of the widest register. Asking the kernel would load the Vector API, which the JVM may not have. */
    private static final int LONGEST_RUN = 16;

    final int[] rows;

    private final RowFunction function;
    private final RowView view;
    private final double[] factors;
    private final float[] rounded;

    private ChosenRows(RowFunction function, RowView view, Block block) {
        this.function = function;
        this.view = view;
        int[] kept = new int[block.readings.size()];
        double[] found = new double[kept.length];
        int[] count = {0};
        block.forEachTile(view, tile -> {
            System.arraycopy(tile.weight, 0, tile.re, 0, tile.count);
            function.apply(tile, new double[0]);
            for (int i = 0; i < tile.count; i++) {
                kept[count[0]] = (int) (tile.first - block.first) + i;
                found[count[0]] = tile.re[i] * tile.weight[i];
                count[0] += found[count[0]] != 0 ? 1 : 0;
            }
        });
        rows = Arrays.copyOf(kept, count[0]);
        factors = Arrays.copyOf(found, count[0]);
        rounded = new float[factors.length + LONGEST_RUN];
        for (int i = 0; i < factors.length; i++) {
            rounded[i] = (float) factors[i];
        }
    }

    /** The factors as floats, and after them a run of zeros. */
    public float[] inFloats() {
        return rounded;
    }

    /** The block keeps the latest, since a start asks for the same ones at every step. */
    @SuppressWarnings("ReferenceEquality")
    static ChosenRows of(RowFunction function, RowView view, Block block) {
        ChosenRows known = block.chosen;
        if (known == null || known.function != function || known.view != view) {
            known = new ChosenRows(function, view, block);
            block.chosen = known;
        }
        return known;
    }

    @Override
    public void visit(int from, int count, double[] re, double[] im, int offset) {
        for (int i = 0; i < count; i++) {
            re[offset + i] *= factors[from + i];
            im[offset + i] *= factors[from + i];
        }
    }
}
