package io.phaseflow.internal.model;

import io.phaseflow.Precision;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.solver.Model;
import org.jspecify.annotations.Nullable;

/** A model whose blocks are made from the entries of an array, with its units along the first axis. */
public interface ArrayModel extends Model {
    /** An array, with its name for messages. */
    record Source(String name, Reader reader, int unitsAtOnce) {
        /** Units that are at hand already, beginning with the first of a block. */
        public static Source of(String name, double[] re, double @Nullable [] im) {
            return new Source(
                    name, (first, count) -> new double[][] {re, im == null ? new double[0] : im}, Integer.MAX_VALUE);
        }
    }

    /** Gives the entries of some units end to end, in C order: real parts, and imaginary parts or nothing. */
    @FunctionalInterface
    interface Reader {
        double[][] read(long first, int count);
    }

    RowOperator operator(Layout layout, Source source, long first, int count, Precision precision);
}
