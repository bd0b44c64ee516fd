package io.phaseflow.spark.internal.array;

import java.io.IOException;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A real or complex array that need not fit in memory. Threads may share it. */
public interface NdArray {
    long[] shape();

    boolean complex();

    /** The type of a real or imaginary part, as the file declares it. */
    Scalar scalar();

    /** A box of the array, in C order. */
    Slab read(long[] offset, int[] count) throws IOException;

    /** The same matrix by its non-zero entries, if that is how it is stored. */
    default @Nullable SparseArray sparse() {
        return null;
    }

    /** The same array by its bytes, if those are its entries in C order. */
    default @Nullable StoredArray stored() {
        return null;
    }

    /** Whether the first axis runs fastest where it is stored, so that reading it in C order means many short reads. */
    default boolean columnMajor() {
        return false;
    }

    /** Whether a few rows can be read for little more than their own bytes, as from a plain file in C order. */
    default boolean cheapRows() {
        return false;
    }

    default long size() {
        return Shapes.size(shape());
    }

    /** Everything at these indices of one axis. */
    default Slab slice(int axis, long from, int count) throws IOException {
        long[] shape = shape();
        long[] offset = new long[shape.length];
        offset[axis] = from;
        return read(
                offset,
                IntStream.range(0, shape.length)
                        .map(k -> k == axis ? count : Math.toIntExact(shape[k]))
                        .toArray());
    }

    default Slab readAll() throws IOException {
        return read(new long[shape().length], Shapes.ints(shape()));
    }
}
