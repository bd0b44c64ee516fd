package io.phaseflow.internal.pass;

import io.phaseflow.Precision;
import java.io.Serializable;
import java.util.List;
import java.util.function.Function;

/** How a model holds its map: in units, such as rows, masks or matrices, which are cut into blocks. */
public interface Storage extends Serializable {
    /** What {@code result.json} calls the problem. */
    String name();

    /** Measurements that one unit makes. */
    default int rowsEach(Layout layout) {
        return 1;
    }

    /** Real numbers that are read for one unit. */
    default long numbersEach(Layout layout) {
        return layout.width();
    }

    /** How many of so many units go into one block. */
    default int perBlock(Layout layout, long units) {
        return Units.perBlock(units, numbersEach(layout));
    }

    /** The memory that the blocks take, without their measurements. */
    double bytes(Layout layout, Precision precision);

    /** The memory that a narrow copy adds, with its anchor. */
    default double copyBytes(Layout layout, int bits) {
        return 0;
    }

    /** Whether the blocks are {@link RowOperator.Stored}. */
    default boolean stored() {
        return false;
    }

    /** Whether the entries as given are floats. */
    default boolean floats() {
        return false;
    }

    /** Whether they are {@link RowOperator.Separable}. */
    default boolean separable() {
        return false;
    }

    /** The factor on the unknowns that multiplies the products by {@code gain}; NaN if there is none. */
    default double signalGain(double gain) {
        return gain;
    }

    /** Solves one of the columns that share a map. */
    @FunctionalInterface
    interface ColumnWork {
        /** The function gives the engine of the map with the column's readings. */
        void solve(int column, Function<Readings, Engine> engines);
    }

    /** Runs the work for each column, sharing what can be shared. */
    default void batch(
            List<? extends RowOperator> operators,
            SharedFacts facts,
            boolean complexSignal,
            int columns,
            ColumnWork work) {
        for (int k = 0; k < columns; k++) {
            work.solve(
                    k,
                    readings -> new LocalEngine(Block.join(operators, readings, 0), Double.POSITIVE_INFINITY, facts));
        }
    }

    /** The shape of the pattern that a unit makes; none if it makes one reading. */
    default int[] pattern() {
        return new int[0];
    }

    /** Whether the blocks are {@link RowOperator.Tunable}. */
    default boolean tunable() {
        return false;
    }

    /** That of the signal whose transform the pattern is. */
    default int[] signalShape() {
        return pattern();
    }
}
