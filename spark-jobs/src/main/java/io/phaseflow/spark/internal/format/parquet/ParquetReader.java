package io.phaseflow.spark.internal.format.parquet;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Spool;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.BytesChannel;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.io.DelegatingSeekableInputStream;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.apache.parquet.schema.MessageType;

/**
 * Parquet columns: a column of numbers is a vector, and a column of equally long lists is a matrix. Columns
 * {@code name_re} and {@code name_im} also make the complex array {@code name}. A null is NaN.
 */
public final class ParquetReader {
    private final ArrayFile file;
    private final ParquetFileReader reader;
    private final MessageType schema;

    private ParquetReader(ArrayFile file, ParquetFileReader reader) {
        this.file = file;
        this.reader = reader;
        this.schema = reader.getFileMetaData().getSchema();
    }

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        new ParquetReader(
                        file,
                        file.keep(ParquetFileReader.open(
                                new Input(bytes), ParquetReadOptions.builder().build())))
                .list();
    }

    private void list() {
        Map<String, ColumnDescriptor> columns = new LinkedHashMap<>();
        for (ColumnDescriptor column : schema.getColumns()) {
            String name = Stream.of(column.getPath()).limit(1).collect(Collectors.joining())
                    + Stream.of(column.getPath())
                            .skip(1)
                            .filter(step -> !step.matches("list|element|item|array|bag"))
                            .map(step -> "." + step)
                            .collect(Collectors.joining());
            if (ColumnCursor.scalar(column.getPrimitiveType()) == null || column.getMaxRepetitionLevel() > 1) {
                file.addOther(name, "a column of text, dates or nested lists");
            } else {
                columns.put(name, column);
            }
        }
        // A vector of Spark ML is a struct, in which a sparse row has only its non-zero values.
        for (String name :
                schema.getFields().stream().map(field -> field.getName()).toList()) {
            List<ColumnDescriptor> members = Stream.of(".size", ".indices", ".values")
                    .flatMap(member -> Stream.ofNullable(columns.get(name + member)))
                    .toList();
            if (members.size() == 3 && columns.remove(name + ".type") != null) {
                columns.values().removeAll(members);
                file.add(name, () -> array(members));
                file.addMinor(name + ".values", () -> array(members));
            }
        }
        columns.forEach((name, column) -> {
            String stem = name.replaceFirst("[._](re|im)$", "");
            ColumnDescriptor re = stem.equals(name) ? null : columns.get(name.substring(0, stem.length() + 1) + "re");
            ColumnDescriptor im = stem.equals(name) ? null : columns.get(name.substring(0, stem.length() + 1) + "im");
            if (name.equals(ParquetOutput.INDEX)) {
                file.addMinor(name, () -> array(List.of(column)));
            } else if (re == null || im == null || columns.containsKey(stem)) {
                file.add(name, () -> array(List.of(column)));
            } else {
                file.add(stem, () -> complex(array(List.of(re)), array(List.of(im))));
            }
        });
    }

    private static NdArray complex(NdArray re, NdArray im) {
        if (!Arrays.equals(re.shape(), im.shape())) {
            throw new InputException("the real part is " + Shapes.text(re.shape()) + " but the imaginary part is "
                    + Shapes.text(im.shape()));
        }
        return Views.join(re, im, im == null || im.scalar() == re.scalar() ? re.scalar() : Scalar.FLOAT64);
    }

    /** Of one column, or of the size, indices and values of a vector. */
    private NdArray array(List<ColumnDescriptor> members) throws IOException {
        ColumnDescriptor column = members.get(members.size() - 1);
        List<BlockMetaData> groups = reader.getRowGroups();
        int[] filled = IntStream.range(0, groups.size())
                .filter(k -> groups.get(k).getRowCount() > 0)
                .toArray();
        long[] starts = new long[filled.length + 1];
        Arrays.setAll(
                starts,
                k -> k == 0 ? 0 : starts[k - 1] + groups.get(filled[k - 1]).getRowCount());
        long width = filled.length == 0 ? 0 : width(filled[0], members);
        long[] shape = Arrays.copyOf(new long[] {starts[filled.length], width}, 1 + column.getMaxRepetitionLevel());
        Scalar scalar = Objects.requireNonNull(ColumnCursor.scalar(column.getPrimitiveType()));
        Map<Integer, NdArray> decoded = new HashMap<>();

        return Views.stacked(shape, false, scalar, starts, k -> {
            synchronized (reader) {
                NdArray group = decoded.get(k);
                if (group == null) {
                    long[] own = shape.clone();
                    own[0] = starts[k + 1] - starts[k];
                    group = decode(filled[k], members, starts[k], width).array(own);
                    decoded.put(k, group);
                }
                return group;
            }
        });
    }

    private long width(int group, List<ColumnDescriptor> members) throws IOException {
        BlockMetaData known = reader.getRowGroups().get(group);
        synchronized (reader) {
            return members.size() > 1
                    ? rows(group, members).get().length
                    : Math.round((double) known.getColumns()
                                    .get(schema.getColumns().indexOf(members.get(0)))
                                    .getValueCount()
                            / known.getRowCount());
        }
    }

    private Supplier<double[]> rows(int group, List<ColumnDescriptor> members) throws IOException {
        MessageType only =
                new MessageType(schema.getName(), schema.getType(members.get(0).getPath()[0]));
        reader.setRequestedSchema(only);
        var pages = reader.readRowGroup(group);
        ColumnReadStoreImpl store = new ColumnReadStoreImpl(
                pages,
                new GroupRecordConverter(only).getRootConverter(),
                only,
                reader.getFileMetaData().getCreatedBy());
        List<ColumnCursor> cursors = members.stream()
                .map(column -> new ColumnCursor(
                        column,
                        store.getColumnReader(column),
                        pages.getPageReader(column).getTotalValueCount()))
                .toList();
        return cursors.size() == 1
                ? cursors.get(0)::next
                : () -> dense(
                        cursors.get(0).next()[0],
                        cursors.get(1).next(),
                        cursors.get(2).next());
    }

    /** A dense vector has no size. */
    private static double[] dense(double size, double[] indices, double[] values) {
        if (Double.isNaN(size)) {
            return values;
        }
        Memory.require(8 * size, "a row");
        double[] row = new double[(int) size];
        IntStream.range(0, indices.length)
                .filter(k -> !Double.isNaN(indices[k]))
                .forEach(k -> row[(int) indices[k]] = values[k]);
        return row;
    }

    private Spool decode(int group, List<ColumnDescriptor> members, long firstRow, long width) throws IOException {
        Supplier<double[]> rows = rows(group, members);
        Spool spool = new Spool(file.scratch());
        for (long i = 0; i < reader.getRowGroups().get(group).getRowCount(); i++) {
            double[] row = rows.get();
            if (row.length != width) {
                throw new InputException("the list in row " + (firstRow + i) + " (counting from 0) does not have "
                        + width + " entries; all rows must be equally long");
            }
            for (double value : row) {
                spool.add(value);
            }
        }
        return spool;
    }

    private record Input(Bytes bytes) implements InputFile {
        @Override
        public long getLength() {
            return bytes.size();
        }

        @Override
        public SeekableInputStream newStream() {
            BytesChannel channel = new BytesChannel(bytes);
            return new DelegatingSeekableInputStream(Channels.newInputStream(channel)) {
                @Override
                public long getPos() {
                    return channel.position();
                }

                @Override
                public void seek(long position) {
                    channel.position(position);
                }
            };
        }

        @Override
        public String toString() {
            return "it";
        }
    }
}
