package io.phaseflow.internal.pass;

import io.phaseflow.internal.linear.Draws;

/** One row at random from each run of so many, wherever the blocks end. Rows that are sorted, or drift, are all represented. */
public record RowSample(int stride, long rows, long seed) implements Change {
    private long drawn(long run) {
        return run * stride + (long) (Draws.uniformAt(seed, run) * stride);
    }

    /** The first run whose row is this one or a later. */
    private long from(long row) {
        long run = row / stride;
        return Math.min(rows / stride, drawn(run) < row ? run + 1 : run);
    }

    @Override
    public Block apply(Block block) {
        long first = from(block.first);
        int[] chosen = new int[(int) (from(block.first + block.readings.size()) - first)];
        for (int k = 0; k < chosen.length; k++) {
            chosen[k] = (int) (drawn(first + k) - block.first);
        }
        return new Block(((RowOperator.Separable) block.operator).select(chosen), block.readings.select(chosen), first);
    }

    @Override
    public Layout layout(Layout before) {
        return before.withRows(rows / stride);
    }

    @Override
    public boolean heavy() {
        return true;
    }
}
