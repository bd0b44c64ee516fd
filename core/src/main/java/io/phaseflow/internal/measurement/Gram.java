package io.phaseflow.internal.measurement;

import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.Tile;
import java.util.Arrays;

/** G = (1/m)·AᴴA, and the other sums over the entries of a system. */
public final class Gram {
    /** The largest side of a Gram matrix that is ever formed: 128 MB. Beyond it, the driver needs O(n) memory. */
    public static final int LARGEST = 4096;

    /** Room for one of this side is part of the least memory that a solve asks for. */
    public static final int ALWAYS_FITS = 1024;

    private Gram() {}

    /** The row function of a product with G. */
    public static final RowFunction IDENTITY = new Identity();

    private record Identity() implements RowFunction {
        @Override
        public int statistics() {
            return 0;
        }

        @Override
        public void apply(Tile tile, double[] sums) {}
    }

    /** G v, by one pass. */
    public static double[] times(MeasurementSystem system, double[] v) {
        return system.pass(v, IDENTITY).vector;
    }

    /** The side of the largest matrix that {@link #of} allocates. */
    public static int side(MeasurementSystem system) {
        return Math.max(system.dimension(), system.layout().width());
    }

    /** Whether G can be formed and factored, in about four times its size beside a narrow copy. */
    public static boolean fits(MeasurementSystem system) {
        double side = side(system);
        return side <= ALWAYS_FITS
                || (side <= LARGEST
                        && 4 * 8 * side * side + system.layout().copyBytes(16)
                                <= system.costs().spareBytes());
    }

    /** Whether one pass gives G. Otherwise it takes a pass for each column. */
    public static boolean stored(MeasurementSystem system) {
        return system.layout().storage().stored();
    }

    /** G as a real symmetric matrix on the system's vectors; row i holds its first i + 1 entries. */
    public static double[][] of(MeasurementSystem system) {
        int n = system.n();
        int width = system.layout().width();
        double[][] lower = new double[system.dimension()][];
        if (!stored(system)) {
            for (int i = 0; i < lower.length; i++) {
                double[] unit = new double[lower.length];
                unit[i] = 1;
                lower[i] = Arrays.copyOf(times(system, unit), i + 1);
            }
            return lower;
        }
        double[] rows = entries(system, MatrixPass.Product.GRAM, width * width, new double[0]);
        for (int i = 0; i < lower.length; i++) {
            lower[i] = new double[i + 1];
            for (int j = 0; j <= i; j++) {
                int p = i % n;
                int q = j % n;
                if (i / n == j / n) {
                    lower[i][j] = rows[p * width + q] + (width > n ? rows[(n + p) * width + n + q] : 0);
                } else if (width > n) {
                    lower[i][j] = rows[(n + q) * width + p] - rows[(n + p) * width + q];
                }
            }
        }
        return lower;
    }

    /** The n diagonal entries of G. */
    public static double[] diagonal(MeasurementSystem system) {
        return entries(system, MatrixPass.Product.COLUMN_SQUARES, system.n(), new double[0]);
    }

    /** How many unknowns are tied to the first by a chain of rows. */
    public static long linkedUnknowns(MeasurementSystem system) {
        double[] reached = new double[system.n()];
        reached[0] = 1;
        long before = 0;
        long count = 1;
        while (count > before && count < system.n()) {
            before = count;
            reached = entries(system, MatrixPass.Product.REACH, system.n(), reached);
            count = Arrays.stream(reached).filter(mark -> mark > 0).count();
        }
        return count;
    }

    /** One pass: the mean over rows of a product of their entries, with no whitening. */
    private static double[] entries(MeasurementSystem system, MatrixPass.Product product, int size, double[] point) {
        return system.mean(view -> new MatrixPass(view, product, size, point));
    }
}
