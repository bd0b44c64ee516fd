package io.phaseflow.internal.measurement;

import io.phaseflow.InputException;
import io.phaseflow.Precision;
import io.phaseflow.Signal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Packs the Java arrays of the library's callers into blocks. */
public final class ArrayRows {
    private ArrayRows() {}

    public static List<RowOperator> dense(double[][] re, double @Nullable [][] im, Precision precision) {
        int n = re.length == 0 ? 0 : re[0].length;
        check(re, im, re.length, n, "A");
        List<RowOperator> blocks = new ArrayList<>();
        int size = DenseRows.blockRows(re.length, DenseRows.numbers(n, im != null));
        for (int first = 0; first < re.length; first += size) {
            blocks.add(block(re, im, first, Math.min(size, re.length - first), precision, "A"));
        }
        return blocks;
    }

    public static List<RowOperator> quadratic(double[][][] re, double @Nullable [][][] im, Precision precision) {
        if (re.length == 0 || (im != null && im.length != re.length)) {
            throw new InputException(
                    "a quadratic system needs at least one matrix, and as many imaginary parts as real parts");
        }
        int n = re[0].length;
        List<DenseRows> matrices = new ArrayList<>();
        for (int i = 0; i < re.length; i++) {
            double[][] imaginary = im == null ? null : im[i];
            check(re[i], imaginary, n, n, "matrix " + i);
            matrices.add(block(re[i], imaginary, 0, n, precision, "matrix " + i));
        }
        List<RowOperator> blocks = new ArrayList<>();
        int size = DenseRows.blockRows(re.length, matrices.get(0).work());
        for (int first = 0; first < re.length; first += size) {
            blocks.add(new QuadraticRows(matrices.subList(first, Math.min(re.length, first + size))));
        }
        return blocks;
    }

    public static List<RowOperator> masks(int[] shape, List<Signal> masks) {
        List<RowOperator> blocks = new ArrayList<>();
        for (Signal mask : masks) {
            blocks.add(new DiffractionRows(shape, mask.realParts(), mask.imaginaryParts(), "mask " + blocks.size()));
        }
        return blocks;
    }

    private static DenseRows block(
            double[][] re, double @Nullable [][] im, int first, int count, Precision precision, String name) {
        DenseRows block = new DenseRows(count, re[0].length, im != null, precision);
        for (int i = 0; i < count; i++) {
            int row = first + i;
            block.set(i, re[row], im == null ? null : im[row], 0, () -> name + ", row " + row);
        }
        return block;
    }

    private static void check(double[][] re, double @Nullable [][] im, int rows, int n, String name) {
        if (n == 0) {
            throw new InputException(name + " is empty");
        }
        for (double[][] part : im == null ? List.<double[][]>of(re) : List.of(re, im)) {
            if (part.length != rows) {
                throw new InputException(name + " has a part with " + part.length + " rows; expected " + rows);
            }
            for (int i = 0; i < rows; i++) {
                if (part[i].length != n) {
                    throw new InputException(
                            name + ", row " + i + " has " + part[i].length + " entries; expected " + n);
                }
            }
        }
    }
}
