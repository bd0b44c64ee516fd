package io.phaseflow.spark.internal.input;

import io.phaseflow.Precision;
import io.phaseflow.internal.model.ArrayModel;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.StoredArray;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The rows of a matrix as the bytes of its file, which are to be mapped into memory or not. */
record RawArray(String name, StoredArray array, boolean maps) implements ArrayModel.Raw {
    /** Null unless the entries are floats or doubles, with complex parts side by side. */
    static @Nullable RawArray of(String name, NdArray array, boolean maps) {
        StoredArray stored = array.stored();
        return stored != null
                        && stored.scalar().kind == 'f'
                        && stored.scalar().bytes >= Float.BYTES
                        && stored.encoding()
                                .equals(Encoding.of(
                                        stored.scalar(), stored.encoding().order(), stored.complex()))
                ? new RawArray(name, stored, maps && stored.cheapRows())
                : null;
    }

    @Override
    public Precision precision() {
        return array.scalar() == Scalar.FLOAT32 ? Precision.SINGLE : Precision.DOUBLE;
    }

    private long bytes(long rows) {
        return rows * (array.size() / array.shape()[0]) * array.encoding().size();
    }

    @Override
    public ByteBuffer read(long first, int count) {
        return ArrayFile.guard(
                name,
                () -> array.bytes()
                        .buffer(
                                array.start() + bytes(first),
                                Math.toIntExact(bytes(count)),
                                array.encoding().order()));
    }

    @Override
    public @Nullable ByteBuffer mapped(long first, int count) {
        try {
            ByteBuffer rows =
                    maps ? array.bytes().mapped(array.start() + bytes(first), Math.toIntExact(bytes(count))) : null;
            return rows == null ? null : rows.order(array.encoding().order());
        } catch (IOException e) {
            // Some file systems cannot map, and a process may have only so many mappings. The rows are then read.
            return null;
        }
    }
}
