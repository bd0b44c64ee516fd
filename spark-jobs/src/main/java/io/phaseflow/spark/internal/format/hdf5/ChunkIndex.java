package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Where the chunks of a dataset lie, from any of the six kinds of index. */
final class ChunkIndex {
    private static final int SINGLE = 1, IMPLICIT = 2, FIXED = 3, EXTENSIBLE = 4, TREE = 5;

    final long[] chunk;
    /** Whether chunks that reach over the dataset's edge skip the filters. */
    final boolean plainEdges;
    /** By the place of the chunk among all, in C order. */
    final Map<Long, Entry> entries = new HashMap<>();

    final long[] counts;
    final int size;

    private final Container file;
    /** How many chunks each axis could come to have. */
    private final long[] most;
    /** The axes, from the slowest in an array of chunks. */
    private final int[] order;

    /** The mask has a bit for each filter that was skipped. */
    record Entry(long address, long size, long mask) {}

    /** From the rest of a layout message. */
    ChunkIndex(Container file, Fields in, int version, long[] shape, long[] limits, int entrySize) throws IOException {
        this.file = file;
        int flags = version < 4 ? 0 : in.u8();
        plainEdges = (flags & 1) != 0;
        Fields.require(in.u8() == shape.length + 1 && shape.length > 0, "the chunks have other axes than the dataset");
        long tree = version < 4 ? file.address(in.skip(version < 3 ? 6 : 0)) : Container.NONE;
        int width = version < 4 ? 4 : in.u8();
        chunk = new long[shape.length];
        for (int k = 0; k < chunk.length; k++) {
            chunk[k] = in.number(width);
        }
        Fields.require(in.number(width) == entrySize && Shapes.size(chunk) > 0, "the chunks have no valid shape");
        Container.known(Shapes.size(chunk) * entrySize < 2_000_000_000, "chunks of 2 GB or more");
        size = (int) Shapes.size(chunk) * entrySize;
        counts = IntStream.range(0, chunk.length)
                .mapToLong(k -> (shape[k] + chunk[k] - 1) / chunk[k])
                .toArray();
        most = IntStream.range(0, chunk.length)
                .mapToLong(k -> limits[k] == Container.NONE
                        ? Long.MAX_VALUE
                        : Math.max(1, (limits[k] + chunk[k] - 1) / chunk[k]))
                .toArray();
        order = IntStream.range(0, chunk.length)
                .boxed()
                .sorted(Comparator.comparing(k -> limits[k] != Container.NONE))
                .mapToInt(Integer::intValue)
                .toArray();
        for (byte[] leaf : Trees.leaves(file, tree, 16 + 8 * chunk.length)) {
            Fields key = Fields.of(leaf, ByteOrder.LITTLE_ENDIAN);
            long stored = key.number(4);
            long mask = key.number(4);
            long[] place = place(key);
            Arrays.setAll(place, k -> place[k] / chunk[k]);
            add(place, new Entry(file.address(key.skip(8)), stored, mask));
        }
        if (version >= 4) {
            read(in, in.u8(), (flags & 2) != 0);
        }
    }

    private void read(Fields in, int kind, boolean filtered) throws IOException {
        Container.known(kind >= SINGLE && kind <= TREE, "chunk index number " + kind);
        long stored = kind == SINGLE && filtered ? file.length(in) : size;
        long mask = kind == SINGLE && filtered ? in.number(4) : 0;
        long address = file.address(in.skip(kind == FIXED ? 1 : kind == EXTENSIBLE ? 5 : kind == TREE ? 6 : 0));
        if (address == Container.NONE) {
            return;
        }
        switch (kind) {
            case SINGLE -> add(0, new Entry(address, stored, mask));
            case IMPLICIT -> {
                Fields.require(Shapes.size(most) <= file.bytes.size() / size, "the chunks are larger than the file");
                LongStream.range(0, Shapes.size(most)).forEach(k -> add(k, new Entry(address + k * size, size, 0)));
            }
            case FIXED -> fixed(address);
            case EXTENSIBLE -> extensible(address);
            default -> {
                for (byte[] record : Trees.records(file, address)) {
                    Fields fields = Fields.of(record, ByteOrder.LITTLE_ENDIAN);
                    Entry entry = entry(fields, record.length - 8 * chunk.length);
                    add(place(fields), entry);
                }
            }
        }
    }

