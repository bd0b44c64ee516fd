package io.phaseflow.spark.internal.format.parquet;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.io.OutputFile;
import org.apache.parquet.io.PositionOutputStream;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;

/** Writes a vector as a column of doubles, and a matrix as a column of lists, as {@link ParquetReader} reads them. */
public final class ParquetOutput {
    private static final long ROW_GROUP_BYTES = 16 << 20;

    /** The column that counts the rows, since a table has no order. */
    static final String INDEX = "index";

    private ParquetOutput() {}

    public static void write(NdArray given, String name, OutputStream out) throws IOException {
        if (given.shape().length > 2) {
            throw new InputException("Parquet holds a vector or a matrix, and this array is "
                    + Shapes.text(given.shape()) + "; write .npy or .mat instead");
        }
        boolean lists = given.shape().length == 2;
        NdArray array = Views.padded(given, 2);
        String label = name.matches("[A-Za-z]\\w*") ? name : "x";
        List<String> names = array.complex() ? List.of(label + "_re", label + "_im") : List.of(label);
        MessageType schema = MessageTypeParser.parseMessageType(names.stream()
                .map(column -> lists
                        ? "required group " + column + " (LIST) { repeated group list { required double element; } }"
                        : "required double " + column + ";")
                .collect(Collectors.joining(
                        " ",
                        "message rows { ",
                        " required int64 " + (label.equals(INDEX) ? "row_" : "") + INDEX + "; }")));
        int width = Math.toIntExact(array.shape()[1]);
        int step = Math.max(1, (1 << 18) / Math.max(1, width));
        try (ParquetWriter<Group> writer = ExampleParquetWriter.builder(new Output(out))
                .withType(schema)
                .withDictionaryEncoding(false)
                .withRowGroupSize(ROW_GROUP_BYTES)
                .build()) {
            for (long first = 0; first < array.shape()[0]; first += step) {
                int count = (int) Math.min(step, array.shape()[0] - first);
                Slab slab = array.slice(0, first, count);
                for (int i = 0; i < count; i++) {
                    Group row = new SimpleGroup(schema);
                    for (int part = 0; part < names.size(); part++) {
                        double[] values = part == 0 ? slab.re() : slab.imaginaryOrZeros();
                        if (lists) {
                            Group list = row.addGroup(part);
                            Arrays.stream(values, i * width, (i + 1) * width)
                                    .forEach(value -> list.addGroup(0).add(0, value));
                        } else {
                            row.add(part, values[i]);
                        }
                    }
                    row.add(names.size(), first + i);
                    writer.write(row);
                }
            }
        }
    }

    private static final class Output extends PositionOutputStream implements OutputFile {
        private final OutputStream out;
        private long position;

        Output(OutputStream out) {
            this.out = out;
        }

        @Override
        public long getPos() {
            return position;
        }

        @Override
        public void write(int value) throws IOException {
            out.write(value);
            position++;
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            out.write(bytes, offset, length);
            position += length;
        }

        @Override
        public PositionOutputStream create(long blockSize) {
            return this;
        }

        @Override
        public PositionOutputStream createOrOverwrite(long blockSize) {
            return this;
        }

        @Override
        public boolean supportsBlockSize() {
            return false;
        }

        @Override
        public long defaultBlockSize() {
            return 0;
        }
    }
}
