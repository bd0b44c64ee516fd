package io.phaseflow.internal.pass;

/** Has the narrow copy made, and adds up the squares of its rows' {@link RowOperator#roughness}. */
public record Roughness(int bits) implements Pass {
    @Override
    public int vectorSize() {
        return 0;
    }

    @Override
    public int statisticsSize() {
        return 1;
    }

    @Override
    public void run(Block block, Sums sums) {
        sums.statistics[0] += block.readings.size() * block.operator.roughness() * block.operator.roughness();
    }
}
