package io.phaseflow.internal.measurement;

import io.phaseflow.InputException;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Tile;

/** The passes that move a number for each row between the solver and the blocks, in the system's units. */
public final class RowValues {
    /** What one pass may bring to the solver: each part of an engine returns an array of this size. */
    private static final double MOST_BYTES = 1 << 30;

    private RowValues() {}

    /** The length of an array with so many numbers for each row. */
    public static int length(MeasurementSystem system, int each) {
        double bytes = (double) system.layout().rows() * each * Double.BYTES;
        if (bytes > MOST_BYTES) {
            throw new InputException("this method needs " + each + " numbers for each of the "
                    + system.layout().rows() + " rows in one place, which is " + (long) (bytes / 1e6)
                    + " MB where " + (long) (MOST_BYTES / 1e6) + " are allowed; use a gradient method");
        }
        return (int) system.layout().rows() * each;
    }

    public static double[] amplitudes(MeasurementSystem system) {
        return system.scan(new Amplitudes(length(system, 1)));
    }

    private record Amplitudes(int statistics) implements RowFunction {
        @Override
        public void apply(Tile tile, double[] sums) {
            System.arraycopy(tile.b, 0, sums, (int) tile.first, tile.count);
        }
    }

    /** Aᴴv, for v with the real parts of all rows and then any imaginary parts. */
    public static double[] adjoint(MeasurementSystem system, double[] v) {
        RowFunction given = new Coefficients(v, length(system, 1));
        return Vectors.scale(system.pass(new double[system.dimension()], given).vector, (double) system.rows());
    }

    private record Coefficients(double[] v, int m) implements RowFunction {
        @Override
        public int statistics() {
            return 0;
        }

        @Override
        public void apply(Tile tile, double[] sums) {
            System.arraycopy(v, (int) tile.first, tile.re, 0, tile.count);
            if (v.length > m) {
                System.arraycopy(v, m + (int) tile.first, tile.im, 0, tile.count);
            }
        }
    }

    /** All rows end to end, each with its real parts and then any imaginary parts. */
    public static double[] rows(MeasurementSystem system) {
        int size = length(system, system.layout().width());
        return Vectors.scale(system.mean(view -> new Rows(view, size)), (double) system.rows());
    }

    private record Rows(RowView view, int vectorSize) implements Pass {
        @Override
        public int statisticsSize() {
            return 0;
        }

        @Override
        public void run(Block block, Sums sums) {
            Layout layout = block.operator.layout();
            double[] weights = block.weights(view);
            int n = layout.n();
            int width = layout.width();
            int at = (int) block.first * width;
            if (block.operator instanceof RowOperator.Sampled stored && layout.rowsEach() == 1) {
                double[] row = new double[2 * n];
                for (int i = 0; i < weights.length; i++) {
                    stored.sample(i, n, row, 0);
                    System.arraycopy(Vectors.scale(row, weights[i]), 0, sums.vector, at + i * width, width);
                }
                return;
            }
            // A map that does not hold its rows shows column j as its product with the unit vector j.
            for (int j = 0; j < n; j++) {
                double[] unit = new double[width];
                unit[j] = 1;
                int column = at + j;
                RowOperator.Visitor copy = (from, count, re, im, offset) -> {
                    for (int i = 0; i < count; i++) {
                        for (int part = 0; part * n < width; part++) {
                            sums.vector[column + (from + i) * width + part * n] =
                                    weights[from + i] * (part == 0 ? re : im)[offset + i];
                        }
                    }
                };
                block.operator.sweep(unit, copy, null);
            }
        }

        @Override
        public boolean bulky() {
            return true;
        }
    }
}
