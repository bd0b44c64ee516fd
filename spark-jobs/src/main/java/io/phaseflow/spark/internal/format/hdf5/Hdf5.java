package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Cells;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Reshaped;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Lists the arrays of HDF5 files, those of MATLAB's version 7.3 and of Octave included. The format is parsed here
 * because jHDF misplaces chunks, and gives up on a whole group for one dataset that it does not know.
 */
public final class Hdf5 {
    private static final Pattern NUMERIC_CLASS = Pattern.compile("double|single|logical|u?int\\d+");
    private static final int MOST_NAMES = 200_000;

    private final ArrayFile file;
    private final Linked files;
    private final boolean matlab;
    private final Set<List<Object>> above = new HashSet<>();
    private int names;

    private Hdf5(ArrayFile file, Linked files, boolean matlab) {
        this.file = file;
        this.files = files;
        this.matlab = matlab;
    }

    public static boolean recognises(Bytes bytes) throws IOException {
        return Container.start(bytes) >= 0;
    }

    public static void read(ArrayFile file, Bytes bytes, boolean matlab) throws IOException {
        Container container = new Container(file.location(), bytes);
        new Hdf5(file, new Linked(file, container), matlab)
                .list(new Node(container, container.root), "", matlab ? "." : "/", false);
    }

    /** Whatever is wrong with one member leaves the others readable. */
    private void list(Node group, String prefix, String separator, boolean linked) throws IOException {
        List<Object> key = List.of(group.file, group.address);
        if (above.size() > 4 * Linked.DEEPEST || !above.add(key)) {
            return;
        }
        try {
            for (Map.Entry<String, Node.Link> entry : files.links(group).entrySet()) {
                String name = prefix + entry.getKey();
                Container.known(++names <= MOST_NAMES, "more than " + MOST_NAMES + " names");
                if (matlab && name.startsWith("#")) {
                    continue;
                }
                // A link within the file is a second name. One to another file is the only name of its data.
                boolean link = linked
                        || (entry.getValue().address() == Container.NONE
                                && entry.getValue().file().isEmpty());
                file.tryAdding(name, link, () -> member(files.follow(group, entry.getValue()), name, separator, link));
            }
            joinParts(prefix, files.links(group).keySet());
        } finally {
            above.remove(key);
        }
    }

    /** An Eiger master file has its frames as data_000001, data_000002 and so on. Their group stands for all of them. */
    private void joinParts(String prefix, Set<String> members) {
        // PtyPy writes a scan in numbered chunks.
        for (String part : prefix.equals("chunks/") ? List.of("data", "positions", "weights") : List.<String>of()) {
            List<String> chunks = members.stream()
                    .filter(name -> name.matches("\\d{1,9}"))
                    .sorted(Comparator.comparingInt(Integer::parseInt))
                    .map(name -> prefix + name + "/" + part)
                    .toList();
            if (!chunks.isEmpty() && chunks.stream().allMatch(file::has)) {
                file.addPart(
                        prefix + part,
                        () -> Reshaped.endToEnd(chunks.stream().map(file::load).toList()));
            }
        }
        List<String> parts = members.stream()
                .filter(name -> name.matches("data_\\d{6}"))
                .map(name -> prefix + name)
                .toList();
        if (parts.isEmpty() || prefix.isEmpty()) {
            return;
        }
        file.addPart(
                prefix.substring(0, prefix.length() - 1),
                () -> Reshaped.endToEnd(parts.stream().map(file::load).toList()));
    }

    private void member(Node node, String name, String separator, boolean linked) throws IOException {
        Node.Attribute marked = node.attribute("MATLAB_class");
        String type = marked == null ? "" : marked.text();
        Node.Attribute sparse = node.attribute("MATLAB_sparse");
        if (node.attribute("OCTAVE_NEW_FORMAT") != null) {
            octave(node, name);
        } else if (sparse != null) {
            long rows = sparse.data().number(sparse.type().size());
            file.add(name, () -> sparse(node, rows, "jc", "ir"));
        } else if (!node.has(Node.LAYOUT)) {
            list(node, name + separator, separator, linked);
        } else if (type.equals("cell") && node.attribute("MATLAB_empty") == null) {
            cells(node, name);
        } else if (!type.isEmpty() && !NUMERIC_CLASS.matcher(type).matches()) {
            file.addOther(name, type.equals("char") ? "text" : "a MATLAB " + type);
        } else {
            dataset(node, name, linked, () -> variable(node, matlab || marked != null, type));
        }
    }

