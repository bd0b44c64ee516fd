package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Panel;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.RowOperator.Lane;
import java.util.Arrays;
import java.util.List;

/**
 * One read of dense rows in doubles for many columns, as general matrix products: U = AZ and G = AᴴC, a panel of rows at
 * a time. Without the Vector API, those are the only products that run near the processor's speed.
 */
final class PanelSweep {
    private static final int ROWS = DenseRows.PANEL_ROWS;

    private final DenseRows matrix;
    private final List<Lane> lanes;
    private final int n;
    private final int vectors;
    private final int width;
    private final double[] work;
    private final Panel<double[]> points;
    private final Panel<double[]> gradients;
    private final Panel<double[]> products;
    private final Panel<double[]> rows;

    private final double[] re = new double[ROWS];
    private final double[] im = new double[ROWS];

    PanelSweep(DenseRows matrix, int vectors, List<Lane> lanes) {
        this.matrix = matrix;
        this.vectors = vectors;
        this.lanes = lanes;
        n = matrix.n;
        width = FloatRows.roundUp(lanes.size() * vectors, Kernels.BEST.columnsTogether());
        int stride = DenseRows.panelStride(n);
        work = Scratch.take(2 * n * width + ROWS * (width + stride));
        points = Panel.rowMajor(work, Scratch.FIRST, width);
        gradients = Panel.rowMajor(work, points.at(n, 0), width);
        products = Panel.rowMajor(work, gradients.at(n, 0), width);
        rows = Panel.rowMajor(work, products.at(ROWS, 0), stride);
    }

    void run() {
        Arrays.fill(work, points.from(), products.from(), 0);
        for (int column = 0; column < lanes.size() * vectors; column++) {
            double[] z = lanes.get(column / vectors).z();
            for (int j = 0, from = column % vectors * n; j < n; j++) {
                work[points.at(j, column)] = z[from + j];
            }
        }
        for (int first = 0, most = ROWS / matrix.parts; first < matrix.rows; first += most) {
            panel(first, Math.min(most, matrix.rows - first));
        }
        for (int column = 0; column < lanes.size() * vectors; column++) {
            double[] gradient = lanes.get(column / vectors).gradient();
            for (int j = 0, from = column % vectors * n; gradient != null && j < n; j++) {
                gradient[from + j] += work[gradients.at(j, column)];
            }
        }
    }

    private void panel(int first, int count) {
        int parts = matrix.parts;
        for (int i = 0; i < count; i++) {
            matrix.copy(first + i, work, rows.at(i * parts, 0), rows.down());
        }
        Arrays.fill(work, products.from(), rows.from(), 0);
        Kernels.BEST.multiplyAdd(count * parts, width, n, rows, points, products);
        for (int k = 0; k < lanes.size(); k++) {
            ComplexProducts complex = new ComplexProducts(parts == 2, vectors == 2, products.at(0, k * vectors), width);
            complex.read(work, count, re, im);
            lanes.get(k).visitor().visit(first, count, re, im, 0);
            complex.write(re, im, count, work);
        }
        Kernels.BEST.multiplyAdd(n, width, count * parts, rows.transposed(), products, gradients);
    }
}
