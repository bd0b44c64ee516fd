package io.phaseflow.internal.measurement;

import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Components;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.Sums;
import java.util.Iterator;
import java.util.List;

/** The passes that look at the entries of the map, not at its products. */
record MatrixPass(RowView view, Product product, int vectorSize, double[] point) implements Pass {
    enum Product {
        /** The Gram matrix of the stored rows. */
        GRAM,
        /** Its diagonal, for complex columns. */
        COLUMN_SQUARES,

        /** Non-zero at the unknowns that a block's rows link to those marked in the point. */
        REACH
    }

    @Override
    public int statisticsSize() {
        return 0;
    }

    @Override
    public Sums over(Iterator<Block> blocks) {
        if (product != Product.REACH) {
            return Pass.super.over(blocks);
        }
        Components components = new Components(vectorSize);
        while (blocks.hasNext() && !components.whole()) {
            Block block = blocks.next();
            block.operator.link(block.weights(view), components);
        }
        Sums sums = new Sums(new double[vectorSize], new double[0]);
        mark(components, sums);
        return sums;
    }

    @Override
    public void run(Block block, Sums sums) {
        switch (product) {
            case GRAM -> ((RowOperator.Stored) block.operator).addGram(block.weights(view), sums.vector);
            case COLUMN_SQUARES ->
                ((RowOperator.Columns) block.operator).addColumnSquares(block.weights(view), sums.vector);
            case REACH -> sums.add(over(List.of(block).iterator()));
        }
    }

    private void mark(Components components, Sums sums) {
        boolean[] reached = new boolean[vectorSize];
        for (int j = 0; j < vectorSize; j++) {
            reached[components.root(j)] |= point[j] > 0;
        }
        for (int j = 0; j < vectorSize; j++) {
            sums.vector[j] = reached[components.root(j)] ? 1 : 0;
        }
    }

    @Override
    public boolean bulky() {
        return true;
    }
}
