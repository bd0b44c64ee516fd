package io.phaseflow.internal.measurement;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Products;

/** Rows that are stored as floats, with products in single precision too. It shares their array. */
final class FloatRows extends GroupedRows {
    private static final long serialVersionUID = 1;

    /** The relative error of a product in floats, by rows, by panels or by the FFT. */
    static final double ROUGHNESS = 2e-7;

    private final float[] floats;

    FloatRows(DenseRows exact, float[] floats) {
        super(exact.n, exact.parts, exact.norms, Float.BYTES, Products.padded(exact.n));
        this.floats = floats;
    }

    /** Whether entries of this size, times the smallest step or coefficient that matters, are in the range of floats. */
    static boolean suits(double norm) {
        return norm == 0 || (norm > 1e-12 && norm < 1e12);
    }

    @Override
    public double roughness() {
        return ROUGHNESS;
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