    private long[] place(Fields in) throws IOException {
        long[] place = new long[chunk.length];
        for (int k = 0; k < place.length; k++) {
            place[k] = in.number(8);
        }
        return place;
    }

    long key(long[] place) {
        long key = 0;
        for (int k = 0; k < place.length; k++) {
            key = key * counts[k] + place[k];
        }
        return key;
    }

    /** A dataset that has shrunk may keep chunks beyond its edge. */
    private void add(long[] place, Entry entry) {
        if (entry.address != Container.NONE
                && IntStream.range(0, place.length).allMatch(k -> place[k] >= 0 && place[k] < counts[k])) {
            entries.put(key(place), entry);
        }
    }

    /** An array of chunks runs over the largest shape, with an unlimited axis as the slowest. */
    private void add(long index, Entry entry) {
        long[] place = new long[chunk.length];
        long rest = index;
        for (int k = place.length - 1; k >= 0; k--) {
            place[order[k]] = rest % most[order[k]];
            rest /= most[order[k]];
        }
        add(place, entry);
    }

    private Entry entry(Fields in, int width) throws IOException {
        long address = file.address(in);
        return width == file.addressSize
                ? new Entry(address, size, 0)
                : new Entry(address, in.number(width - file.addressSize - 4), in.number(4));
    }

    private void entries(Fields in, long first, long count, int width) throws IOException {
        for (long k = 0; k < count; k++) {
            add(first + k, entry(in, width));
        }
    }

    /** The entries that follow in a block, or if they are many, in those of its pages that the bits from an offset mark as written. */
    private void block(
            long address, Fields in, long first, long count, int width, long page, byte[] written, long offset)
            throws IOException {
        entries(in, first, count > page ? 0 : count, width);
        file.verify(address, in);
        for (long done = 0, bit = offset; done < count && count > page; done += page, bit++) {
            long here = Math.min(page, count - done);
            long start = in.position() - file.base;
            Fields.require(bit / 8 < written.length, "the chunk index at byte " + address + " has too many pages");
            if ((written[(int) (bit / 8)] & (0x80 >> (bit % 8))) == 0) {
                in.skip(here * width + 4);
            } else {
                entries(in, first + done, here, width);
                file.verify(start, in);
            }
        }
    }

    private void fixed(long address) throws IOException {
        Fields header = file.at(address, "FAHD");
        int width = header.skip(2).u8();
        long page = 1L << header.u8();
        long count = file.length(header);
        long data = file.address(header);
        file.verify(address, header);
        if (data != Container.NONE) {
            Fields in = file.at(data, "FADB").skip(2 + file.addressSize);
            block(data, in, 0, count, width, page, in.take(count > page ? ((count + page - 1) / page + 7) / 8 : 0), 0);
        }
    }

    /** After a few entries come runs of blocks, which double in turn in their size and their number. The first runs are listed directly. */
    private void extensible(long address) throws IOException {
        Fields header = file.at(address, "EAHD");
        int width = header.skip(2).u8();
        int bits = header.u8();
        long first = header.u8();
        int smallest = header.u8();
        int direct = 2 * Integer.numberOfTrailingZeros(header.u8());
        long page = 1L << header.u8();
        long index = file.address(header.skip(6L * file.lengthSize));
        file.verify(address, header);
        if (index == Container.NONE) {
            return;
        }
        int prefix = 2 + file.addressSize + (bits + 7) / 8;
        Fields in = file.at(index, "EAIB").skip(2 + file.addressSize);
        entries(in, 0, first, width);
        for (int run = 0; run <= bits - Integer.numberOfTrailingZeros(smallest); run++) {
            long blocks = 1L << (run / 2);
            long each = (1L << ((run + 1) / 2)) * smallest;
            long list = run < direct ? index : file.address(in);
            if (list != Container.NONE) {
                Fields pointers = run < direct ? in : file.at(list, "EASB").skip(prefix);
                byte[] written = pointers.take(run >= direct && each > page ? blocks * ((each / page + 7) / 8) : 0);
                for (long k = 0; k < blocks; k++) {
                    long data = file.address(pointers);
                    if (data != Container.NONE) {
                        block(
                                data,
                                file.at(data, "EADB").skip(prefix),
                                first + k * each,
                                each,
                                width,
                                page,
                                written,
                                k * (each / page));
                    }
                }
                if (run >= direct) {
                    file.verify(list, pointers);
                }
            }
            first += blocks * each;
        }
        file.verify(index, in);
    }
}
