package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.LocalBytes;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/**
 * A chunked HDF5 dataset. A chunk that a read uses only in part is kept unpacked in a scratch file: MATLAB's chunks
 * are often whole columns, and reading by rows would otherwise inflate the whole dataset for every block.
 */
final class Chunks implements NdArray {
    private final Container file;
    private final ChunkIndex index;
    private final Filters filters;
    private final Slab fill;
    private final Encoding encoding;
    private final LocalBytes scratch;
    private final long[] shape;
    private final long[] chunk;
    private final Map<Long, NdArray> kept = new ConcurrentHashMap<>();

    Chunks(
            Container file,
            ChunkIndex index,
            Filters filters,
            long[] shape,
            Encoding encoding,
            Slab fill,
            ArrayFile owner)
            throws IOException {
        this.file = file;
        this.index = index;
        this.filters = filters;
        this.shape = shape;
        this.encoding = encoding;
        this.fill = fill;
        scratch = owner.scratch();
        chunk = index.chunk;
        Memory.require(3.0 * index.size, "one chunk of the dataset");
        Fields.require(
                (double) size() * encoding.size()
                        <= 1e6
                                * (1e3
                                        + index.entries.values().stream()
                                                .mapToDouble(ChunkIndex.Entry::size)
                                                .sum()),
                "it claims the shape " + Shapes.text(shape) + ", but stores next to nothing");
        long unwritten = Shapes.size(index.counts) - index.entries.size();
        if (unwritten > 0) {
            owner.note(unwritten + " of " + Shapes.size(index.counts) + " chunks of a " + Shapes.text(shape)
                    + " dataset were never written, and read as " + fill.re()[0]);
        }
    }

    @Override
    public long[] shape() {
        return shape;
    }

    @Override
    public boolean complex() {
        return encoding.complex();
    }

    @Override
    public Scalar scalar() {
        return encoding.scalar();
    }

    @Override
    public Slab read(long[] offset, int[] count) throws IOException {
        int rank = shape.length;
        Slab out = Slab.zeros(Shapes.size(count), complex());
        long[] strides = Shapes.strides(Shapes.longs(count));
        long[] touched = IntStream.range(0, rank)
                .mapToLong(k -> count[k] == 0 ? 0 : (offset[k] + count[k] - 1) / chunk[k] - offset[k] / chunk[k] + 1)
                .toArray();
        Shapes.forEachIndex(touched, touch -> {
            long[] corner = new long[rank];
            long[] within = new long[rank];
            int[] box = new int[rank];
            boolean whole = true;
            for (int k = 0; k < rank; k++) {
                corner[k] = (offset[k] / chunk[k] + touch[k]) * chunk[k];
                within[k] = Math.max(0, offset[k] - corner[k]);
                box[k] = (int) (Math.min(chunk[k], offset[k] + count[k] - corner[k]) - within[k]);
                whole &= box[k] == Math.min(chunk[k], shape[k] - corner[k]);
            }
            Slab piece = chunk(corner, whole).read(within, box);
            int[] from = {0};
            Shapes.forEachIndex(Shapes.longs(Arrays.copyOf(box, rank - 1)), line -> {
                long at = 0;
                for (int k = 0; k < rank; k++) {
                    at += (corner[k] + within[k] - offset[k] + (k < rank - 1 ? line[k] : 0)) * strides[k];
                }
                piece.copyTo(from[0], out, (int) at, box[rank - 1]);
                from[0] += box[rank - 1];
            });
        });
        return out;
    }

    private NdArray chunk(long[] corner, boolean usedWhole) throws IOException {
        long key = index.key(IntStream.range(0, corner.length)
                .mapToLong(k -> corner[k] / chunk[k])
                .toArray());
        NdArray known = kept.get(key);
        if (known != null) {
            return known;
        }
        ChunkIndex.Entry entry = index.entries.get(key);
        if (entry == null) {
            return Views.of(chunk, complex(), scalar(), (offset, count) -> fill.repeated(Shapes.size(count)));
        }
        boolean plain =
                index.plainEdges && IntStream.range(0, corner.length).anyMatch(k -> corner[k] + chunk[k] > shape[k]);
        byte[] data = filters.undo(file.at(entry.address()).take(entry.size()), plain ? -1 : entry.mask(), index.size);
        if (!usedWhole) {
            kept.put(key, new StoredArray(scratch, scratch.append(data, 0, data.length), chunk, encoding));
        }
        return new StoredArray(Bytes.of(data), 0, chunk, encoding);
    }
}
