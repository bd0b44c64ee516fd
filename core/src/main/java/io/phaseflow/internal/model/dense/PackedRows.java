package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.FloatKernel;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Products;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.List;

/** A copy of dense rows in 8 or 16 bits an entry, with a scale for each real row. */
final class PackedRows extends GroupedRows {
    private static final long serialVersionUID = 1;

    /** Rows on which the bias of the rounding is measured. */
    private static final int SAMPLE = 16;

    private final boolean single;
    private final int bits;
    private final int[] words;
    private final double[] scales;
    private final double roughness;

    PackedRows(DenseRows exact, int bits) {
        super(exact.n, exact.parts, exact.norms, Integer.BYTES, length(exact.n, bits) * bits / Integer.SIZE);
        this.bits = bits;
        single = exact.single;

        words = new int[arrayLength()];
        scales = new double[paddedRows()];
        float[] row = new float[length(n, bits)];
        double squares = 0;
        for (int i = 0; i < rows; i++) {
            int[] places = exact.held(i);
            for (int part = 0, r = i * parts; part < parts && norms[i] > 0; part++, r++) {
                double factor = exact.round(places[part], 1 / norms[i], row, 0);
                scales[r] = Kernels.floats().pack(row, bits, words, start(r)) / factor / FloatKernel.PEAK;
                double step = Math.scalb(scales[r] / norms[i], Integer.SIZE - bits);
                squares += step * step / 12;
            }
        }
        roughness = Math.max(Math.sqrt(squares / rows), bias(exact));
    }

    /** The entries of a row that fills whole words. */
    static int length(int n, int bits) {
        int unit = FloatKernel.RUN * Integer.SIZE / bits;
        return (n + unit - 1) / unit * unit;
    }

    /** Entries of few levels are all rounded the same way, and under a constant signal those errors add up. */
    private double bias(DenseRows exact) {
        int[] sample = new int[Math.min(rows, SAMPLE)];
        Arrays.setAll(sample, k -> k * rows / sample.length);
        double[] constant = new double[n];
        Arrays.fill(constant, 1 / Math.sqrt(n));
        double[] errors = new double[2 * sample.length];
        for (GroupedRows source : List.of(exact, this)) {
            source.sweep(
                    sample,
                    1,
                    List.of(new Lane(
                            constant,
                            (from, count, re, im, offset) -> {
                                for (int i = from; i < from + count; i++) {
                                    double norm = Math.max(norms[sample[i]], Double.MIN_NORMAL);
                                    errors[2 * i] = re[offset + i - from] / norm - errors[2 * i];
                                    errors[2 * i + 1] = im[offset + i - from] / norm - errors[2 * i + 1];
                                }
                            },
                            null)));
        }
        return Vectors.norm(errors) / Math.sqrt(sample.length);
    }

    @Override
    boolean single() {
        return single;
    }

    @Override
    public double roughness() {
        return roughness;
    }

    @Override
    Products begin(int vectors) {
        return Products.inFloats(n, length(n, bits), vectors, tile);
    }

    @Override
    void multiply(Group group, Products state, int slot) {
        Kernels.floats().multiply(words, bits, group.starts(), state, slot);
        scale(group, state.products, slot, state.vectors);
    }

    @Override
    void accumulate(Group group, Products state, int slot) {
        scale(group, state.coefficients, slot, state.vectors);
        Kernels.floats().accumulate(words, bits, group.starts(), state, slot);
    }

    private void scale(Group group, double[] values, int slot, int vectors) {
        for (int v = 0; v < vectors; v++) {
            for (int k = 0; k < ROWS; k++) {
                values[slot + k * vectors + v] *= scales[group.rows()[k]];
            }
        }
    }
}
