package io.phaseflow.internal.pass;

import io.phaseflow.internal.kernel.Kernels;
import java.io.Serializable;

/**
 * The exact products u₀ = Az₀ of a block's rows and their coefficients c₀. With these a narrow copy Q gives
 * u = u₀ + Q(z − z₀) and Qᴴ(c − c₀), whose errors shrink with the distance from z₀. A plain class, for Kryo.
 */
public final class Anchor implements Serializable {
    private static final long serialVersionUID = 1;

    /** Real parts, and then any imaginary parts. */
    private final double[] products;

    private final double[] coefficients;
    private final int rows;

    public Anchor(Layout block, double[] point) {
        rows = (int) block.rows();
        products = new double[block.complex() || point.length > block.n() ? 2 * rows : rows];
        coefficients = new double[products.length];
    }

    /** Fills this anchor with what the visitor is shown, and with what it answers. */
    public RowOperator.Visitor recording(RowOperator.Visitor visitor) {
        return (from, count, re, im, offset) -> {
            for (int part = 0; part < products.length; part += rows) {
                System.arraycopy(part == 0 ? re : im, offset, products, part + from, count);
            }
            visitor.visit(from, count, re, im, offset);
            for (int part = 0; part < products.length; part += rows) {
                System.arraycopy(part == 0 ? re : im, offset, coefficients, part + from, count);
            }
        };
    }

    /** Shows the visitor u₀ more, and takes c₀ from its answer. */
    RowOperator.Visitor shifting(RowOperator.Visitor visitor) {
        return (from, count, re, im, offset) -> {
            for (int part = 0; part < products.length; part += rows) {
                Kernels.BEST.axpy(1, products, part + from, part == 0 ? re : im, offset, count);
            }
            visitor.visit(from, count, re, im, offset);
            for (int part = 0; part < products.length; part += rows) {
                Kernels.BEST.axpy(-1, coefficients, part + from, part == 0 ? re : im, offset, count);
            }
        };
    }
}
