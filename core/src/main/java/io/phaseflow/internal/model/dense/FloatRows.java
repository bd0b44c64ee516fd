package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.pass.Units;

/** Rows that are stored as floats, with products in single precision too. It shares their array. */
final class FloatRows extends GroupedRows {
    private static final long serialVersionUID = 1;

    private final float[] floats;

    FloatRows(DenseRows exact, float[] floats) {
        super(exact.n, exact.parts, exact.norms, Float.BYTES, Products.padded(exact.n));
        this.floats = floats;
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
        Kernels.floats().multiply(floats, group.starts(), state, slot);
    }

    @Override
    void accumulate(Group group, Products state, int slot) {
        Kernels.floats().accumulate(floats, group.starts(), state, slot);
    }
}
