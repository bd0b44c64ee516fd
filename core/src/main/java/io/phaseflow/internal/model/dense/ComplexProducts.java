package io.phaseflow.internal.model.dense;

/**
 * Converts between complex products and those of the real rows that are stored. A complex row is two real rows and a
 * complex signal is two vectors; real row r and vector v meet at {@code at + r * stride + v}.
 */
public record ComplexProducts(boolean complexRows, boolean complexSignal, int at, int stride) {
    public void read(double[] products, int count, double[] re, double[] im) {
        for (int i = 0, p = at; i < count; i++, p += complexRows ? 2 * stride : stride) {
            if (complexRows && complexSignal) {
                re[i] = products[p] - products[p + stride + 1];
                im[i] = products[p + 1] + products[p + stride];
            } else {
                re[i] = products[p];
                im[i] = complexRows ? products[p + stride] : complexSignal ? products[p + 1] : 0;
            }
        }
    }

    /** The coefficients under which the real rows add up to Aᴴc. */
    public void write(double[] re, double[] im, int count, double[] coefficients) {
        for (int i = 0, p = at; i < count; i++, p += complexRows ? 2 * stride : stride) {
            coefficients[p] = re[i];
            if (complexSignal) {
                coefficients[p + 1] = im[i];
            }
            if (complexRows) {
                coefficients[p + stride] = im[i];
                if (complexSignal) {
                    coefficients[p + stride + 1] = -re[i];
                }
            }
        }
    }
}
