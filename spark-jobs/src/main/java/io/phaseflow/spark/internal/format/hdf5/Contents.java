package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Collectors;

/** The numbers of a dataset, wherever its layout puts them. */
final class Contents {
    private static final int COMPACT = 0, CHUNKED = 2, VIRTUAL = 3;

    final Datatype type;
    private final long[] shape;
    private final long[] limits;
    private final Node node;

    Contents(Node node) throws IOException {
        this.node = node;
        type = Datatype.read(node.message(Node.TYPE));
        Fields in = node.message(Node.SPACE);
        boolean old = in.u8() == 1;
        int rank = in.u8();
        boolean limited = (in.u8() & 1) != 0;
        boolean nothing = in.u8() == 2 && !old;
        in.skip(old ? 4 : 0);
        long[] lengths = new long[limited ? 2 * rank : rank];
        for (int k = 0; k < lengths.length; k++) {
            lengths[k] = node.file.length(in);
        }
        shape = nothing ? new long[1] : Arrays.copyOf(lengths, rank);
        limits = limited ? Arrays.copyOfRange(lengths, rank, 2 * rank) : shape;
    }

    private Contents(Node node, Datatype type, long[] shape) {
        this.node = node;
        this.type = type;
        this.shape = shape;
        limits = shape;
    }

    long[] shape() {
        return shape;
    }

    /** Refuses now what could not be read later. */
    void check() throws IOException {
        Container.known(type.encoding() != null, type.what());
        Container.known(!node.has(Node.EXTERNAL), "raw data in external files");
        new Filters(node);
    }

    NdArray open(Linked files, int depth) throws IOException {
        check();
        NdArray stored = open(Objects.requireNonNull(type.encoding()), files, depth);
        return stored instanceof Virtual ? stored : type.unpadded(stored);
    }

    /** Of a dataset that is one short string. */
    String text(Linked files) throws IOException {
        Contents letters = new Contents(node, type, new long[] {type.size()});
        return Arrays.stream(letters.open(Encoding.of(Scalar.UINT8, ByteOrder.LITTLE_ENDIAN, false), files, 0)
                        .readAll()
                        .re())
                .takeWhile(c -> c > 0)
                .mapToObj(c -> Character.toString((int) c))
                .collect(Collectors.joining());
    }

    NdArray open(Encoding encoding, Linked files, int depth) throws IOException {
        Fields layout = node.message(Node.LAYOUT);
        boolean virtual = layout.u8() >= 4 && layout.u8() == VIRTUAL;
        if (Shapes.size(shape) == 0 && Arrays.stream(limits).noneMatch(limit -> limit == Container.NONE && virtual)) {
            return Views.of(shape, Slab.zeros(0, encoding.complex()));
        }
        Container file = node.file;
        Fields in = node.message(Node.LAYOUT);
        int version = in.u8();
        int kind = node.message(Node.LAYOUT).skip(version < 3 ? 2 : 1).u8();
        Container.known(version <= 5 && kind <= VIRTUAL, "version " + version + " of layout " + kind);
        in.skip(version < 3 ? 0 : 1);
        if (kind == CHUNKED) {
            return new Chunks(
                    file,
                    new ChunkIndex(file, in, version, shape, limits, encoding.size()),
                    new Filters(node),
                    shape,
                    encoding,
                    fill(encoding),
                    files.owner);
        }
        if (kind == VIRTUAL) {
            return new Virtual(node, in, shape, encoding, fill(encoding), files, depth);
        }
        in.skip(version < 3 ? 7 : 0);
        if (kind == COMPACT) {
            return new StoredArray(
                    Bytes.of(
                            in.take(version < 3 ? in.skip(4L * shape.length + 4).number(4) : in.u16())),
                    0,
                    shape,
                    encoding);
        }
        long address = file.address(in);
        if (address == Container.NONE) {
            throw new InputException("the dataset was created but never written");
        }
        Fields.require(
                version < 3 || file.length(in) == Shapes.size(shape) * encoding.size(),
                "the dataset's size is not that of its shape");
        return new StoredArray(file.bytes, file.base + address, shape, encoding);
    }

    /** The entry that stands where nothing was written. */
    private Slab fill(Encoding encoding) throws IOException {
        byte[] value = {};
        if (node.has(Node.FILL)) {
            Fields in = node.message(Node.FILL);
            boolean defined = in.u8() < 3 ? in.skip(2).u8() != 0 : (in.u8() & 0x20) != 0;
            value = defined && (int) in.number(4) == encoding.size() ? in.take(encoding.size()) : value;
        } else if (node.has(Node.OLD_FILL)) {
            value = node.message(Node.OLD_FILL).skip(4).take(encoding.size());
        }
        return new StoredArray(Bytes.of(Arrays.copyOf(value, encoding.size())), 0, new long[0], encoding).readAll();
    }
}
