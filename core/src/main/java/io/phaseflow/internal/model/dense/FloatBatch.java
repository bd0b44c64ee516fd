package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.FloatKernel;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Pull;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.Batch;
import io.phaseflow.internal.pass.Sums;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** U = QZ, the row function and G = QᴴC for a batch of columns, in floats and a panel of rows at a time. */
final class FloatBatch implements Batch {
    private static final int LANES = Pull.LANES;
    private static final int PANEL = OrthonormalBasis.PANEL;
    private static final Sums NOTHING = new Sums(new double[0], new double[0]);

    private final OrthonormalBasis basis;
    private final FloatKernel kernel = Kernels.floats();

    /** By row and then lane. */
    private final float[] amplitudes;

    private final float[] moduli;

    /** The numbers of a point or a gradient, and of a panel's products, for one of the matrices. */
    private final int vector;

    private static final int PRODUCTS = PANEL * LANES;

    /** Where the working array has three of each. */
    private static final int U = Scratch.FIRST_FLOAT, Z = U + 3 * PRODUCTS;

    private final int g;

    FloatBatch(OrthonormalBasis basis) {
        this.basis = basis;
        amplitudes = new float[basis.forward.length * PRODUCTS];
        moduli = new float[amplitudes.length];
        vector = basis.columns * LANES;
        g = Z + 3 * vector;
    }

    @Override
    public int lanes() {
        return LANES;
    }

    @Override
    public void load(int lane, double[] given) {
        for (int i = 0; i < basis.rows; i++) {
            amplitudes[i * LANES + lane] = (float) given[i];
        }
    }

    @Override
    public void moduli(int lane, double[] out) {
        for (int i = 0; i < basis.rows; i++) {
            out[i] = moduli[i * LANES + lane];
        }
    }

    @Override
    public double[] toPoint(double[] w) {
        return basis.toPoint(w);
    }

    @Override
    public List<Sums> run(List<double[]> points, boolean[] starting, double shift) {
        float[] work = Scratch.takeFloats(g + 3 * vector);
        Arrays.fill(work, Z, g + 3 * vector, 0);
        float[] starts = new float[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            starts[lane] = starting[lane] ? 1 : 0;
            scatter(points.get(lane), work, Z + lane);
        }
        kernel.add(work, Z, 1, Z + vector, Z + 2 * vector, vector);
        Pull rule = Pull.start(1, shift);
        float[] squares = new float[LANES];
        double[] misfits = new double[LANES];
        for (int panel = 0; panel < basis.forward.length; panel++) {
            panel(
                    panel,
                    work,
                    rule,
                    new Pull.Rows(amplitudes, panel * PRODUCTS, 1, moduli, panel * PRODUCTS, starts, squares));
            for (int lane = 0; lane < LANES; lane++) {
                misfits[lane] += squares[lane];
            }
        }
        // With Pₖ for the three products, the gradient is P₁ + P₂ + i(P₁ − P₂ − P₃).
        kernel.add(work, g, -1, g + 2 * vector, g + 2 * vector, vector);
        kernel.add(work, g, 1, g + vector, g, vector);
        kernel.add(work, g + 2 * vector, -1, g + vector, g + vector, vector);
        List<Sums> sums = new ArrayList<>();
        for (int lane = 0; lane < LANES; lane++) {
            int length = points.get(lane).length;
            sums.add(length == 0 ? NOTHING : new Sums(gather(work, g + lane, length), new double[] {misfits[lane]}));
        }
        return sums;
    }

    private void scatter(double[] point, float[] work, int at) {
        for (int part = 0, n = basis.n; part * n < point.length; part++) {
            for (int j = 0; j < n; j++) {
                work[at + part * vector + j * LANES] = (float) point[part * n + j];
            }
        }
    }

    private double[] gather(float[] work, int at, int length) {
        double[] gradient = new double[length];
        for (int part = 0, n = basis.n; part * n < length; part++) {
            for (int j = 0; j < n; j++) {
                gradient[part * n + j] = work[at + part * vector + j * LANES];
            }
        }
        return gradient;
    }

    private void panel(int panel, float[] work, Pull rule, Pull.Rows rows) {
        int n = basis.columns;
        int second = U + PRODUCTS;
        int third = second + PRODUCTS;
        // The last panel may be short.
        int groups = (Math.min(PANEL, basis.rows - panel * PANEL) + FloatKernel.PACKED - 1) / FloatKernel.PACKED;
        Arrays.fill(work, U, Z, 0);
        for (int k = 0; k < basis.matrices; k++) {
            kernel.multiplyPacked(
                    basis.forward[panel], k * PANEL * n, groups, n, work, Z + k * vector, U + k * PRODUCTS);
        }
        if (basis.matrices > 1) {
            // With Tₖ for the three products, u is T₁ − T₂ + i(T₃ − T₁ − T₂).
            kernel.add(work, third, -1, U, third, PRODUCTS);
            kernel.add(work, U, -1, second, U, PRODUCTS);
            kernel.add(work, third, -1, second, second, PRODUCTS);
        }
        kernel.pull(rule, 1f / basis.rowsInUse, new Pull.Products(work, U, second, 1), PRODUCTS, rows);
        kernel.add(work, U, -1, second, third, PRODUCTS);
        for (int k = 0; k < basis.matrices; k++) {
            kernel.multiplyPacked(
                    basis.adjoint[panel],
                    k * PANEL * n,
                    n / FloatKernel.PACKED,
                    PANEL,
                    work,
                    U + k * PRODUCTS,
                    g + k * vector);
        }
    }
}
