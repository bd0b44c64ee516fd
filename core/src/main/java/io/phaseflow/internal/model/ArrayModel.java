package io.phaseflow.internal.model;

import io.phaseflow.Precision;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.solver.Model;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A model whose blocks are made from the entries of an array, with its units along the first axis. */
public interface ArrayModel extends Model {
    /** An array, with its name for messages. */
    record Source(
            String name,
            Reader reader,
            int unitsAtOnce,
            @Nullable Raw raw) {
        public Source(String name, Reader reader, int unitsAtOnce) {
            this(name, reader, unitsAtOnce, null);
        }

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

    /** The same units as bytes, where they lie in C order as floats or doubles, with complex parts side by side. */
    interface Raw {
        Precision precision();

        ByteBuffer read(long first, int count);

        /** The bytes in place, in a file that is mapped into memory; null if they are not to be had so. */
        @Nullable
        ByteBuffer mapped(long first, int count);
    }

    /** Whether its blocks can leave their rows in a mapped file. */
    default boolean mapsRows() {
        return false;
    }

    RowOperator operator(Layout layout, Source source, long first, int count, Precision precision);
}
