package io.phaseflow.internal.solver;

import io.phaseflow.internal.pass.Tile;
import java.util.Arrays;

/**
 * The row step of message passing. Each row believes its product is p = gain·u + offset, with variance v; told its
 * modulus b, it revises that to û = b·k·sgn p. The coefficient is û − p.
 *
 * <p>The offsets travel with the pass, and p and û − p come back among its sums. So no block keeps any state that a
 * dying executor could lose. Message passing is only used where m is at most 8n, so these are O(n) numbers.
 */
record RowPosterior(double gain, double[] offset, double v, int rows) implements Misfit {
    static final int VARIANCE = COUNT;
    private static final int ROWS = COUNT + 1;

    @Override
    public int statistics() {
        return ROWS + 2 * offset.length;
    }

    double[] beliefs(double[] sums) {
        return Arrays.copyOfRange(sums, ROWS, ROWS + offset.length);
    }

    double[] corrections(double[] sums) {
        return Arrays.copyOfRange(sums, ROWS + offset.length, sums.length);
    }

    @Override
    public void apply(Tile tile, double[] sums) {
        boolean complex = offset.length > rows;
        Misfit.add(tile, tile.squaredMisfit(tile.moduli()), false, sums);
        for (int i = 0; i < tile.count; i++) {
            int row = (int) tile.first + i;
            tile.re[i] = gain * tile.re[i] + offset[row];
            tile.im[i] = complex ? gain * tile.im[i] + offset[rows + row] : 0;
            put(tile, i, sums, ROWS + row, complex);
            double r = tile.modulus(i);
            double b = tile.b[i];
            double k = complex ? besselRatio(2 * b * r / v) : 1 - 2 / (Math.exp(2 * b * r / v) + 1);
            sums[VARIANCE] += b * b * (1 - k * k);
            tile.scale(i, r > 0 ? b * k / r - 1 : 0);
            put(tile, i, sums, ROWS + offset.length + row, complex);
        }
    }

    private void put(Tile tile, int i, double[] sums, int at, boolean complex) {
        sums[at] = tile.re[i];
        if (complex) {
            sums[at + rows] = tile.im[i];
        }
    }

    /** I₁(x)/I₀(x): the recurrence of the ratios, run down from Amos's bound, or the asymptotic series. */
    static double besselRatio(double x) {
        if (x > 10) {
            return 1 - (0.5 + (0.125 + (0.125 + 0.2 / x) / x) / x) / x;
        }
        double ratio = x / (8.5 + Math.sqrt(9.5 * 9.5 + x * x));
        for (int k = 8; k > 0; k--) {
            ratio = x / (2 * k + x * ratio);
        }
        return ratio;
    }
}
