package io.phaseflow.internal.model.quadratic;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.dense.ComplexProducts;
import io.phaseflow.internal.model.dense.DenseRows;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Some matrices of a system yᵢ = xᴴAᵢx. A row's product is zᴴAz, and its coefficient e adds ē·Az + e·Aᴴz to the
 * gradient; one read of the matrix gives both vectors.
 */
public final class QuadraticRows implements RowOperator.Sampled {
    private static final long serialVersionUID = 1;

    private final DenseRows[] matrices;
    private final double[] norms;

    public QuadraticRows(List<DenseRows> matrices) {
        this.matrices = matrices.toArray(DenseRows[]::new);
        int n = layout().n();
        double[] rows = new double[n];
        norms = new double[matrices.size()];
        for (int i = 0; i < norms.length; i++) {
            this.matrices[i].norms(0, n, rows);
            // The paper's entries have mean square 2, so that is what a norm of 1 stands for.
            norms[i] = Vectors.norm(rows) / Math.sqrt(2.0 * n);
        }
    }

    @Override
    public Layout layout() {
        Layout one = matrices[0].layout();
        return new Layout(new QuadraticModel(), one.n(), matrices.length, one.complex());
    }

    @Override
    public void norms(int from, int count, double[] out) {
        System.arraycopy(norms, from, out, 0, count);
    }

    @Override
    public long work() {
        return matrices.length * matrices[0].work();
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        int n = layout().n();
        boolean complexSignal = z.length > n;
        // A complex matrix needs the imaginary part of Aᴴz even for a real signal.
        double[] point = layout().complex() ? Phase.complex(z, n) : z;
        double[] zRe = Arrays.copyOf(z, n);
        double[] zIm = Arrays.copyOfRange(z, n, 2 * n);
        double[] back = new double[2 * n];
        Products state = new Products(n, point, matrices[0].paddedRows());
        ComplexProducts complex = new ComplexProducts(layout().complex(), state.vectors == 2, 0, state.vectors);
        complex.write(zRe, zIm, n, state.coefficients);
        double[] re = new double[n];
        double[] im = new double[n];
        for (int i = 0; i < matrices.length; i++) {
            Arrays.fill(back, 0);
            matrices[i].bothProducts(state);
            state.drainInto(back);
            complex.read(state.products, n, re, im);
            double[] eRe = {Vectors.dot(zRe, re) + Vectors.dot(zIm, im)};
            double[] eIm = {Vectors.dot(zRe, im) - Vectors.dot(zIm, re)};
            visitor.visit(i, 1, eRe, eIm, 0);
            for (int j = 0; gradient != null && j < n; j++) {
                gradient[j] += eRe[0] * (re[j] + back[j]) + eIm[0] * (im[j] - back[n + j]);
                if (complexSignal) {
                    gradient[n + j] += eRe[0] * (im[j] + back[n + j]) + eIm[0] * (back[j] - re[j]);
                }
            }
        }
    }

    /** Adds (re + i·im) times matrix {@code index} to a complex n×n matrix stored as this class stores its own. */
    void addMatrix(int index, double re, double im, double[] sum) {
        int n = layout().n();

        double[] row = new double[2 * n];
        for (int i = 0; i < n; i++) {
            matrices[index].copy(i, row, 0, n);
            Kernels.BEST.axpy(re, row, 0, sum, 2 * n * i, 2 * n);
            Kernels.BEST.axpy(-im, row, n, sum, 2 * n * i, n);
            Kernels.BEST.axpy(im, row, 0, sum, 2 * n * i + n, n);
        }
    }

    /** The first row of a matrix stands for it. */
    @Override
    public void sample(int unit, int count, double[] out, int at) {
        matrices[unit].sample(0, count, out, at);
    }
}
