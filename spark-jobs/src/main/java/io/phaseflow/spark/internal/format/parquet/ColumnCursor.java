package io.phaseflow.spark.internal.format.parquet;

import io.phaseflow.spark.internal.array.Scalar;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.stream.DoubleStream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** The rows of one column of a row group, each as its numbers. */
final class ColumnCursor {
    private final ColumnDescriptor column;
    private final ColumnReader values;
    private final @Nullable LogicalTypeAnnotation meaning;
    private long left;

    ColumnCursor(ColumnDescriptor column, ColumnReader values, long count) {
        this.column = column;
        this.values = values;
        meaning = column.getPrimitiveType().getLogicalTypeAnnotation();
        left = count;
    }

    /** Null if it holds no numbers. A null makes a whole number NaN, so only floats keep their type. */
    static @Nullable Scalar scalar(PrimitiveType type) {
        LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
        if (meaning != null) {
            return meaning instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation
                            || meaning instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation
                    ? Scalar.FLOAT64
                    : null;
        }
        return switch (type.getPrimitiveTypeName()) {
            case FLOAT -> Scalar.FLOAT32;
            case DOUBLE, INT32, INT64, BOOLEAN -> Scalar.FLOAT64;
            default -> null;
        };
    }

    /** A null is NaN, and so is a list that is null or empty. */
    double[] next() {
        DoubleStream.Builder row = DoubleStream.builder();
        do {
            row.add(values.getCurrentDefinitionLevel() < column.getMaxDefinitionLevel() ? Double.NaN : number());
            values.consume();
        } while (--left > 0 && values.getCurrentRepetitionLevel() > 0);
        return row.build().toArray();
    }

    private double number() {
        boolean signed = !(meaning instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation whole) || whole.isSigned();
        PrimitiveType.PrimitiveTypeName type = column.getPrimitiveType().getPrimitiveTypeName();
        if (meaning instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
            BigInteger digits = switch (type) {
                case INT32 -> BigInteger.valueOf(values.getInteger());
                case INT64 -> BigInteger.valueOf(values.getLong());
                default -> new BigInteger(values.getBinary().getBytes());
            };
            return new BigDecimal(digits, decimal.getScale()).doubleValue();
        }
        return switch (type) {
            case FLOAT -> values.getFloat();
            case INT32 -> signed ? values.getInteger() : (double) Integer.toUnsignedLong(values.getInteger());
            case INT64 ->
                signed ? (double) values.getLong() : Double.parseDouble(Long.toUnsignedString(values.getLong()));
            case BOOLEAN -> values.getBoolean() ? 1 : 0;
            default -> values.getDouble();
        };
    }
}
