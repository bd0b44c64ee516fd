package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Where a group with many links, or an object with many attributes, keeps them. */
final class FractalHeap {
    private final Container file;
    private final boolean checked;
    private final int width;
    private final long smallest;
    private final long largest;
    private final int offsetSize;
    private final long root;
    private final int rows;
    private final Set<Long> verified = new HashSet<>();

    FractalHeap(Container file, long address) throws IOException {
        this.file = file;
        Fields in = file.at(address, "FRHP");
        Container.known(in.skip(3).u16() == 0, "compressed names");
        checked = (in.u8() & 2) != 0;
        width = in.skip(4 + 10L * file.lengthSize + 2L * file.addressSize).u16();
        smallest = file.length(in);
        largest = file.length(in);
        offsetSize = (in.u16() + 7) / 8;
        root = file.address(in.skip(2));
        rows = in.u16();
        file.verify(address, in);
        Fields.require(width > 0 && smallest > 0, "the heap at byte " + address + " has no valid shape");
    }

    /** The object whose identifier comes next, or null if it is too large to lie in the heap's own blocks. */
    @Nullable
    Fields object(Fields identifier) throws IOException {
        if (identifier.u8() != 0) {
            return null;
        }
        long offset = identifier.number(offsetSize);
        long block = root;
        long size = smallest;
        int prefix = 5 + file.addressSize + offsetSize;
        for (boolean indirect = rows > 0; indirect; indirect = size > largest) {
            int row = 0;
            // Each row after the second has blocks twice as large as the last.
            for (size = smallest; offset >= width * size; size *= row++ == 0 ? 1 : 2) {
                offset -= width * size;
            }
            block = file.address(
                    file.at(block, "FHIB").skip(prefix - 4 + ((long) row * width + offset / size) * file.addressSize));
            offset %= size;
        }
        if (checked && verified.add(block)) {
            ByteBuffer whole = ByteBuffer.wrap(file.at(block).take(size)).order(ByteOrder.LITTLE_ENDIAN);
            int stored = whole.getInt(prefix);
            Fields.require(
                    Checksums.lookup3(whole.putInt(prefix, 0).array()) == stored,
                    "the names at byte " + block + " fail their checksum");
        }
        return file.at(block + offset);
    }
}
