package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;

/** Writes one contiguous dataset in the format of HDF5 1.8. Complex entries are pairs named r and i, as h5py has them. */
public final class Hdf5Writer {
    private static final int SUPERBLOCK = 48;
    private static final int DATA = 4096;

    private Hdf5Writer() {}

    public static void write(NdArray array, String name, OutputStream out) throws IOException {
        Scalar written = array.scalar().written(array.complex());
        Encoding encoding =
                Encoding.of(written == Scalar.BOOL ? Scalar.UINT8 : written, ByteOrder.LITTLE_ENDIAN, array.complex());
        long size = array.size() * encoding.size();
        byte[] label = (name.matches("[A-Za-z]\\w{0,62}") ? name : "x").getBytes(StandardCharsets.US_ASCII);
        ByteBuffer space = buffer(2, array.shape().length, 0, Math.min(1, array.shape().length));
        Arrays.stream(array.shape()).forEach(space::putLong);
        ByteBuffer dataset = header(Map.of(
                Node.SPACE,
                space,
                Node.TYPE,
                type(encoding),
                Node.FILL,
                buffer(3, 10),
                Node.LAYOUT,
                buffer(3, 1).putLong(size > 0 ? DATA : Container.NONE).putLong(size)));
        ByteBuffer root = header(Map.of(
                Node.LINK_INFO,
                buffer(0, 0).putLong(Container.NONE).putLong(Container.NONE),
                Node.GROUP_INFO,
                buffer(0, 0),
                Node.LINK,
                buffer(1, 0, label.length).put(label).putLong(SUPERBLOCK)));
        ByteBuffer head = buffer().putLong(Long.reverseBytes(Container.SIGNATURE))
                .put(buffer(2, 8, 8, 0).flip())
                .putLong(0)
                .putLong(Container.NONE)
                .putLong(DATA + size)
                .putLong(SUPERBLOCK + dataset.position());
        byte[] front = new byte[DATA];
        sealed(head).put(dataset.flip()).put(root.flip()).get(0, front);
        out.write(front);
        Shapes.forEachSlab(array, slab -> out.write(encoding.encode(slab)));
    }

    private static ByteBuffer buffer(int... first) {
        ByteBuffer buffer = ByteBuffer.allocate(DATA).order(ByteOrder.LITTLE_ENDIAN);
        Arrays.stream(first).forEach(value -> buffer.put((byte) value));
        return buffer;
    }

    private static ByteBuffer sealed(ByteBuffer buffer) {
        byte[] written = new byte[buffer.position()];
        buffer.get(0, written);
        return buffer.putInt(Checksums.lookup3(written));
    }

    private static ByteBuffer header(Map<Integer, ByteBuffer> messages) {
        ByteBuffer header = buffer('O', 'H', 'D', 'R', 2, 1, 0, 0);
        new TreeMap<>(messages)
                .forEach((type, body) -> header.put(type.byteValue())
                        .putShort((short) body.position())
                        .put((byte) 0)
                        .put(body.flip()));
        return sealed(header.putShort(6, (short) (header.position() - 8)));
    }

    private static ByteBuffer type(Encoding encoding) {
        int size = encoding.scalar().bytes;
        ByteBuffer part = encoding.scalar().kind == 'f'
                ? buffer(0x11, 0x20, 8 * size - 1, 0).putInt(size).put(Datatype.ieee(size))
                : buffer(0x10, encoding.scalar().kind == 'i' ? 8 : 0, 0, 0)
                        .putInt(size)
                        .putInt((8 * size) << 16);
        return !encoding.complex()
                ? part
                : buffer(0x36, 2, 0, 0, 2 * size, 0, 0, 0, 'r', 0, 0)
                        .put(part.duplicate().flip())
                        .put(buffer('i', 0, size).flip())
                        .put(part.flip());
    }
}
