package io.phaseflow.spark.internal.format.hdf5;

import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.api.dataset.ContiguousDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.object.datatype.CompoundDataType;
import io.jhdf.object.datatype.CompoundDataType.CompoundDataMember;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.EnumDataType;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.BytesChannel;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** HDF5 and MATLAB's version 7.3. jHDF finds the data; they are decoded here, so that they can be read in slices. */
public final class Hdf5 {
    private static final Pattern NUMERIC_CLASS = Pattern.compile("double|single|logical|u?int\\d+");

    private final ArrayFile file;
    private final Bytes bytes;
    private final boolean matlab;
    private final Set<Long> visited = new HashSet<>();

    private Hdf5(ArrayFile file, Bytes bytes, boolean matlab) {
        this.file = file;
        this.bytes = bytes;
        this.matlab = matlab;
    }

    public static void read(ArrayFile file, Bytes bytes, boolean matlab) {
        HdfFile hdf = file.keep(new HdfFile(new BytesChannel(bytes), URI.create("file:/input")));
        long claimed = hdf.getHdfBackingStorage().getSuperblock().getEndOfFileAddress();
        if (claimed > bytes.size()) {
            throw new InputException("it ends at byte " + bytes.size() + " of " + claimed
                    + "; it is truncated, so copy or write it again");
        }
        new Hdf5(file, bytes, matlab).list(hdf, "");
    }

    private void list(Group group, String prefix) {
        for (Node node : group) {
            String name = prefix + node.getName();
            if (node.isLink()) {
                file.addOther(name, "a link");
                continue;
            }
            Attribute marked = node.getAttribute("MATLAB_class");
            String type = marked == null ? "double" : String.valueOf(marked.getData());
            if (node instanceof Group sparse && node.getAttribute("MATLAB_sparse") != null) {
                file.add(name, () -> sparse(sparse));
            } else if (node instanceof Group inner) {
                if (!(matlab && name.startsWith("#")) && visited.add(node.getAddress())) {
                    list(inner, name + (matlab ? "." : "/"));
                }
            } else if (!NUMERIC_CLASS.matcher(type).matches()) {
                file.addOther(name, type.equals("char") ? "text" : "a MATLAB " + type);
            } else if (node instanceof Dataset dataset && encoding(dataset.getDataType()) != null) {
                file.add(name, () -> variable(dataset, matlab || marked != null, type));
            } else {
                file.addOther(name, "text or records");
            }
        }
    }

    private NdArray variable(Dataset dataset, boolean columnMajor, String type) throws IOException {
        NdArray array = array(dataset);
        if (dataset.getAttribute("MATLAB_empty") != null) {
            // An empty array is stored as its shape.
            return Views.of(
                    Arrays.stream(array.readAll().re())
                            .mapToLong(length -> (long) length)
                            .toArray(),
                    Slab.zeros(0, false));
        }
        array = type.equals("logical") ? Views.join(array, null, Scalar.BOOL) : array;
        return columnMajor ? Views.reversed(array) : array;
    }

    private NdArray sparse(Group group) throws IOException {
        long rows = ((Number) group.getAttribute("MATLAB_sparse").getData()).longValue();
        return SparseArray.ofColumns(
                rows, member(group, "jc").re(), member(group, "ir").re(), member(group, "data"));
    }

    private Slab member(Group group, String name) throws IOException {
        return group.getChild(name) instanceof Dataset dataset ? array(dataset).readAll() : Slab.zeros(0, false);
    }

    private NdArray array(Dataset dataset) throws IOException {
        Encoding encoding = Objects.requireNonNull(encoding(dataset.getDataType()));
        long[] shape = dataset.getDimensionsAsLong();
        if (dataset instanceof ChunkedDataset chunked) {
            return new Hdf5Chunks(chunked, encoding, file.scratch());
        }
        if (Shapes.size(shape) == 0) {
            return Views.of(shape, Slab.zeros(0, encoding.complex()));
        }
        if (dataset.isEmpty()) {
            throw new InputException("the dataset was created but never written");
        }
        if (dataset instanceof ContiguousDataset plain) {
            return new StoredArray(
                    bytes, plain.getDataAddress() + dataset.getHdfFile().getUserBlockSize(), shape, encoding);
        }
        ByteBuffer compact = ((DatasetBase) dataset).getDataBuffer().duplicate().rewind();
        byte[] data = new byte[compact.remaining()];
        compact.get(data);
        return new StoredArray(Bytes.of(data), 0, shape, encoding);
    }

    /** Null for what is not a number. A complex number is a pair named real and imag by MATLAB, r and i by h5py. */
    private static @Nullable Encoding encoding(DataType type) {
        if (type instanceof EnumDataType bool) {
            return encoding(bool.getBaseType());
        }
        if (type instanceof FloatingPoint real) {
            return plain(Scalar.of('f', real.getSize()), real.getByteOrder());
        }
        if (type instanceof FixedPoint whole) {
            return plain(Scalar.of(whole.isSigned() ? 'i' : 'u', whole.getSize()), whole.getByteOrder());
        }
        if (type instanceof CompoundDataType pair && pair.getMembers().size() == 2) {
            List<CompoundDataMember> parts = pair.getMembers().stream()
                    .sorted(Comparator.comparing(CompoundDataMember::getName))
                    .toList();
            Encoding re = encoding(parts.get(1).getDataType());
            if (re != null
                    && re.equals(encoding(parts.get(0).getDataType()))
                    && (parts.get(0).getName() + " " + parts.get(1).getName()).matches("(?i)i(m|mag)? r(e|eal)?")) {
                return new Encoding(
                        re.scalar(),
                        re.order(),
                        pair.getSize(),
                        parts.get(1).getOffset(),
                        parts.get(0).getOffset());
            }
        }
        return null;
    }

    private static @Nullable Encoding plain(@Nullable Scalar scalar, ByteOrder order) {
        return scalar == null ? null : Encoding.of(scalar, order, false);
    }
}
