package io.phaseflow.internal.pass;

import io.phaseflow.internal.kernel.Kernels;
import java.util.Arrays;

/**
 * A few rows as a {@link RowFunction} sees them, in a view's units. A row that is left out is zero throughout. The
 * compiler turns a loop into vector code only if it has no branch and all its arrays have the same index.
 */
public final class Tile {
    public static final int SIZE = 256;

    private static final ThreadLocal<Tile> OF_THREAD =
            ThreadLocal.withInitial(() -> new Tile(new RowView(1, Double.NaN, 1, 0, 0, false), SIZE));

    /** The products u on entry to a row function, and the coefficients c on exit. */
    public final double[] re;

    public final double[] im;

    /** The amplitude, or the real part of a quadratic system's value. */
    public final double[] b;

    public final double[] bIm;

    /** The root mean square entry of the row. */
    public final double[] norm;

    /** What the view multiplies the row by; 0 if it is left out. */
    public final double[] weight;

    /** Room for a row function to work in. */
    public final double[] spare;

    public int count;

    /** The index of the first of these rows in the whole system. */
    public long first;

    private final double[] moduli;
    private RowView view;
    private boolean complexReadings;
    private double ceiling = Double.POSITIVE_INFINITY;

    Tile(RowView view, int rows) {
        this.view = view;
        int size = Math.min(SIZE, rows);
        re = new double[size];
        im = new double[size];
        b = new double[size];
        bIm = new double[size];
        norm = new double[size];
        weight = new double[size];
        moduli = new double[size];
        spare = new double[size];
    }

    /** The one tile that all sweeps of this thread load in turn. A row function must not run a pass. */
    static Tile ofThread() {
        return OF_THREAD.get();
    }

    /** Whether rows have weights of their own. */
    public boolean balanced() {
        return view.balanced();
    }

    /** The weight of every row, unless they are balanced. */
    public double unit() {
        return view.unit();
    }

    void load(RowView seen, Block block, int from, int rows) {
        view = seen;
        count = rows;
        first = block.first + from;
        ceiling = block.readings.ceiling;
        block.operator.norms(from, rows, norm);
        System.arraycopy(block.readings.values, from, b, 0, rows);
        if (block.whole && !view.balanced() && view.holdout() == 0) {
            Arrays.fill(weight, 0, rows, view.unit());
        } else {
            weigh();
        }
        double gain = view.gain();
        for (int i = 0; i < rows; i++) {
            norm[i] *= weight[i];
            b[i] = b[i] * weight[i] * gain + 0.0;
        }
        double[] imaginary = block.readings.imaginary;
        if (complexReadings && imaginary == null) {
            Arrays.fill(bIm, 0);
        }
        complexReadings = imaginary != null;
        for (int i = 0; imaginary != null && i < rows; i++) {
            bIm[i] = weight[i] > 0 ? imaginary[from + i] * weight[i] * gain : 0;
        }
    }

    private void weigh() {
        for (int i = 0; i < count; i++) {
            if (norm[i] == 0 || Double.isNaN(b[i])) {
                weight[i] = 0;
                b[i] = 0;
            } else if (!view.includes(first + i)) {
                weight[i] = 0;
            } else {
                weight[i] = view.balanced() ? view.unit() / Math.max(norm[i], view.floor()) : view.unit();
            }
        }
    }

    /** Takes the products of the stored rows. A saturated reading agrees with any larger modulus. */
    void read(double[] uRe, double[] uIm, int offset) {
        System.arraycopy(uRe, offset, re, 0, count);
        System.arraycopy(uIm, offset, im, 0, count);
        scale(weight);
        for (int i = 0; ceiling < Double.POSITIVE_INFINITY && i < count; i++) {
            if (b[i] >= ceiling * weight[i] * view.gain()) {
                b[i] = Math.max(b[i], modulus(i));
            }
        }
    }

    void write(double[] cRe, double[] cIm, int offset) {
        scale(weight);
        System.arraycopy(re, 0, cRe, offset, count);
        System.arraycopy(im, 0, cIm, offset, count);
    }

    /** |u| of every row, in an array that the next call overwrites. */
    public double[] moduli() {
        for (int i = 0, rows = count; i < rows; i++) {
            moduli[i] = Math.sqrt(re[i] * re[i] + im[i] * im[i]);
        }
        return moduli;
    }

    public double modulus(int i) {
        return Math.sqrt(re[i] * re[i] + im[i] * im[i]);
    }

    /** Σ(|u| − b)², given the moduli. */
    public double squaredMisfit(double[] r) {
        for (int i = 0, rows = count; i < rows; i++) {
            spare[i] = r[i] - b[i];
        }
        return Kernels.BEST.dot(spare, 0, spare, 0, count);
    }

    /** Multiplies each row's product by its own factor. */
    public void scale(double[] factors) {
        for (int i = 0, rows = count; i < rows; i++) {
            re[i] *= factors[i];
            im[i] *= factors[i];
        }
    }

    public void scale(int i, double factor) {
        re[i] *= factor;
        im[i] *= factor;
    }
}
