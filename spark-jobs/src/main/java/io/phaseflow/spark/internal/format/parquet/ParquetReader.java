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
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.io.DelegatingSeekableInputStream;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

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
            if (scalar(column.getPrimitiveType()) == null || column.getMaxRepetitionLevel() > 1) {
                file.addOther(name, "a column of text, dates, decimals or nested lists");
            } else {
                columns.put(name, column);
            }
        }
        columns.forEach((name, column) -> {
            String stem = name.replaceFirst("[._](re|im)$", "");
            ColumnDescriptor re = stem.equals(name) ? null : columns.get(name.substring(0, stem.length() + 1) + "re");
            ColumnDescriptor im = stem.equals(name) ? null : columns.get(name.substring(0, stem.length() + 1) + "im");
            if (re == null || im == null || columns.containsKey(stem)) {
                file.add(name, () -> array(column));
            } else {
                file.add(stem, () -> complex(array(re), array(im)));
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

    private static @Nullable Scalar scalar(PrimitiveType type) {
        LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
        if (meaning != null && !(meaning instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation)) {
            return null;
        }
        boolean signed = !(meaning instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation whole) || whole.isSigned();
        return switch (type.getPrimitiveTypeName()) {
            case DOUBLE -> Scalar.FLOAT64;
            case FLOAT -> Scalar.FLOAT32;
            case INT32 -> signed ? Scalar.INT32 : Scalar.UINT32;
            case INT64 -> signed ? Scalar.INT64 : Scalar.UINT64;
            case BOOLEAN -> Scalar.BOOL;
            default -> null;
        };
    }

    private NdArray array(ColumnDescriptor column) {
        List<BlockMetaData> groups = reader.getRowGroups();
        int[] filled = IntStream.range(0, groups.size())
                .filter(k -> groups.get(k).getRowCount() > 0)
                .toArray();
        long[] starts = new long[filled.length + 1];
        Arrays.setAll(
                starts,
                k -> k == 0 ? 0 : starts[k - 1] + groups.get(filled[k - 1]).getRowCount());
        long width = filled.length == 0
                ? 0
                : Math.round((double) groups.get(filled[0])
                                .getColumns()
                                .get(schema.getColumns().indexOf(column))
                                .getValueCount()
                        / starts[1]);
        long[] shape = Arrays.copyOf(new long[] {starts[filled.length], width}, 1 + column.getMaxRepetitionLevel());
        Scalar scalar = Objects.requireNonNull(scalar(column.getPrimitiveType()));
        Map<Integer, NdArray> decoded = new HashMap<>();
        // A null makes a whole number NaN, so only floating-point columns keep their type.
        return Views.stacked(shape, false, scalar.kind == 'f' ? scalar : Scalar.FLOAT64, starts, k -> {
            synchronized (reader) {
                NdArray group = decoded.get(k);
                if (group == null) {
                    long[] own = shape.clone();
                    own[0] = starts[k + 1] - starts[k];
                    group = decode(filled[k], column, scalar, starts[k], width).array(own);
                    decoded.put(k, group);
                }
                return group;
            }
        });
    }

    private Spool decode(int group, ColumnDescriptor column, Scalar scalar, long firstRow, long width)
            throws IOException {
        MessageType only = new MessageType(schema.getName(), schema.getType(column.getPath()[0]));
        reader.setRequestedSchema(only);
        var pages = reader.readRowGroup(group);
        long total = pages.getPageReader(column).getTotalValueCount();
        ColumnReader values = new ColumnReadStoreImpl(
                        pages,
                        new GroupRecordConverter(only).getRootConverter(),
                        only,
                        reader.getFileMetaData().getCreatedBy())
                .getColumnReader(column);
        Spool spool = new Spool(file.scratch());
        for (long i = 0; i <= total; i++) {
            if ((i == total || values.getCurrentRepetitionLevel() == 0) != (i % width == 0)) {
                throw new InputException("the list in row " + (firstRow + (i - 1) / width)
                        + " (counting from 0) does not have " + width + " entries; all rows must be equally long");
            }
            if (i < total) {
                spool.add(
                        values.getCurrentDefinitionLevel() < column.getMaxDefinitionLevel()
                                ? Double.NaN
                                : number(values, scalar));
                values.consume();
            }
        }
        return spool;
    }

    private static double number(ColumnReader values, Scalar scalar) {
        return switch (scalar) {
            case FLOAT32 -> values.getFloat();
            case INT32 -> values.getInteger();
            case UINT32 -> (double) Integer.toUnsignedLong(values.getInteger());
            case INT64 -> (double) values.getLong();
            case UINT64 -> Double.parseDouble(Long.toUnsignedString(values.getLong()));
            case BOOL -> values.getBoolean() ? 1 : 0;
            default -> values.getDouble();
        };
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
