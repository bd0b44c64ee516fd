package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.FloatKernel;
import io.phaseflow.internal.linear.Cholesky;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Batch;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Layout;
import java.util.List;

/**
 * Q = A·L⁻ᴴ for AᴴA/m = LLᴴ, in floats, packed for products with it and with its adjoint. A complex Q is three real
 * matrices, its two parts and their sum, so that a product takes three real ones and not four.
 */
final class OrthonormalBasis implements Batch.Basis {
    private static final int PACKED = FloatKernel.PACKED;

    /** The rows of a panel: its products stay in cache between the two multiplications. */
    static final int PANEL = 32 * PACKED;

    final int n;
    final int rows;
    final long rowsInUse;
    final int matrices;

    /** n, filled up to whole groups. */
    final int columns;

    /** By panel: each matrix in turn, packed by rows; and packed by columns. */
    final float[][] forward;

    final float[][] adjoint;

    /** Of the real form of the Gram matrix, with the two parts of each unknown side by side. That keeps it complex. */
    private final Cholesky factor;

    private final int parts;

    /** For a system with no whitening, on these blocks. */
    OrthonormalBasis(MeasurementSystem system, List<Block> blocks) {
        n = system.n();
        rows = (int) system.layout().rows();
        rowsInUse = system.rows();
        parts = system.layout().complex() ? 2 : 1;
        matrices = 2 * parts - 1;
        columns = (n + PACKED - 1) / PACKED * PACKED;
        factor = new Cholesky(interleaved(Gram.of(system)));
        forward = new float[(rows + PANEL - 1) / PANEL][];
        adjoint = new float[forward.length][];
        List<double[]> weights = blocks.stream().map(system::weights).toList();
        Parallel.forEach(forward.length, panel -> {
            forward[panel] = new float[matrices * PANEL * columns];
            adjoint[panel] = new float[matrices * PANEL * columns];
            for (int k = 0; k < blocks.size(); k++) {
                Block block = blocks.get(k);
                int from = (int) Math.max(0, (long) panel * PANEL - block.first);
                int to = (int) Math.min(block.readings.size(), (panel + 1L) * PANEL - block.first);
                for (int i = from; i < to; i++) {
                    double[] row = new double[parts * n];
                    ((DenseRows) block.operator).copy(i, row, 0, n);
                    pack(panel, (int) ((block.first + i) % PANEL), Vectors.scale(row, weights.get(k)[i]));
                }
            }
        });
    }

    /** The memory that one takes. */
    static double bytes(Layout layout) {
        return 8.0 * (layout.complex() ? 3 : 1) * (layout.rows() + PANEL) * (layout.n() + PACKED);
    }

    /** Where a vector of real and then imaginary parts has the entry that an interleaved one has here. */
    private int apart(int place) {
        return place % parts * n + place / parts;
    }

    private double[][] interleaved(double[][] lower) {
        double[][] mixed = new double[lower.length][];
        for (int i = 0; i < mixed.length; i++) {
            mixed[i] = new double[i + 1];
            for (int j = 0; j <= i; j++) {
                mixed[i][j] = lower[Math.max(apart(i), apart(j))][Math.min(apart(i), apart(j))];
            }
        }
        return mixed;
    }

    /** Re(a·z) is the real product of z with the conjugate of a, which changes variables as a gradient does. */
    private void pack(int panel, int i, double[] row) {
        double[] conjugate = new double[row.length];
        for (int j = 0; j < n; j++) {
            conjugate[parts * j + parts - 1] = -row[(parts - 1) * n + j];
            conjugate[parts * j] = row[j];
        }
        double[] q = factor.applyTransposed(conjugate);
        for (int k = 0; k < matrices; k++) {
            int byRow = (k * PANEL + i - i % PACKED) * columns + i % PACKED;
            int byColumn = k * PANEL * columns + i * PACKED;
            for (int j = 0; j < n; j++) {
                float entry = (float) (k == 0 ? q[parts * j] : k == 1 ? -q[2 * j + 1] : q[2 * j] - q[2 * j + 1]);
                forward[panel][byRow + j * PACKED] = entry;
                adjoint[panel][byColumn + (j - j % PACKED) * PANEL + j % PACKED] = entry;
            }
        }
    }

    double[] toPoint(double[] w) {
        double[] mixed = new double[w.length];
        for (int place = 0; place < w.length; place++) {
            mixed[place] = w[apart(place)];
        }
        double[] solved = factor.apply(mixed);
        double[] z = new double[w.length];
        for (int place = 0; place < w.length; place++) {
            z[apart(place)] = solved[place];
        }
        return z;
    }

    @Override
    public Batch batch() {
        return new FloatBatch(this);
    }
}
