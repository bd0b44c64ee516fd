package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.pass.Units;
import org.jspecify.annotations.Nullable;

/** Rows that are stored as floats, with products in single precision too. It shares their array. */
final class FloatRows extends GroupedRows {
    private static final long serialVersionUID = 1;

    private final DenseRows exact;

    FloatRows(DenseRows exact) {
        super(exact.n, exact.parts, exact.norms, Float.BYTES, Products.padded(exact.n));
        this.exact = exact;
    }

    @Override
    boolean single() {
        return true;
    }

    @Override
    void locate(int @Nullable [] chosen, int first, Group group) {
        exact.locate(chosen, first, group);
    }

    @Override
    public void norms(int from, int count, double[] out) {
        exact.norms(from, count, out);
    }

    @Override
    public double roughness() {
        return Units.FLOAT_ROUGHNESS;
    }

    @Override
    Products begin(double[] z, int tileRows) {
        return Products.inFloats(n, Products.padded(n), z, tileRows);
    }

    @Override
    void multiply(Group group, Products state, int slot) {
        Kernels.floats().multiply(exact.floats(), group.starts(), state, slot);
    }

    @Override
    void accumulate(Group group, Products state, int slot) {
        Kernels.floats().accumulate(exact.floats(), group.starts(), state, slot);
    }
}
