package io.phaseflow.internal.pass;

import java.util.Iterator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Applies a row function at a point and, if asked, adds up Aᴴc. With an empty point, A is not read at all. */
public record RowPass(RowView view, double[] point, RowFunction function, boolean gradient) implements Pass {
    /** Whether this is that very pass. A record's own equality would compare no more, and is slow to link. */
    @SuppressWarnings("ReferenceEquality")
    public boolean is(@Nullable RowPass other) {
        return this == other;
    }

    public RowPass at(double[] other) {
        return new RowPass(view, other, function, gradient);
    }

    @Override
    public int vectorSize() {
        return gradient ? point.length : 0;
    }

    @Override
    public int statisticsSize() {
        return function.statistics();
    }

    @Override
    public Sums over(Iterator<Block> blocks) {
        Sums sums = new Sums(new double[vectorSize()], new double[statisticsSize()]);
        RowOperator.Joint.Sweep sweep = null;
        while (blocks.hasNext()) {
            Block block = blocks.next();
            if (point.length > 0 && block.operator instanceof RowOperator.Joint rows) {
                sweep = sweep != null ? sweep : rows.begin(point, gradient);
                sweep.add(
                        rows,
                        visitor(block, new Tile(view, block.readings.size()), sums),
                        FloatRule.of(this, block, sums.statistics));
            } else {
                run(block, sums);
            }
        }
        if (sweep != null) {
            sweep.drainInto(sums.vector);
        }
        return sums;
    }

    @Override
    public void run(Block block, Sums sums) {
        if (point.length == 0) {
            block.forEachTile(view, tile -> function.apply(tile, sums.statistics));
        } else if (gradient && function.selective() && block.operator instanceof RowOperator.Selective dense) {
            runSelected(block, dense, sums);
        } else {
            block.operator.sweep(
                    point, visitor(block, new Tile(view, block.readings.size()), sums), gradient ? sums.vector : null);
        }
    }

    private void runSelected(Block block, RowOperator.Selective dense, Sums sums) {
        double[] factors = new double[block.readings.size()];
        block.forEachTile(view, tile -> {
            System.arraycopy(tile.weight, 0, tile.re, 0, tile.count);
            function.apply(tile, sums.statistics);
            for (int i = 0, row = (int) (tile.first - block.first); i < tile.count; i++) {
                factors[row + i] = tile.re[i] * tile.weight[i];
            }
        });
        int[] chosen = IntStream.range(0, factors.length)
                .filter(row -> factors[row] != 0)
                .toArray();
        dense.sweep(
                chosen,
                point,
                (from, count, re, im, offset) -> {
                    for (int i = 0; i < count; i++) {
                        re[offset + i] *= factors[chosen[from + i]];
                        im[offset + i] *= factors[chosen[from + i]];
                    }
                },
                sums.vector);
    }

    public RowOperator.Visitor visitor(Block block, Tile tile, Sums sums) {
        RowOperator.Visitor plain = (from, count, re, im, offset) -> {
            for (int done = 0; done < count; done += Tile.SIZE) {
                tile.load(view, block, from + done, Math.min(Tile.SIZE, count - done));
                tile.read(re, im, offset + done);
                function.apply(tile, sums.statistics);
                tile.write(re, im, offset + done);
            }
        };
        return block.anchor == null ? plain : block.anchor.shifting(plain);
    }
}
