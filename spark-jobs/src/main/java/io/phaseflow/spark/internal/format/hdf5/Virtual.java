package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Reshaped;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** A dataset made of pieces of others. A missing source is an error, where HDF5's own library would fill the gap. */
final class Virtual implements NdArray {
    private final long[] shape;
    private final Encoding encoding;
    private final Slab fill;
    private final List<Piece> pieces = new ArrayList<>();
    private final Map<Node.Link, NdArray> sources = new HashMap<>();

    /** The entries of the two selections correspond in C order. */
    private record Piece(NdArray source, Selection from, Selection to) {}

    /** From the rest of a layout message. */
    Virtual(Node node, Fields layout, long[] shape, Encoding encoding, Slab fill, Linked files, int depth)
            throws IOException {
        this.shape = shape.clone();
        this.encoding = encoding;
        this.fill = fill;
        Container.known(depth < Linked.DEEPEST, "virtual datasets over " + Linked.DEEPEST + " deep, or in a circle");
        Container file = node.file;
        long heap = file.address(layout);
        Container.known(heap != Container.NONE, "a virtual dataset with no source");
        Fields in = file.heapObject(heap, layout.number(4));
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
                    : (flags & 1) != 0 ? earlier(links, file.length(in)).file() : in.text();
            links.add(new Node.Link(
                    Container.NONE,
                    other,
                    (flags & 2) != 0 ? earlier(links, file.length(in)).path() : in.text()));
            selections.addAll(List.of(Selection.read(in), Selection.read(in)));
        }
        file.verify(start, in);
        for (int k = 0; k < links.size(); k++) {
            add(node, links.get(k), selections.get(2 * k), selections.get(2 * k + 1), files, depth);
        }
        if (pieces.stream().mapToLong(piece -> Shapes.size(piece.to.lengths())).sum() < size()) {
            files.owner.note("parts of a virtual " + Shapes.text(this.shape) + " dataset have no source, and read as "
                    + fill.re()[0]);
        }
    }

    private static Node.Link earlier(List<Node.Link> links, long index) {
        Fields.require(index >= 0 && index < links.size(), "a virtual source has no name");
        return links.get((int) index);
    }

    /** Its sources now: one, or with %b in a name one for each block, for as long as those exist. */
    private void add(Node node, Node.Link link, Selection from, Selection to, Linked files, int depth)
            throws IOException {
        Selection.Endless endless = to.endless();
        if (endless != null && from.endless() == null) {
            Fields.require((link.file() + link.path()).contains("%b"), "a virtual selection has no end");
            for (int block = 0; ; block++) {
                String number = Integer.toString(block);
                Node.Link numbered = new Node.Link(
                        Container.NONE,
                        link.file().replace("%b", number),
                        link.path().replace("%b", number));
                Node source;
                try {
                    source = files.follow(node, numbered);
                } catch (InputException e) {
                    if (block == 0 || !String.valueOf(e.getMessage()).startsWith("it leads to")) {
                        throw e;
                    }
                    return;
                }
                long[] indices = endless.first((block + 1) * endless.block());
                add(
                        new Contents(source).open(files, depth + 1),
                        from,
                        to.ended(Arrays.copyOfRange(indices, (int) (block * endless.block()), indices.length)),
                        endless.axis());
            }
        }
        Node.Link plain = new Node.Link(
                Container.NONE, link.file().replace("%%", "%"), link.path().replace("%%", "%"));
        NdArray source = sources.get(plain);
        if (source == null) {
            source = new Contents(files.follow(node, plain)).open(files, depth + 1);
            sources.put(plain, source);
        }
        Selection.Endless own = from.endless();
        Fields.require(
                (own == null) == (endless == null) && (own == null || own.axis() < source.shape().length),
                "a virtual selection has no end");
        long count = own == null ? 0 : own.countBelow(source.shape()[own.axis()]);
        add(
                source,
                own == null ? from : from.ended(own.first(count)),
                endless == null ? to : to.ended(endless.first(count)),
                endless == null ? -1 : endless.axis());
    }

    /** {@code growing} is the axis that becomes as long as its sources reach, or −1. */
    private void add(NdArray source, Selection taken, Selection filled, int growing) {
        if (growing >= 0) {
            Fields.require(growing < shape.length, "a virtual selection has too many axes");
            shape[growing] = Math.max(
                    shape[growing],
                    Arrays.stream(filled.axes().get(growing)).max().orElse(-1) + 1);
        }
        Selection from = taken.within(source.shape());
        Selection to = filled.within(shape);
        Container.known(
                source.complex() == complex(), "a virtual source that is real in a complex dataset, or the reverse");
        Fields.require(
                Shapes.size(from.lengths()) == Shapes.size(to.lengths()),
                "a virtual source has not the size of its place");
        Function<Selection, List<Long>> moving = selection -> Arrays.stream(selection.lengths())
                .filter(length -> length != 1)
                .boxed()
                .toList();
        if (moving.apply(from).equals(moving.apply(to))) {
            pieces.add(new Piece(source, from, to));
            return;
        }
        Container.known(from.solid(), "a virtual source that has gaps and is reshaped");
        NdArray box = source;
        for (int axis = 0; axis < source.shape().length; axis++) {
            box = Views.range(box, axis, from.axes().get(axis)[0], from.lengths()[axis]);
        }
        pieces.add(new Piece(Reshaped.of(box, to.lengths()), new Selection(List.of()).within(to.lengths()), to));
    }

    /** As HDF5 converts: integers are cut towards zero, and held within their type. */
    private double converted(double value) {
        Scalar type = scalar();
        double span = Math.pow(256, type.bytes);
        return type.kind == 'f'
                ? (type.bytes == 8 ? value : (float) value)
                : Math.max(
                        type.kind == 'i' ? -span / 2 : 0,
                        Math.min(
                                (type.kind == 'i' ? span / 2 : span) - 1, Double.isNaN(value) ? 0 : value - value % 1));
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
        slab = piece.source.scalar() == scalar()
                ? slab
                : slab.map(part -> Arrays.stream(part).map(this::converted).toArray());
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
