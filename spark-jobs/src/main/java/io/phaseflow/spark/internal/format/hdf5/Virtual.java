package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A dataset made of pieces of others. A missing source is an error, where HDF5's own library would fill the gap. */
final class Virtual implements NdArray {
    private final long[] shape;
    private final Encoding encoding;
    private final Slab fill;
    private final List<Piece> pieces = new ArrayList<>();

    /** The entries of the two selections correspond in C order. */
    private record Piece(NdArray source, Selection from, Selection to) {}

    /** From the rest of a layout message. */
    Virtual(Node node, Fields layout, long[] shape, Encoding encoding, Slab fill, Linked files, int depth)
            throws IOException {
        this.shape = shape;
        this.encoding = encoding;
        this.fill = fill;
        Container.known(depth < Linked.DEEPEST, "virtual datasets over " + Linked.DEEPEST + " deep, or in a circle");
        Container file = node.file;
        Fields in = heapObject(file, file.address(layout), layout.number(4));
        long start = in.position() - file.base;
        int version = in.u8();
        Container.known(version <= 1, "version " + version + " of virtual datasets");
        List<Node.Link> links = new ArrayList<>();
        List<Selection> selections = new ArrayList<>();
        for (long left = file.length(in); left > 0; left--) {
            // From version 1, a name may be that of an earlier piece.
            int flags = version == 0 ? 0 : in.u8();
            String other = (flags & 4) != 0
                    ? "."
                    : (flags & 1) != 0
                            ? earlier(links, file.length(in)).file()
                            : in.text().replace("%%", "%");
            links.add(new Node.Link(
                    Container.NONE,
                    other,
                    (flags & 2) != 0
                            ? earlier(links, file.length(in)).path()
                            : in.text().replace("%%", "%")));
            selections.addAll(List.of(Selection.read(in), Selection.read(in)));
        }
        file.verify(start, in);
        Map<Node.Link, NdArray> sources = new HashMap<>();
        for (int k = 0; k < links.size(); k++) {
            NdArray source = sources.get(links.get(k));
            if (source == null) {
                source = new Contents(files.follow(node, links.get(k))).open(files, depth + 1);
                sources.put(links.get(k), source);
            }
            add(new Piece(
                    source,
                    selections.get(2 * k).within(source.shape()),
                    selections.get(2 * k + 1).within(shape)));
        }
        if (pieces.stream().mapToLong(piece -> Shapes.size(piece.to.lengths())).sum() < size()) {
            files.owner.note("parts of a virtual " + Shapes.text(shape) + " dataset have no source, and read as "
                    + fill.re()[0]);
        }
    }

    private static Node.Link earlier(List<Node.Link> links, long index) {
        Fields.require(index >= 0 && index < links.size(), "a virtual source has no name");
        return links.get((int) index);
    }

    private static Fields heapObject(Container file, long heap, long index) throws IOException {
        Container.known(heap != Container.NONE, "a virtual dataset with no source");
        Fields in = file.at(heap, "GCOL").skip(4 + file.lengthSize);
        for (int found = in.u16(); found != index; found = in.u16()) {
            long size = file.length(in.skip(6));
            Fields.require(
                    found != 0 && size >= 0 && size <= in.remaining(), "the sources of a virtual dataset are lost");
            in.skip((size + 7) / 8 * 8);
        }
        return in.skip(6 + file.lengthSize);
    }

    private void add(Piece piece) {
        Scalar from = piece.source.scalar();
        Scalar to = scalar();
        Container.known(
                piece.source.complex() == complex()
                        && (from == to
                                || to == Scalar.FLOAT64
                                || (from.bytes < to.bytes
                                        && (to.kind == 'f' || from.kind == 'u' || from.kind == to.kind))),
                "a virtual source of " + Names.of(from) + " in a dataset of " + Names.of(to));
        Fields.require(
                Shapes.size(piece.from.lengths()) == Shapes.size(piece.to.lengths()),
                "a virtual source has not the size of its place");
        Container.known(
                Arrays.equals(
                        Arrays.stream(piece.from.lengths())
                                .filter(length -> length != 1)
                                .toArray(),
                        Arrays.stream(piece.to.lengths())
                                .filter(length -> length != 1)
                                .toArray()),
                "a virtual source that is reshaped");
        pieces.add(piece);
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
        Slab out = fill.repeated(Shapes.size(count));
        for (Piece piece : pieces) {
            copy(piece, offset, count, out);
        }
        return out;
    }

    private static int firstFrom(long[] indices, long index) {
        int found = Arrays.binarySearch(indices, index);
        return found >= 0 ? found : -found - 1;
    }

    private void copy(Piece piece, long[] offset, int[] count, Slab out) throws IOException {
        List<long[]> to = new ArrayList<>();
        List<long[]> from = new ArrayList<>(piece.from.axes());
        for (int k = 0, moved = 0; k < shape.length; k++) {
            long[] axis = piece.to.axes().get(k);
            int first = firstFrom(axis, offset[k]);
            int end = firstFrom(axis, offset[k] + count[k]);
            if (first == end) {
                return;
            }
            to.add(Arrays.copyOfRange(axis, first, end));
            if (axis.length != 1) {
                int own = piece.from.moving()[moved++];
                from.set(own, Arrays.copyOfRange(from.get(own), first, end));
            }
        }
        long[] corner = from.stream().mapToLong(axis -> axis[0]).toArray();
        int[] box = from.stream()
                .mapToInt(axis -> Math.toIntExact(axis[axis.length - 1] - axis[0] + 1))
                .toArray();
        Slab slab = piece.source.read(corner, box);
        int[] sources = places(from, corner, box);
        int[] targets = places(to, offset, count);
        for (int k = 0; k < sources.length; k++) {
            slab.copyTo(sources[k], out, targets[k], 1);
        }
    }

    /** Where the selected entries lie in a box. */
    private static int[] places(List<long[]> axes, long[] corner, int[] box) {
        int[] places = {0};
        for (int k = 0; k < box.length; k++) {
            long[] axis = axes.get(k);
            int[] next = new int[places.length * axis.length];
            for (int i = 0; i < next.length; i++) {
                next[i] = places[i / axis.length] * box[k] + (int) (axis[i % axis.length] - corner[k]);
            }
            places = next;
        }
        return places;
    }
}
