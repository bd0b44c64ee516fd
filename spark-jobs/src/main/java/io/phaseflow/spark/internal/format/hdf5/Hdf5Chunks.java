package io.phaseflow.spark.internal.format.hdf5;

import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.exceptions.HdfException;
import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.LocalBytes;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A chunked HDF5 dataset. A chunk that a read uses only in part is kept unpacked in a scratch file: MATLAB's chunks
 * are often whole columns, and reading by rows would otherwise inflate the whole dataset for every block.
 */
final class Hdf5Chunks implements NdArray {
    private final ChunkedDataset dataset;
    private final Encoding encoding;
    private final LocalBytes scratch;
    private final long[] shape;
    private final long[] chunk;
    private final Map<Long, NdArray> kept = new ConcurrentHashMap<>();

    Hdf5Chunks(ChunkedDataset dataset, Encoding encoding, LocalBytes scratch) {
        this.dataset = dataset;
        this.encoding = encoding;
        this.scratch = scratch;
        shape = dataset.getDimensionsAsLong();
        chunk = Shapes.longs(dataset.getChunkDimensions());
        Memory.require((double) Shapes.size(chunk) * encoding.size(), "one chunk of the dataset");
        if ((double) size() * encoding.size() > 1e6 * (dataset.getStorageInBytes() + 1e3)) {
            throw new InputException("it claims the shape " + Shapes.text(shape) + " but stores only "
                    + dataset.getStorageInBytes() + " bytes; it is damaged or was never filled");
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
        Shapes.forEachIndex(touched, index -> {
            long[] corner = new long[rank];
            long[] within = new long[rank];
            int[] box = new int[rank];
            boolean whole = true;
            for (int k = 0; k < rank; k++) {
                corner[k] = (offset[k] / chunk[k] + index[k]) * chunk[k];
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

    private NdArray chunk(long[] corner, boolean usedWhole) {
        long[] strides = Shapes.strides(shape);
        long key = IntStream.range(0, corner.length)
                .mapToLong(k -> corner[k] * strides[k])
                .sum();
        NdArray known = kept.get(key);
        if (known != null) {
            return known;
        }
        byte[] data;
        try {
            data = dataset.getDecompressedChunk(Shapes.ints(corner));
        } catch (HdfException e) {
            if (!String.valueOf(e.getMessage()).startsWith("No chunk")) {
                throw e;
            }
            double fill = dataset.getFillValue() instanceof Number number ? number.doubleValue() : 0;
            return Views.of(
                    chunk,
                    false,
                    scalar(),
                    (offset, count) -> new Slab(
                            DoubleStream.generate(() -> fill)
                                    .limit(Shapes.size(count))
                                    .toArray(),
                            null));
        }
        NdArray inMemory = new StoredArray(Bytes.of(data), 0, chunk, encoding);
        if (!usedWhole) {
            kept.put(key, new StoredArray(scratch, scratch.append(data, 0, data.length), chunk, encoding));
        }
        return inMemory;
    }
}