    private void dataset(Node node, String name, boolean linked, ArrayFile.Loader loader) throws IOException {
        Contents contents = new Contents(node);
        if (!contents.type.numeric()) {
            file.addOther(name, contents.type.what());
            return;
        }
        contents.check();
        file.addUnit(name, node.text("units"));
        if (linked) {
            file.addMinor(name, loader);
        } else {
            file.add(name, loader);
        }
    }

    private NdArray array(Node node) throws IOException {
        return new Contents(node).open(files, 0);
    }

    private NdArray variable(Node node, boolean columnMajor, String type) throws IOException {
        NdArray array = array(node);
        if (node.attribute("MATLAB_empty") != null || node.attribute("OCTAVE_EMPTY_MATRIX") != null) {
            // An empty array is stored as its shape.
            long[] shape = Arrays.stream(array.readAll().re())
                    .mapToLong(length -> (long) length)
                    .toArray();
            Fields.require(Shapes.size(shape) == 0, "an empty array has entries");
            return Views.of(shape, Slab.zeros(0, false));
        }
        array = type.equals("logical") ? Views.join(array, null, Scalar.BOOL) : array;
        return columnMajor ? Views.reversed(array) : array;
    }

    private Node child(Node group, String name) throws IOException {
        return files.follow(group, new Node.Link(Container.NONE, "", name));
    }

    private Slab values(Node group, String name) throws IOException {
        return files.links(group).containsKey(name) ? array(child(group, name)).readAll() : Slab.zeros(0, false);
    }

    private NdArray sparse(Node group, long rows, String starts, String indices) throws IOException {
        return SparseArray.ofColumns(
                rows, values(group, starts).re(), values(group, indices).re(), values(group, "data"));
    }

    /** MATLAB's cells are the addresses of their contents. */
    private void cells(Node node, String name) throws IOException {
        Contents contents = new Contents(node);
        Container.known(
                contents.type.kind() == Datatype.REFERENCE
                        && contents.type.size() == 8
                        && Shapes.size(contents.shape()) <= MOST_NAMES,
                "cells that are too many, or no references");
        List<ArrayFile.@Nullable Loader> cells = new ArrayList<>();
        for (double address : contents.open(Encoding.of(Scalar.UINT64, ByteOrder.LITTLE_ENDIAN, false), files, 0)
                .readAll()
                .re()) {
            Node cell = new Node(node.file, (long) address);
            Node.Attribute marked = cell.attribute("MATLAB_class");
            String type = marked == null ? "" : marked.text();
            cells.add(
                    cell.has(Node.LAYOUT) && NUMERIC_CLASS.matcher(type).matches()
                            ? () -> variable(cell, true, type)
                            : null);
        }
        Cells.add(file, name, cells);
    }

    /** Octave makes each variable a group of a type and a value. */
    private void octave(Node variable, String name) throws IOException {
        Contents label = new Contents(child(variable, "type"));
        Fields.require(label.type.size() < 256, "a variable has no type");
        String type = label.text(files);
        Node value = child(variable, "value");
        if (type.equals("scalar struct")) {
            list(value, name + ".", ".", false);
        } else if (type.startsWith("sparse")) {
            file.add(name, () -> sparse(value, (long) values(value, "nr").re()[0], "cidx", "ridx"));
        } else if (type.matches("bool|((float|complex|bool|u?int\\d+) )*(matrix|scalar)")) {
            ArrayFile.Loader loader = () -> variable(value, true, "");
            dataset(value, name, false, loader);
            file.addPart(name + "/value", loader);
        } else if (type.contains("string")) {
            file.addOther(name, "text");
        } else {
            throw new InputException("it is Octave's " + type + ", which is not read from HDF5; save it with -v7");
        }
    }
}
