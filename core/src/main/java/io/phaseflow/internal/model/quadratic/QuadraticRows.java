package io.phaseflow.internal.model.quadratic;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.dense.ComplexProducts;
import io.phaseflow.internal.model.dense.DenseRows;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Some matrices of a system yᵢ = xᴴAᵢx. A row's product is zᴴAz, and its coefficient e adds ē·Az + e·Aᴴz to the
 * gradient; one read of the matrix gives both vectors.
 */
public final class QuadraticRows implements RowOperator.Sampled, RowOperator.Selective {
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
        sweep(null, z.length / layout().n(), List.of(new Lane(z, visitor, gradient)));
    }

    @Override
    public void sweep(int @Nullable [] chosen, int vectors, List<Lane> lanes) {
        int n = layout().n();
        boolean complexRows = layout().complex();
        // A complex matrix needs the imaginary part of Aᴴz even for a real signal.
        int each = complexRows ? 2 : vectors;
        Products state = new Products(n, each * lanes.size(), matrices[0].paddedRows());
        List<Forms> forms = new ArrayList<>();
        for (Lane lane : lanes) {
            int first = forms.size() * each;
            forms.add(new Forms(lane, n, new ComplexProducts(complexRows, each == 2, first, state.vectors), state));
        }
        double[][] room = {new double[n], new double[n], new double[2 * n]};
        for (int i = 0; i < (chosen == null ? matrices.length : chosen.length); i++) {
            matrices[chosen == null ? i : chosen[i]].bothProducts(state);
            for (Forms one : forms) {
                one.take(i, state, room[0], room[1], room[2]);
            }
            state.clearGradients();
        }
    }

    /** Turns the vectors Az and Aᴴz of one lane into its product zᴴAz, and into a term of its gradient. */
    private static final class Forms {
        private final Lane lane;
        private final int n;
        private final ComplexProducts places;
        private final int vectors;
        private final double[] zRe;
        private final double[] zIm;

        /** Sets z both as the lane's point and as its coefficients. */
        Forms(Lane lane, int n, ComplexProducts places, Products state) {
            this.lane = lane;
            this.n = n;
            this.places = places;
            vectors = places.complexSignal() ? 2 : 1;
            zRe = Arrays.copyOf(lane.z(), n);
            zIm = Arrays.copyOfRange(lane.z(), n, 2 * n);
            state.load(places.at(), Arrays.copyOf(lane.z(), vectors * n), vectors);
            places.write(zRe, zIm, n, state.coefficients);
        }

        /** The arrays are room for the two parts of Az, and for Aᴴz. */
        void take(int row, Products state, double[] re, double[] im, double[] back) {
            Arrays.fill(back, 0);
            state.addTo(back, places.at(), vectors);
            places.read(state.products, n, re, im);
            double[] eRe = {Vectors.dot(zRe, re) + Vectors.dot(zIm, im)};
            double[] eIm = {Vectors.dot(zRe, im) - Vectors.dot(zIm, re)};
            lane.visitor().visit(row, 1, eRe, eIm, 0);
            double[] gradient = lane.gradient();
            double p = eRe[0];
            double q = eIm[0];
            for (int j = 0; gradient != null && j < n; j++) {
                gradient[j] += p * (re[j] + back[j]) + q * (im[j] - back[n + j]);
            }
            for (int j = 0; gradient != null && gradient.length > n && j < n; j++) {
                gradient[n + j] += p * (im[j] + back[n + j]) + q * (back[j] - re[j]);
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
