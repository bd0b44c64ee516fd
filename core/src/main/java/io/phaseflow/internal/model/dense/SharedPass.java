package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.FloatKernel;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Panel;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.Anchor;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Tile;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * One trip through a dense matrix for the passes of several columns: U = AZ and G = AᴴC, a panel of rows at a time.
 */
final class SharedPass {
    private static final int ROWS = Panels.ROWS;

    /** A column's pass, its blocks, and where its result goes; with anchors to fill, if the pass makes them. */
    record Request(RowPass pass, List<Block> blocks, Sums sums, List<Anchor> made, boolean rough) {}

    private final List<Request> requests;
    private final boolean single;
    private final int n;
    private final int parts;
    private final int vectors;
    private final int width;
    private final double[] work;
    private final Panel<double[]> points;
    private final Panel<double[]> gradients;
    private final Panel<double[]> products;
    private final Panel<double[]> rows;

    private final Panels panels;
    private int nextPanel;

    /** In single precision, the first three at the same places. */
    private final float[] floats;

    private final double[] re = new double[ROWS];
    private final double[] im = new double[ROWS];
    private final List<RowOperator.Visitor> visitors = new ArrayList<>();

    private SharedPass(List<Request> requests, Panels panels, int vectors) {
        this.vectors = vectors;
        this.panels = panels;
        this.requests = requests;
        single = requests.get(0).rough;
        Layout layout = matrix(requests.get(0).blocks.get(0)).layout();
        n = layout.n();
        parts = layout.complex() ? 2 : 1;

        int unit = single ? FloatKernel.RUN : Kernels.BEST.columnsTogether();
        width = (requests.size() * vectors + unit - 1) / unit * unit;
        int stride = DenseRows.panelStride(n);
        int size = 2 * fours(n) * width + ROWS * (width + stride);
        work = Scratch.take(size);
        floats = single ? Scratch.takeFloats(size - ROWS * stride) : new float[0];
        points = Panel.rowMajor(work, Scratch.FIRST, width);
        gradients = Panel.rowMajor(work, points.at(fours(n), 0), width);
        products = Panel.rowMajor(work, gradients.at(fours(n), 0), width);
        rows = Panel.rowMajor(work, products.at(ROWS, 0), stride);
        Arrays.fill(work, points.from(), products.from(), 0);
    }

    /** The requests must all be rough, or all exact. */
    static void run(List<Request> requests, Panels panels, int vectors) {
        new SharedPass(requests, panels, vectors).run();
    }

    /** The rows whose products a block needs. */
    static RowOperator matrix(Block block) {
        return block.operator instanceof RowOperator.Layer layer
                ? Objects.requireNonNullElse(layer.inner(), layer)
                : block.operator;
    }

    private static int fours(int count) {
        return (count + 3) / 4 * 4;
    }

    private Panel<float[]> inFloats(Panel<double[]> panel) {
        return Panel.rowMajor(floats, panel.from() - Scratch.FIRST + Scratch.FIRST_FLOAT, panel.down());
    }

    private void run() {
        Tile tile = new Tile(requests.get(0).pass.view(), ROWS / parts);
        for (int k = 0; k < requests.size(); k++) {
            RowPass pass = requests.get(k).pass;

            for (int v = 0; v < vectors; v++) {
                for (int j = 0; j < n; j++) {
                    work[points.at(j, k * vectors + v)] = pass.point()[v * n + j];
                }
            }
        }
        round(points, 2 * fours(n));
        List<Block> blocks = requests.get(0).blocks;
        for (int b = 0; b < blocks.size(); b++) {
            visitors.clear();
            for (int k = 0; k < requests.size(); k++) {
                Request request = requests.get(k);
                RowOperator.Visitor visitor = request.pass.visitor(request.blocks.get(b), tile, request.sums);
                if (request.blocks.get(b).operator instanceof RowOperator.Layer layer) {
                    visitor = layer.around(
                            request.pass.point(), visitor, request.pass.gradient() ? request.sums.vector : null);
                }
                visitors.add(
                        request.made.isEmpty() ? visitor : request.made.get(b).recording(visitor));
            }
            int count = blocks.get(b).readings.size();
            for (int first = 0; first < count; first += ROWS / parts) {
                panel((DenseRows) matrix(blocks.get(b)), first, Math.min(ROWS / parts, count - first));
            }
        }
        widen(gradients, n);
        for (int k = 0; k < requests.size(); k++) {
            double[] gradient = requests.get(k).sums.vector;
            for (int v = 0; v < vectors && gradient.length > 0; v++) {
                for (int j = 0; j < n; j++) {
                    gradient[v * n + j] = work[gradients.at(j, k * vectors + v)];
                }
            }
        }
    }

    private void round(Panel<double[]> panel, int count) {
        if (single) {
            Kernels.floats()
                    .narrow(work, panel.from(), 1, floats, inFloats(panel).from(), count * width);
        }
    }

    private void widen(Panel<double[]> panel, int count) {
        if (single) {
            Kernels.floats().widen(floats, inFloats(panel).from(), work, panel.from(), count * width);
        }
    }

    /** Floats come in fours of rows. Those beyond the panel hold anything, and what they give is never read. */
    private void panel(DenseRows matrix, int first, int count) {
        int height = count * parts;
        if (single) {
            Panel<float[]> a = panels.get(nextPanel++, matrix, first * parts, height);
            Panel<float[]> u = inFloats(products);
            Arrays.fill(floats, u.from(), u.at(ROWS, 0), 0);
            Kernels.floats().multiplyAdd(fours(height), width, n, a, inFloats(points), u);
            widen(products, height);
            visit(first, count);
            round(products, height);
            Kernels.floats().multiplyAdd(fours(n), width, height, a.transposed(), u, inFloats(gradients));
            return;
        }
        for (int i = 0; i < count; i++) {
            matrix.copy(first + i, work, rows.at(i * parts, 0), rows.down());
        }
        Arrays.fill(work, products.from(), rows.from(), 0);
        Kernels.BEST.multiplyAdd(height, width, n, rows, points, products);
        visit(first, count);
        Kernels.BEST.multiplyAdd(n, width, height, rows.transposed(), products, gradients);
    }

    private void visit(int first, int count) {
        for (int k = 0; k < requests.size(); k++) {
            ComplexProducts complex = new ComplexProducts(parts == 2, vectors == 2, products.at(0, k * vectors), width);
            complex.read(work, count, re, im);
            visitors.get(k).visit(first, count, re, im, 0);
            complex.write(re, im, count, work);
        }
    }
}
