package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The records of HDF5's two kinds of B-tree. */
final class Trees {
    private static final int NODE_OVERHEAD = 10;
    private static final int DEEPEST = 16;

    private final Container file;
    private final Set<Long> seen = new HashSet<>();
    private final List<byte[]> records = new ArrayList<>();

    private Trees(Container file) {
        this.file = file;
    }

    /** Of the first kind: each key with the address that follows it. */
    static List<byte[]> leaves(Container file, long address, int keySize) throws IOException {
        Trees trees = new Trees(file);
        if (address != Container.NONE) {
            trees.oldNode(address, keySize);
        }
        return trees.records;
    }

    private Fields node(long address, String signature) throws IOException {
        Fields.require(seen.add(address), "a tree loops at byte " + address);
        return file.at(address, signature);
    }

    private void oldNode(long address, int keySize) throws IOException {
        Fields in = node(address, "TREE");
        int level = in.skip(1).u8();
        int count = in.u16();
        in.skip(2L * file.addressSize);
        for (int k = 0; k < count; k++) {
            if (level == 0) {
                records.add(in.take(keySize + file.addressSize));
            } else {
                oldNode(file.address(in.skip(keySize)), keySize);
            }
        }
    }

    /** Of the second kind. */
    static List<byte[]> records(Container file, long address) throws IOException {
        Fields in = file.at(address, "BTHD");
        long nodeSize = in.skip(2).number(4);
        int size = in.u16();
        int depth = in.u16();
        long root = file.address(in.skip(2));
        int count = in.u16();
        file.verify(address, in.skip(file.lengthSize));
        Fields.require(size > 0 && depth < DEEPEST, "the tree at byte " + address + " has no valid shape");
        long below = (nodeSize - NODE_OVERHEAD) / size;
        // A pointer has the count of its child, and from the second level that of all below it, each as wide as it can
        // get.
        int[] widths = new int[depth + 2];
        widths[0] = Container.width(below);
        for (int level = 1; level <= depth; level++) {
            int pointer = file.addressSize + widths[0] + widths[level];
            long most = (nodeSize - NODE_OVERHEAD - pointer) / (size + pointer);
            below = (most + 1) * below + most;
            widths[level + 1] = Container.width(below);
        }
        Trees trees = new Trees(file);
        if (count > 0) {
            trees.newNode(root, count, depth, size, widths);
        }
        return trees.records;
    }

    private void newNode(long address, long count, int depth, int size, int[] widths) throws IOException {
        Fields in = node(address, depth == 0 ? "BTLF" : "BTIN").skip(2);
        for (long k = 0; k < count; k++) {
            records.add(in.take(size));
        }
        for (long k = 0; k <= count && depth > 0; k++) {
            newNode(file.address(in), in.number(widths[0]), depth - 1, size, widths);
            in.skip(widths[depth]);
        }
        file.verify(address, in);
    }
}
